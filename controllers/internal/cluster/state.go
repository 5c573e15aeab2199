package cluster

import (
	"context"
	"sync/atomic"
	"time"

	"k8s.io/apimachinery/pkg/types"
	"k8s.io/apimachinery/pkg/util/wait"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/publish"
	"github.com/pce-operator/pce-operator/internal/storage/etcdstore"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

const maintenanceInterval = 10 * time.Second

// clusterState is what the operator holds for a PCECluster between reconciliations: its
// background loops (status, etcd maintenance) and caches. All of it is rebuilt after a restart.
type clusterState struct {
	uid       types.UID
	stop      context.CancelFunc
	publisher *publish.Publisher
	// quota is managed etcd's while it has a quorum, and otherwise 0.
	quota atomic.Int64

	// lastTopology is the last one stored, which an etcd that lost it gets back.
	lastTopology  *topology.Topology
	secrets       secretCache
	notices       etcdNotices
	statusWritten time.Time
}

func (r *Reconciler) stateOf(ctx context.Context, cluster *v1alpha1.PCECluster) *clusterState {
	key := client.ObjectKeyFromObject(cluster)
	r.mu.Lock()
	defer r.mu.Unlock()
	if c := r.states[key]; c != nil {
		if c.uid == cluster.UID {
			return c
		}
		c.stop()
	}
	// It runs until the cluster is deleted, or until the process ends with its leadership.
	ctx, stop := context.WithCancel(log.IntoContext(context.WithoutCancel(ctx), log.Log.WithValues("cluster", key.String())))
	c := &clusterState{uid: cluster.UID, stop: stop, publisher: publish.NewPublisher(r.API, r.Connections, r.usesFinalizers(cluster.Namespace))}
	go c.publisher.Run(ctx)
	go wait.UntilWithContext(ctx, func(ctx context.Context) {
		if connection, quota := r.Connections.Get(key), c.quota.Load(); connection != nil && quota > 0 {
			if err := etcdstore.Maintain(ctx, connection.Client, quota); err != nil && ctx.Err() == nil {
				log.FromContext(ctx).Info("etcd upkeep is incomplete", "cause", err.Error())
			}
		}
	}, maintenanceInterval)
	if r.states == nil {
		r.states = map[types.NamespacedName]*clusterState{}
	}
	r.states[key] = c
	return c
}

// usesFinalizers reports whether a namespace's LSPIntents get a finalizer. One that
// is deleted together with the operator must not, since nobody would take it off.
func (r *Reconciler) usesFinalizers(namespace string) bool {
	return r.IntentFinalizers && namespace != r.Defaults.Namespace
}

func (r *Reconciler) forget(key types.NamespacedName) {
	r.mu.Lock()
	if c := r.states[key]; c != nil {
		c.stop()
		delete(r.states, key)
	}
	r.mu.Unlock()
	r.Connections.Disconnect(key)
}
