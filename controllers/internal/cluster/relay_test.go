package cluster

import (
	"testing"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/build"
	"github.com/pce-operator/pce-operator/controllers/internal/kube"
)

func TestServiceMovesToRelaysOnceOneIsReady(t *testing.T) {
	c := build.Cluster{PCECluster: &v1alpha1.PCECluster{}}
	selecting := func(selector map[string]string) *corev1.Service {
		return &corev1.Service{Spec: corev1.ServiceSpec{Selector: selector}}
	}
	none, one := &appsv1.Deployment{}, &appsv1.Deployment{Status: appsv1.DeploymentStatus{ReadyReplicas: 1}}
	for name, tc := range map[string]struct {
		service *corev1.Service
		relays  *appsv1.Deployment
		want    bool
	}{
		"a new cluster":       {nil, none, true},
		"relays are starting": {selecting(c.PCESelector()), none, false},
		"a relay is ready":    {selecting(c.PCESelector()), one, true},
		"the relays restart":  {selecting(c.RelaySelector()), none, true},
	} {
		if got := routesToRelays(c, tc.service, tc.relays); got != tc.want {
			t.Errorf("%s: %v", name, got)
		}
	}
}

func TestRelaysInConditions(t *testing.T) {
	up := appsv1.Deployment{Status: appsv1.DeploymentStatus{UpdatedReplicas: 1, AvailableReplicas: 1}}
	for name, c := range map[string]struct {
		relays             *relayObservation
		ready, progressing string
	}{
		"none":           {nil, "Serving", "Complete"},
		"scaled to zero": {&relayObservation{}, "Serving", "Complete"},
		"starting":       {&relayObservation{replicas: 1}, "Serving", "Updating"},
		"not yet routed": {&relayObservation{replicas: 1, deployment: up, pods: make([]corev1.Pod, 1)}, "Serving", "Updating"},
		"serving":        {&relayObservation{replicas: 1, deployment: up, pods: make([]corev1.Pod, 1), routed: true}, "Serving", "Complete"},
		"all down":       {&relayObservation{replicas: 1, routed: true}, "NoRelayReady", "Updating"},
	} {
		ready := c.relays.amend(kube.Condition(v1alpha1.ConditionReady, true, "Serving", ""))
		progressing := c.relays.amend(kube.Condition(v1alpha1.ConditionProgressing, false, "Complete", ""))
		if ready.Reason != c.ready || progressing.Reason != c.progressing {
			t.Errorf("%s: %+v and %+v", name, ready, progressing)
		}
	}
}
