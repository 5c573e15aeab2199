// Package publish turns what a cluster has committed in etcd into the status of
// its PCCPeers, Topologies and LSPIntents.
//
// A queue of changes would fall ever further behind routers that change faster
// than status may be written. Instead each round compares the present with what
// Kubernetes shows, and spends a second of the write budget on what matters most.
package publish

import (
	"context"
	"sync/atomic"
	"time"

	"k8s.io/apimachinery/pkg/types"
	"k8s.io/apimachinery/pkg/util/wait"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/pce-operator/pce-operator/controllers/internal/kube"
	"github.com/pce-operator/pce-operator/controllers/internal/link"
)

const (
	roundInterval = time.Second
	// etcdGrace is how long etcd may be silent before every resource says so.
	etcdGrace = 15 * time.Second
)

// Publisher keeps the resources of one cluster.
type Publisher struct {
	api      *kube.API
	links    *link.Registry
	declared atomic.Pointer[declaration]
	summary  atomic.Pointer[Summary]

	// The rest belongs to Run.
	lastRead  time.Time
	histories map[types.UID]*history
	failovers failovers
}

// NewPublisher returns a Publisher that is idle until it is configured.
func NewPublisher(api *kube.API, links *link.Registry) *Publisher {
	return &Publisher{api: api, links: links, lastRead: time.Now()}
}

// Summary returns the latest totals, or nil if etcd has not been read yet.
func (p *Publisher) Summary() *Summary { return p.summary.Load() }

// Run publishes until ctx ends.
func (p *Publisher) Run(ctx context.Context) {
	wait.NonSlidingUntilWithContext(ctx, p.round, roundInterval)
}

func (p *Publisher) round(ctx context.Context) {
	declared := p.declared.Load()
	if declared == nil {
		return
	}
	key := client.ObjectKeyFromObject(declared.cluster)
	connection := p.links.Get(key)
	seen, err := takeCensus(ctx, connection, declared)
	if err == nil {
		p.lastRead = time.Now()
		p.summary.Store(&seen.summary)
		p.announceFailovers(ctx, declared.cluster, seen)
	} else if time.Since(p.lastRead) < etcdGrace {
		return
	}
	resources, err := Of(ctx, p.api, key)
	if err != nil {
		log.FromContext(ctx).Error(err, "listing the cluster's resources")
		return
	}

	writes := p.plan(declared, seen, resources, time.Now())
	deadline := time.Now().Add(roundInterval)
	for _, w := range writes {
		if time.Now().After(deadline) {
			break
		}
		p.carryOut(ctx, connection, w, len(writes))
	}
}
