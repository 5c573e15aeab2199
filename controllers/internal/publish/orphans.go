package publish

import (
	"context"
	"fmt"
	"reflect"

	"k8s.io/apimachinery/pkg/api/equality"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"sigs.k8s.io/controller-runtime/pkg/builder"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/controller/controllerutil"
	"sigs.k8s.io/controller-runtime/pkg/handler"
	"sigs.k8s.io/controller-runtime/pkg/log"
	"sigs.k8s.io/controller-runtime/pkg/manager"
	"sigs.k8s.io/controller-runtime/pkg/predicate"
	"sigs.k8s.io/controller-runtime/pkg/reconcile"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/kube"
)

// orphans reconciles the resources of one kind that no Publisher keeps, because their cluster does not exist.
type orphans struct {
	api  *kube.API
	kind client.Object
}

// Register adds to a manager the indexes that Of needs, and the reconcilers of resources without a cluster.
func Register(ctx context.Context, mgr manager.Manager, api *kube.API) error {
	for _, kind := range Kinds() {
		err := mgr.GetFieldIndexer().IndexField(ctx, kind, clusterField, func(o client.Object) []string { return []string{ClusterOf(o).Name} })
		if err != nil {
			return err
		}
		o := orphans{api, kind}
		err = builder.ControllerManagedBy(mgr).
			For(kind).
			Watches(&v1alpha1.PCECluster{}, handler.EnqueueRequestsFromMapFunc(o.resourcesOf), builder.WithPredicates(predicate.GenerationChangedPredicate{})).
			Complete(o)
		if err != nil {
			return err
		}
	}
	return nil
}

func (o orphans) resourcesOf(ctx context.Context, cluster client.Object) (requests []reconcile.Request) {
	resources, err := Of(ctx, o.api, client.ObjectKeyFromObject(cluster))
	if err != nil {
		log.FromContext(ctx).Error(err, "listing a cluster's resources")
	}
	for _, object := range resources.all() {
		if reflect.TypeOf(object) == reflect.TypeOf(o.kind) {
			requests = append(requests, reconcile.Request{NamespacedName: client.ObjectKeyFromObject(object)})
		}
	}
	return requests
}

// Reconcile implements reconcile.Reconciler.
func (o orphans) Reconcile(ctx context.Context, request reconcile.Request) (reconcile.Result, error) {
	object, _ := o.kind.DeepCopyObject().(client.Object)
	if err := o.api.Get(ctx, request.NamespacedName, object); err != nil {
		return reconcile.Result{}, client.IgnoreNotFound(err)
	}
	if err := o.api.Get(ctx, ClusterOf(object), &v1alpha1.PCECluster{}); !apierrors.IsNotFound(err) {
		return reconcile.Result{}, err
	}
	w := orphaned(object)
	if equality.Semantic.DeepEqual(w.before, w.after) {
		return reconcile.Result{}, nil
	}
	if err := w.send(ctx, o.api); !apierrors.IsConflict(err) { // a conflict's cause comes as an event
		return reconcile.Result{}, client.IgnoreNotFound(err)
	}
	return reconcile.Result{}, nil
}

func orphaned(object client.Object) write {
	generation := object.GetGeneration()
	message := fmt.Sprintf("PCECluster %s does not exist in this namespace", ClusterOf(object).Name)
	accepted := kube.Condition(v1alpha1.ConditionAccepted, false, "ClusterNotFound", message)
	ready := kube.Condition(v1alpha1.ConditionReady, false, "ClusterNotFound", message)

	w := write{verb: updateStatus, before: object}
	w.after, _ = object.DeepCopyObject().(client.Object)
	switch after := w.after.(type) {
	case *v1alpha1.PCCPeer:
		if !after.Discovered() { // else it is about to go with its cluster
			after.Status = v1alpha1.PCCPeerStatus{
				ObservedGeneration: generation, ResyncRequest: after.Status.ResyncRequest,
				Conditions: withConditions(after.Status.Conditions, generation, accepted, ready),
			}
		}
	case *v1alpha1.Maintenance:
		ready.Type = v1alpha1.ConditionDrained
		after.Status = v1alpha1.MaintenanceStatus{ObservedGeneration: generation, Conditions: withConditions(after.Status.Conditions, generation, ready)}
	case *v1alpha1.PCEPeer:
		after.Status = v1alpha1.PCEPeerStatus{ObservedGeneration: generation, Conditions: withConditions(after.Status.Conditions, generation, accepted, ready)}
	case *v1alpha1.Topology:
		after.Status.ObservedGeneration = generation
		after.Status.Conditions = withConditions(after.Status.Conditions, generation, accepted)
	case *v1alpha1.TopologyFeed:
		after.Status = v1alpha1.TopologyFeedStatus{ObservedGeneration: generation, Conditions: withConditions(after.Status.Conditions, generation, accepted, ready)}
	case *v1alpha1.LSPIntent:
		// No PCE is left to delete the LSP, so the finalizer could only block.
		if controllerutil.RemoveFinalizer(after, v1alpha1.IntentFinalizer) {
			w.verb = patchMetadata
			break
		}
		after.Status = v1alpha1.LSPIntentStatus{
			ObservedGeneration: generation, Peer: after.Status.Peer, LSPName: after.Status.LSPName,
			Conditions: withConditions(after.Status.Conditions, generation, ready),
		}
	}
	return w
}
