package cluster

import (
	"fmt"
	"testing"

	corev1 "k8s.io/api/core/v1"
)

func TestSpread(t *testing.T) {
	// A letter is a pod's node, and - a pod that has none.
	on := func(nodes string) []corev1.Pod {
		pods := make([]corev1.Pod, len(nodes))
		for i, node := range nodes {
			if pods[i].Name = fmt.Sprint("m", i); node != '-' {
				pods[i].Spec.NodeName = string(node)
			}
		}
		return pods
	}
	for _, c := range []struct{ members, instances, want string }{
		{"abc", "aab", ""},
		{"a", "a", ""},
		{"a--", "--", ""},
		{"", "aa", "all PCE pods are on node a"},
		{"aba", "ab", "m0, m2 share node a, and etcd would lose its quorum with it"},
		{"aabcd", "ab", "m0, m1 share node a"},
	} {
		if got := spread(on(c.members), on(c.instances)); got.Message != c.want || (got.Status == "True") != (c.want == "") {
			t.Errorf("members on %s and instances on %s: got %+v", c.members, c.instances, got)
		}
	}
}
