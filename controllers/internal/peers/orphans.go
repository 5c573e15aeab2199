package peers

import (
	"context"
	"fmt"

	"k8s.io/apimachinery/pkg/api/equality"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"sigs.k8s.io/controller-runtime/pkg/builder"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/handler"
	"sigs.k8s.io/controller-runtime/pkg/log"
	"sigs.k8s.io/controller-runtime/pkg/manager"
	"sigs.k8s.io/controller-runtime/pkg/predicate"
	"sigs.k8s.io/controller-runtime/pkg/reconcile"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/kube"
)

// Orphans reconciles the PCCPeers that no Publisher keeps, because their cluster does not exist.
type Orphans struct{ API *kube.API }

// Register adds the reconciler, and the index ClusterField, to a manager.
func (o Orphans) Register(ctx context.Context, mgr manager.Manager) error {
	if err := mgr.GetFieldIndexer().IndexField(ctx, &v1alpha1.PCCPeer{}, ClusterField, clusterOf); err != nil {
		return err
	}
	return builder.ControllerManagedBy(mgr).
		For(&v1alpha1.PCCPeer{}).
		Watches(&v1alpha1.PCECluster{}, handler.EnqueueRequestsFromMapFunc(o.peersOf)).
		WithEventFilter(predicate.GenerationChangedPredicate{}).
		Complete(o)
}

func clusterOf(object client.Object) []string {
	if peer, ok := object.(*v1alpha1.PCCPeer); ok {
		return []string{string(peer.Spec.Cluster)}
	}
	return nil
}

func (o Orphans) peersOf(ctx context.Context, cluster client.Object) (requests []reconcile.Request) {
	peers, err := Of(ctx, o.API, client.ObjectKeyFromObject(cluster))
	if err != nil {
		log.FromContext(ctx).Error(err, "listing PCCPeers")
	}
	for i := range peers {
		requests = append(requests, reconcile.Request{NamespacedName: client.ObjectKeyFromObject(&peers[i])})
	}
	return requests
}

// Reconcile implements reconcile.Reconciler.
func (o Orphans) Reconcile(ctx context.Context, request reconcile.Request) (reconcile.Result, error) {
	peer := &v1alpha1.PCCPeer{}
	if err := o.API.Get(ctx, request.NamespacedName, peer); err != nil || peer.Discovered() {
		return reconcile.Result{}, client.IgnoreNotFound(err)
	}
	err := o.API.Get(ctx, client.ObjectKey{Namespace: peer.Namespace, Name: string(peer.Spec.Cluster)}, &v1alpha1.PCECluster{})
	if !apierrors.IsNotFound(err) {
		return reconcile.Result{}, err
	}
	message := fmt.Sprintf("PCECluster %s does not exist in this namespace", peer.Spec.Cluster)
	before := peer.Status.DeepCopy()
	peer.Status = v1alpha1.PCCPeerStatus{Conditions: peer.Status.Conditions, ResyncRequest: peer.Status.ResyncRequest}
	setConditions(&peer.Status, peer.Generation,
		kube.Condition(v1alpha1.ConditionAccepted, false, "ClusterNotFound", message),
		kube.Condition(v1alpha1.ConditionReady, false, "ClusterNotFound", message))
	if equality.Semantic.DeepEqual(before, &peer.Status) {
		return reconcile.Result{}, nil
	}
	return reconcile.Result{}, client.IgnoreNotFound(o.API.UpdateStatus(ctx, peer))
}
