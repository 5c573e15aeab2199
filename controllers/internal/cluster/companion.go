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

// companion is what lives as long as a PCECluster: the loops that are too fast
// or too slow for a reconciliation, and caches. Losing it loses nothing.
type companion struct {
	uid       types.UID
	stop      context.CancelFunc
	publisher *publish.Publisher
	// quota is managed etcd's while it has a quorum, and otherwise 0.
	quota atomic.Int64

	// lastTopology is the last one stored, which an etcd that lost it gets back.
	lastTopology  *topology.Topology
	secrets       secretCache
	statusWritten time.Time
}

func (r *Reconciler) companionOf(ctx context.Context, cluster *v1alpha1.PCECluster) *companion {
	key := client.ObjectKeyFromObject(cluster)
	r.mu.Lock()
	defer r.mu.Unlock()
	if c := r.companions[key]; c != nil {
		if c.uid == cluster.UID {
			return c
		}
		c.stop()
	}
	// It runs until dismissed, or until the process ends with its leadership.
	ctx, stop := context.WithCancel(log.IntoContext(context.WithoutCancel(ctx), log.Log.WithValues("cluster", key.String())))
	c := &companion{uid: cluster.UID, stop: stop, publisher: publish.NewPublisher(r.API, r.Links)}
	go c.publisher.Run(ctx)
	go wait.UntilWithContext(ctx, func(ctx context.Context) {
		if link, quota := r.Links.Get(key), c.quota.Load(); link != nil && quota > 0 {
			if err := etcdstore.Maintain(ctx, link.Client, quota); err != nil && ctx.Err() == nil {
				log.FromContext(ctx).Info("etcd upkeep is incomplete", "cause", err.Error())
			}
		}
	}, maintenanceInterval)
	if r.companions == nil {
		r.companions = map[types.NamespacedName]*companion{}
	}
	r.companions[key] = c
	return c
}

func (r *Reconciler) dismiss(key types.NamespacedName) {
	r.mu.Lock()
	if c := r.companions[key]; c != nil {
		c.stop()
		delete(r.companions, key)
	}
	r.mu.Unlock()
	r.Links.Disconnect(key)
}
