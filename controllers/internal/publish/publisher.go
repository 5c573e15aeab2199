// Package publish turns what a cluster has committed in etcd into the status of
// the resources that name it: PCCPeers, LSPIntents and the other Kinds.
//
// A queue of changes would fall ever further behind routers that change faster
// than status may be written. Instead each round compares the present with what
// Kubernetes shows, and spends a second of the write budget on what matters most.
package publish

import (
	"context"
	"fmt"
	"runtime/debug"
	"sync/atomic"
	"time"

	"k8s.io/apimachinery/pkg/types"
	"k8s.io/apimachinery/pkg/util/wait"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/log"

	"github.com/pce-operator/pce-operator/controllers/internal/etcdclient"
	"github.com/pce-operator/pce-operator/controllers/internal/kube"
)

const (
	roundInterval = time.Second
	// etcdGrace is how long etcd may be silent before every resource says so.
	etcdGrace = 15 * time.Second
)

// Publisher keeps the resources of one cluster.
type Publisher struct {
	api         *kube.API
	connections *etcdclient.Registry
	config      atomic.Pointer[resolvedConfig]
	summary     atomic.Pointer[Summary]

	// noFinalizers means that LSPIntents get none. An LSP is then deleted after its LSPIntent is gone.
	noFinalizers bool

	// The rest belongs to Run.
	lastRead  time.Time
	histories map[types.UID]*history
	failovers failovers
}

// NewPublisher returns a Publisher that is idle until it is configured.
func NewPublisher(api *kube.API, connections *etcdclient.Registry, finalizers bool) *Publisher {
	return &Publisher{api: api, connections: connections, noFinalizers: !finalizers, lastRead: time.Now()}
}

// Summary returns the latest totals, or nil if etcd has not been read yet.
func (p *Publisher) Summary() *Summary { return p.summary.Load() }

// Run publishes until ctx ends.
func (p *Publisher) Run(ctx context.Context) {
	wait.NonSlidingUntilWithContext(ctx, p.round, roundInterval)
}

func (p *Publisher) round(ctx context.Context) {
	// A bug that one cluster's resources run into must not stop the operator for the others.
	defer func() {
		if bug := recover(); bug != nil {
			log.FromContext(ctx).Error(fmt.Errorf("%v", bug), "publishing status", "stack", string(debug.Stack()))
		}
	}()
	config := p.config.Load()
	if config == nil {
		return
	}
	began, key := time.Now(), client.ObjectKeyFromObject(config.cluster)
	connection := p.connections.Get(key)
	stored, err := readSnapshot(ctx, connection, config)
	if err == nil {
		p.lastRead = time.Now()
		p.summary.Store(&stored.summary)
		p.recordFailovers(ctx, config.cluster, stored)
	} else if time.Since(p.lastRead) < etcdGrace {
		return
	}
	resources, err := Of(ctx, p.api, key)
	if err != nil {
		log.FromContext(ctx).Error(err, "listing the cluster's resources")
		return
	}
	writes := p.plan(config, stored, resources, time.Now())
	p.executeAll(ctx, connection, writes, time.Since(began))
}
