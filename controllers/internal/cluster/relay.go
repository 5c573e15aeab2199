package cluster

import (
	"context"
	"crypto/rand"
	"fmt"
	"maps"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	policyv1 "k8s.io/api/policy/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/build"
	"github.com/pce-operator/pce-operator/controllers/internal/kube"
	"github.com/pce-operator/pce-operator/internal/protocol/proxy"
)

// reconcileService points the routers' Service at the PCE pods or at the relays.
func (p *pass) reconcileService(ctx context.Context) {
	desired := p.cluster.Service()
	if p.cluster.WantsRelays() {
		live, err := kube.Find[corev1.Service](ctx, p.API, p.key(desired.Name))
		var relays appsv1.Deployment
		if !p.ok(err) || !p.ok(client.IgnoreNotFound(p.API.Get(ctx, p.key(p.cluster.RelayName()), &relays))) {
			return
		}
		if routesToRelays(p.cluster, live, &relays) {
			desired.Spec.Selector = p.cluster.RelaySelector()
		}
	}
	if p.ok(p.API.Ensure(ctx, desired)) && p.cluster.Spec.Relay == nil {
		p.removeRelays(ctx)
	}
}

// routesToRelays keeps a working Service on the PCE pods until a relay is ready, which it is only
// once a PCE pod has accepted it. It does not go back while the relays restart: routers would then stay on the PCE pods.
func routesToRelays(cluster build.Cluster, service *corev1.Service, relays *appsv1.Deployment) bool {
	return service == nil || maps.Equal(service.Spec.Selector, cluster.RelaySelector()) || relays.Status.ReadyReplicas > 0
}

// reconcileRelays keeps the relays, and the Service through which they reach the PCE pods.
func (p *pass) reconcileRelays(ctx context.Context) {
	if p.cluster.Spec.Relay == nil {
		return
	}
	p.ok(p.API.Ensure(ctx, p.cluster.PCEService()))
	p.ok(p.API.Ensure(ctx, p.guardSessions(p.cluster.RelayDisruptionBudget())))
	if _, err := p.relayKey(ctx); !p.ok(err) {
		return
	}
	desired := p.cluster.RelayDeployment()
	live, err := kube.Find[appsv1.Deployment](ctx, p.API, p.key(desired.Name))
	switch {
	case !p.ok(err):
	case live == nil:
		p.ok(p.API.Ensure(ctx, desired))
	default:
		p.ok(p.reconcileWorkload(ctx, desired, live, desired.Spec.Replicas, live.Spec.Replicas))
	}
}

// relayKey returns the key by which the PCE pods and the relays know each other, or nil without spec.relay.
func (p *pass) relayKey(ctx context.Context) ([]byte, error) {
	if p.cluster.Spec.Relay == nil {
		return nil, nil
	}
	data, err := p.reconcileSecret(ctx, p.cluster.RelayName(), func(data map[string][]byte) (map[string][]byte, error) {
		if len(proxy.ParseKey(data[build.RelayKeyKey])) >= proxy.MinKey {
			return data, nil
		}
		return map[string][]byte{build.RelayKeyKey: []byte(rand.Text())}, nil
	})
	return proxy.ParseKey(data[build.RelayKeyKey]), err
}

// removeRelays asks only the cache, so a cluster that never had relays costs no request.
func (p *pass) removeRelays(ctx context.Context) {
	for object, name := range map[client.Object]string{
		&appsv1.Deployment{}: p.cluster.RelayName(), &policyv1.PodDisruptionBudget{}: p.cluster.RelayName(), &corev1.Service{}: p.cluster.PCEServiceName(),
	} {
		err := p.API.Get(ctx, p.key(name), object)
		if err == nil && metav1.IsControlledBy(object, p.cluster) && object.GetDeletionTimestamp() == nil {
			err = p.API.Delete(ctx, object, client.Preconditions{UID: new(object.GetUID())})
		}
		p.ok(client.IgnoreNotFound(err))
	}
}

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
	var pods corev1.PodList
	err := p.API.List(ctx, &pods, client.InNamespace(p.cluster.Namespace), client.MatchingLabels(p.cluster.RelaySelector()))
	for _, pod := range pods.Items {
		if !finished(pod) {
			o.pods = append(o.pods, pod)
		}
	}
	return o, err
}

func (o *relayObservation) status() *v1alpha1.RelayStatus {
	if o == nil {
		return nil
	}
	return &v1alpha1.RelayStatus{Replicas: o.deployment.Status.Replicas, ReadyReplicas: o.deployment.Status.ReadyReplicas}
}

// amend makes a condition that is good for the PCE pods bad, if the relays fall short of it.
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
