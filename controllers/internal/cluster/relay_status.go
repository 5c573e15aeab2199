package cluster

import (
	"context"
	"fmt"
	"maps"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/kube"
)

// relayObservation is what status says about managed relays. It is nil for a cluster without them.
type relayObservation struct {
	replicas   int32
	deployment appsv1.Deployment
	// routed means that the routers' Service leads to the relays.
	routed bool
	pods   []corev1.Pod
}

func (p *pass) observeRelays(ctx context.Context, service *corev1.Service) (*relayObservation, error) {
	if p.cluster.Spec.Relay == nil {
		return nil, nil
	}
	o := &relayObservation{replicas: *p.cluster.Spec.Relay.Replicas, routed: maps.Equal(service.Spec.Selector, p.cluster.RelaySelector())}
	if err := client.IgnoreNotFound(p.deploymentReader().Get(ctx, p.key(p.cluster.RelayName()), &o.deployment)); err != nil {
		return nil, err
	}
	var err error
	o.pods, err = p.currentPods(ctx, p.cluster.RelaySelector())
	return o, err
}

func (o *relayObservation) status() *v1alpha1.RelayStatus {
	if o == nil {
		return nil
	}
	return &v1alpha1.RelayStatus{Replicas: o.deployment.Status.Replicas, ReadyReplicas: o.deployment.Status.ReadyReplicas}
}

// amend takes Ready or Progressing as it is for the PCE pods. If they are well and the relays are not, it returns the relays' instead.
func (o *relayObservation) amend(condition metav1.Condition) metav1.Condition {
	if o == nil {
		return condition
	}
	pods := observation{deployment: o.deployment, pods: o.pods}
	switch progressing := pods.progressing(o.replicas); {
	case condition.Type == v1alpha1.ConditionReady && condition.Status == metav1.ConditionTrue && o.routed && o.deployment.Status.AvailableReplicas == 0:
		return kube.Condition(v1alpha1.ConditionReady, false, "NoRelayReady", progressing.Message)
	case condition.Type != v1alpha1.ConditionProgressing || condition.Status == metav1.ConditionTrue:
		return condition
	case progressing.Status == metav1.ConditionFalse && o.routed != (o.replicas > 0):
		return kube.Condition(v1alpha1.ConditionProgressing, true, "Updating", fmt.Sprintf("the Service does not match %d relays yet", o.replicas))
	default:
		return progressing
	}
}
