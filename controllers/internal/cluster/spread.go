package cluster

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/kube"
)

// spread returns the condition Spread: whether etcd members share a node, or all PCE pods do.
func spread(members, instances []corev1.Pod) metav1.Condition {
	var problems []string
	byNode := podsByNode(members)
	for _, node := range slices.Sorted(maps.Keys(byNode)) {
		if names := byNode[node]; len(names) > len(members)/2 && len(names) > 1 {
			problems = append(problems, fmt.Sprintf("%s share node %s, and etcd would lose its quorum with it", strings.Join(names, ", "), node))
		} else if len(names) > 1 {
			problems = append(problems, fmt.Sprintf("%s share node %s", strings.Join(names, ", "), node))
		}
	}
	byNode = podsByNode(instances)
	for node, names := range byNode {
		if len(byNode) == 1 && len(names) > 1 {
			problems = append(problems, "all PCE pods are on node "+node)
		}
	}
	if problems != nil {
		return kube.Condition(v1alpha1.ConditionSpread, false, "SharedNode", strings.Join(problems, "; "))
	}
	return kube.Condition(v1alpha1.ConditionSpread, true, "Spread", "")
}

func podsByNode(pods []corev1.Pod) map[string][]string {
	byNode := map[string][]string{}
	for i := range pods {
		if node := pods[i].Spec.NodeName; node != "" && pods[i].DeletionTimestamp == nil {
			byNode[node] = append(byNode[node], pods[i].Name)
			slices.Sort(byNode[node])
		}
	}
	return byNode
}
