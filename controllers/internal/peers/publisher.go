// Package peers turns what a cluster has committed in etcd into PCCPeer status.
//
// A queue of changes would fall ever further behind routers that change faster
// than status may be written. Instead each round compares the present with what
// Kubernetes shows, and spends a second of the write budget on what matters most.
package peers

import (
	"context"
	"sync/atomic"
	"time"

	"k8s.io/apimachinery/pkg/types"
	"k8s.io/apimachinery/pkg/util/wait"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/kube"
	"github.com/pce-operator/pce-operator/controllers/internal/link"
	"github.com/pce-operator/pce-operator/internal/config"
	"github.com/pce-operator/pce-operator/internal/resolve"
)

const (
	roundInterval = time.Second
	// etcdGrace is how long etcd may be silent before every PCCPeer says so.
	etcdGrace = 15 * time.Second
)

// ClusterField indexes PCCPeers by their cluster.
const ClusterField = "spec.cluster"

// Of returns a cluster's PCCPeers from the cache. They must not be changed.
func Of(ctx context.Context, cache client.Reader, cluster types.NamespacedName) ([]v1alpha1.PCCPeer, error) {
	var list v1alpha1.PCCPeerList
	err := cache.List(ctx, &list, client.InNamespace(cluster.Namespace), client.MatchingFields{ClusterField: cluster.Name}, client.UnsafeDisableDeepCopy)
	return list.Items, err
}

// declaration is a cluster's resolved configuration, and what it was made from.
type declaration struct {
	cluster   *v1alpha1.PCECluster
	admission *config.Admission
	problems  map[string][]resolve.Problem
	// byID names the PCCPeer of each declared SPEAKER-ENTITY-ID.
	byID map[string]string
	// generations has those of the PCCPeers that were resolved.
	generations map[types.UID]int64
}

// Publisher keeps the PCCPeers of one cluster.
type Publisher struct {
	api      *kube.API
	links    *link.Registry
	declared atomic.Pointer[declaration]
	summary  atomic.Pointer[Summary]

	// The rest belongs to Run.
	lastRead  time.Time
	history   map[string]*history
	failovers failovers
}

// NewPublisher returns a Publisher that is idle until it is configured.
func NewPublisher(api *kube.API, links *link.Registry) *Publisher {
	return &Publisher{api: api, links: links, lastRead: time.Now()}
}

// Configure says what peers were resolved to.
func (p *Publisher) Configure(cluster *v1alpha1.PCECluster, peers []v1alpha1.PCCPeer, result resolve.Result) {
	d := &declaration{
		cluster: cluster, admission: config.NewAdmission(result.Config), problems: result.PeerProblems,
		byID: map[string]string{}, generations: map[types.UID]int64{},
	}
	for _, peer := range result.Config.Peers {
		d.byID[peer.ID()] = peer.Name
	}
	for i := range peers {
		if !peers[i].Discovered() {
			d.generations[peers[i].UID] = peers[i].Generation
		}
	}
	p.declared.Store(d)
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
		log.FromContext(ctx).Error(err, "listing PCCPeers")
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
