package cluster

import (
	"context"
	"maps"
	"slices"

	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	networkingv1 "k8s.io/api/networking/v1"
	policyv1 "k8s.io/api/policy/v1"
	"k8s.io/client-go/util/workqueue"
	"sigs.k8s.io/controller-runtime/pkg/builder"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/controller"
	"sigs.k8s.io/controller-runtime/pkg/event"
	"sigs.k8s.io/controller-runtime/pkg/handler"
	"sigs.k8s.io/controller-runtime/pkg/log"
	"sigs.k8s.io/controller-runtime/pkg/manager"
	"sigs.k8s.io/controller-runtime/pkg/predicate"
	"sigs.k8s.io/controller-runtime/pkg/reconcile"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/publish"
)

// concurrentClusters keeps a few clusters whose etcd is silent from delaying the rest.
const concurrentClusters = 16

// Register adds the reconciler to a manager.
func (r *Reconciler) Register(mgr manager.Manager) error {
	specChanged := builder.WithPredicates(predicate.GenerationChangedPredicate{})
	b := builder.ControllerManagedBy(mgr)
	for _, kind := range publish.Kinds() {
		b.Watches(kind, handler.EnqueueRequestsFromMapFunc(clusterOfResource), builder.WithPredicates(predicate.Funcs{UpdateFunc: configChanged}))
	}
	return b.
		For(&v1alpha1.PCECluster{}, specChanged).
		Owns(&appsv1.Deployment{}).
		Owns(&appsv1.StatefulSet{}).
		Owns(&corev1.Service{}).
		Owns(&policyv1.PodDisruptionBudget{}, specChanged).
		Owns(&networkingv1.NetworkPolicy{}).
		Watches(&corev1.Pod{}, handler.EnqueueRequestsFromMapFunc(clusterOfPod)).
		Watches(&v1alpha1.SyncPolicy{}, handler.EnqueueRequestsFromMapFunc(r.clustersBeside), specChanged).
		WatchesMetadata(&corev1.Secret{}, handler.EnqueueRequestsFromMapFunc(r.clustersBeside)).
		WithOptions(controller.Options{
			MaxConcurrentReconciles: concurrentClusters,
			// An error must not slow the timer down.
			RateLimiter: workqueue.NewTypedItemExponentialFailureRateLimiter[reconcile.Request](busyInterval/4, steadyInterval),
		}).
		Complete(r)
}

func clusterOfPod(_ context.Context, pod client.Object) []reconcile.Request {
	return []reconcile.Request{{NamespacedName: client.ObjectKey{Namespace: pod.GetNamespace(), Name: pod.GetLabels()[v1alpha1.ClusterLabel]}}}
}

func clusterOfResource(_ context.Context, object client.Object) []reconcile.Request {
	if peer, ok := object.(*v1alpha1.PCCPeer); ok && peer.Discovered() {
		return nil
	}
	return []reconcile.Request{{NamespacedName: publish.ClusterOf(object)}}
}

// configChanged ignores status. A label can make a PCCPeer count, and a finalizer an LSPIntent.
func configChanged(e event.UpdateEvent) bool {
	before, after := e.ObjectOld, e.ObjectNew
	return before.GetGeneration() != after.GetGeneration() || before.GetUID() != after.GetUID() ||
		!maps.Equal(before.GetLabels(), after.GetLabels()) || !slices.Equal(before.GetFinalizers(), after.GetFinalizers())
}

func (r *Reconciler) clustersBeside(ctx context.Context, object client.Object) (requests []reconcile.Request) {
	var clusters v1alpha1.PCEClusterList
	if err := r.API.List(ctx, &clusters, client.InNamespace(object.GetNamespace())); err != nil {
		log.FromContext(ctx).Error(err, "listing PCEClusters")
	}
	for i := range clusters.Items {
		requests = append(requests, reconcile.Request{NamespacedName: client.ObjectKeyFromObject(&clusters.Items[i])})
	}
	return requests
}
