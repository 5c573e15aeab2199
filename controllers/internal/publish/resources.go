package publish

import (
	"context"
	"errors"
	"slices"

	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
)

// clusterField indexes resources by the PCECluster that they name.
const clusterField = "spec.cluster"

// Kinds returns an object of each kind that names a PCECluster.
func Kinds() []client.Object {
	return []client.Object{&v1alpha1.PCCPeer{}, &v1alpha1.PCEPeer{}, &v1alpha1.Topology{}, &v1alpha1.TopologyFeed{}, &v1alpha1.LSPIntent{}, &v1alpha1.Maintenance{}}
}

// ClusterOf returns the PCECluster that one of Kinds names.
func ClusterOf(object client.Object) types.NamespacedName {
	var name v1alpha1.ObjectName
	switch object := object.(type) {
	case *v1alpha1.PCCPeer:
		name = object.Spec.Cluster
	case *v1alpha1.Maintenance:
		name = object.Spec.Cluster
	case *v1alpha1.PCEPeer:
		name = object.Spec.Cluster
	case *v1alpha1.Topology:
		name = object.Spec.Cluster
	case *v1alpha1.TopologyFeed:
		name = object.Spec.Cluster
	case *v1alpha1.LSPIntent:
		name = object.Spec.Cluster
	}
	return types.NamespacedName{Namespace: object.GetNamespace(), Name: string(name)}
}

// Resources are those that name one PCECluster.
type Resources struct {
	Peers        []v1alpha1.PCCPeer
	Topologies   []v1alpha1.Topology
	Intents      []v1alpha1.LSPIntent
	Feeds        []v1alpha1.TopologyFeed
	PCEs         []v1alpha1.PCEPeer
	Maintenances []v1alpha1.Maintenance
}

// Of returns a cluster's resources. They share memory with the cache, and must not be changed.
func Of(ctx context.Context, cache client.Reader, cluster types.NamespacedName) (Resources, error) {
	var (
		peers        v1alpha1.PCCPeerList
		topologies   v1alpha1.TopologyList
		intents      v1alpha1.LSPIntentList
		feeds        v1alpha1.TopologyFeedList
		pces         v1alpha1.PCEPeerList
		maintenances v1alpha1.MaintenanceList
		errs         []error
	)
	for _, list := range []client.ObjectList{&peers, &topologies, &intents, &feeds, &pces, &maintenances} {
		errs = append(errs, cache.List(ctx, list, client.InNamespace(cluster.Namespace), client.MatchingFields{clusterField: cluster.Name}, client.UnsafeDisableDeepCopy))
	}
	return Resources{
		Peers: peers.Items, Topologies: topologies.Items, Intents: intents.Items, Feeds: feeds.Items, PCEs: pces.Items, Maintenances: maintenances.Items,
	}, errors.Join(errs...)
}

func (r Resources) all() []client.Object {
	return slices.Concat(objects(r.Peers), objects(r.Topologies), objects(r.Intents), objects(r.Feeds), objects(r.Maintenances), objects(r.PCEs))
}

func objects[T any, P interface {
	*T
	client.Object
}](items []T) []client.Object {
	pointers := make([]client.Object, len(items))
	for i := range items {
		pointers[i] = P(&items[i])
	}
	return pointers
}
