package cluster

import (
	"strings"
	"testing"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/meta"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/build"
	"github.com/pce-operator/pce-operator/controllers/internal/members"
)

func TestConditions(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*observation)
		want   string
	}{
		"at rest":        {func(*observation) {}, "Serving Complete"},
		"one member out": {func(o *observation) { o.etcd.Reason = "Degraded" }, "Serving Complete"},
		"no quorum":      {func(o *observation) { o.etcd = members.Health{Reason: "NoQuorum"} }, "EtcdUnavailable Complete"},
		"just changed":   {func(o *observation) { o.deployment.Generation++ }, "Serving Updating"},
		"still draining": {func(o *observation) { o.pods = append(o.pods, corev1.Pod{}) }, "Serving Updating"},
		"unschedulable": {func(o *observation) {
			o.deployment.Status.AvailableReplicas = 0
			o.pods[0].Status.Conditions = []corev1.PodCondition{{Type: corev1.PodScheduled, Status: corev1.ConditionFalse, Message: "no free ports"}}
		}, "NoInstanceReady Updating core-1 is not scheduled: no free ports"},
		"forbidden": {func(o *observation) {
			o.pods, o.deployment.Status = nil, appsv1.DeploymentStatus{Conditions: []appsv1.DeploymentCondition{
				{Type: appsv1.DeploymentReplicaFailure, Status: corev1.ConditionTrue, Message: "violates PodSecurity"},
			}}
		}, "NoInstanceReady Updating violates PodSecurity"},
	} {
		seen := observation{pods: make([]corev1.Pod, 1), etcd: members.Health{Quorum: true, Reason: members.Healthy}}
		seen.pods[0].Name = "core-1"
		seen.deployment.Status = appsv1.DeploymentStatus{UpdatedReplicas: 1, AvailableReplicas: 1}
		c.change(&seen)
		status := seen.status(build.Cluster{PCECluster: &v1alpha1.PCECluster{Spec: v1alpha1.PCEClusterSpec{Replicas: new(int32(1))}}})
		ready, progressing := meta.FindStatusCondition(status.Conditions, "Ready"), meta.FindStatusCondition(status.Conditions, "Progressing")
		if got := strings.TrimSpace(ready.Reason + " " + progressing.Reason + " " + ready.Message); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}
