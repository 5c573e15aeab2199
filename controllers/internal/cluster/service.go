package cluster

import (
	"context"
	"maps"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/pce-operator/pce-operator/controllers/internal/build"
	"github.com/pce-operator/pce-operator/controllers/internal/kube"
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
