package build

import (
	"testing"

	corev1 "k8s.io/api/core/v1"
)

func TestTheUsersPlacementStands(t *testing.T) {
	c := read(t, "empty")
	c.Spec.Pod.Affinity = &corev1.Affinity{NodeAffinity: &corev1.NodeAffinity{}}
	got := c.Deployment(credentials).Spec.Template.Spec.Affinity
	if got.NodeAffinity == nil || got.PodAntiAffinity == nil || c.Spec.Pod.Affinity.PodAntiAffinity != nil {
		t.Errorf("a node affinity gave %+v, and became %+v", got, c.Spec.Pod.Affinity)
	}
	c.Spec.Pod.TopologySpreadConstraints = []corev1.TopologySpreadConstraint{{TopologyKey: "rack"}}
	if pod := c.Deployment(credentials).Spec.Template.Spec; pod.Affinity.PodAntiAffinity != nil || pod.TopologySpreadConstraints[0].TopologyKey != "rack" {
		t.Errorf("the user's constraints gave %+v and %+v", pod.Affinity, pod.TopologySpreadConstraints)
	}
}

func TestNoIDIsSetWhereThePlatformAssignsThem(t *testing.T) {
	c := read(t, "empty")
	c.Defaults.PlatformAssignsIDs = true
	for _, pod := range []corev1.PodSpec{c.Deployment(credentials).Spec.Template.Spec, c.StatefulSet(trust, nil).Spec.Template.Spec} {
		if s := pod.SecurityContext; s.RunAsUser != nil || s.RunAsGroup != nil || s.FSGroup != nil || !*s.RunAsNonRoot {
			t.Errorf("%s has %+v", pod.Containers[0].Name, s)
		}
	}
}
