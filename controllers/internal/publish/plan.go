package publish

import (
	"cmp"
	"slices"
	"time"

	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

const (
	// detailInterval is the least time between writes to one resource that change only details.
	detailInterval = 5 * time.Second
	// maxInterruptionWait is how long an interruption waits behind other changes of state.
	maxInterruptionWait = 5 * time.Second
)

// priority orders writes. The lowest value goes first.
type priority int

const (
	stateChange priority = iota
	// interruption is a session that is now down or synchronizing. In a failover it is
	// soon over, and if the write is still waiting then, one write does for two.
	interruption
	specChange
	housekeeping
	detail
)

type verb int

const (
	updateStatus verb = iota
	patchMetadata
	create
	remove
)

// write turns before into after. Both share memory with the cache.
type write struct {
	verb          verb
	priority      priority
	before, after client.Object
	history       *history
	// resync, if not nil, has the routers to ask before a PCCPeer's status is written.
	resync []admin.Peer
	// warning is the message of an event to record once the write is made.
	warning string
	// burst lets the write use the rate limit's reserve.
	burst bool
}

// history is what the publisher remembers of one resource. Losing it only delays things.
type history struct {
	written time.Time
	// replaced is the resourceVersion that was written over. The cache is stale while it shows it.
	replaced string
	retryAt  time.Time
	// interruptedSince is when the write of an interruption was first due.
	interruptedSince time.Time
	// answer keeps a failed write of a PCCPeer's status from repeating a resync.
	answer *v1alpha1.ResyncRequest
	// awaySince is when etcd began to show an LSPIntent's head end without a session.
	awaySince time.Time
}

// boundWait makes an interruption that has waited long enough a stateChange. w may be nil.
func (h *history) boundWait(w *write, now time.Time) {
	switch {
	case w == nil || w.priority != interruption:
		h.interruptedSince = time.Time{}
	case h.interruptedSince.IsZero():
		h.interruptedSince = now
	case now.Sub(h.interruptedSince) >= maxInterruptionWait:
		w.priority = stateChange
	}
}

// planner holds the inputs of one round. stored is nil while etcd is silent.
type planner struct {
	*resolvedConfig
	stored *snapshot
	now    time.Time
}

// plan returns the writes that are due, by priority and then by who has waited longest.
func (p *Publisher) plan(config *resolvedConfig, stored *snapshot, resources Resources, now time.Time) (writes []write) {
	round, earlier := planner{config, stored, now}, p.histories
	p.histories = make(map[types.UID]*history, len(earlier))
	historyOf := func(key types.UID) *history {
		p.histories[key] = cmp.Or(earlier[key], &history{})
		return p.histories[key]
	}
	for _, object := range resources.all() {
		h := historyOf(object.GetUID())
		var w *write
		switch object := object.(type) {
		case *v1alpha1.PCCPeer:
			w = round.peer(object)
		case *v1alpha1.Maintenance:
			w = round.maintenance(object)
		case *v1alpha1.PCEPeer:
			w = round.pce(object)
		case *v1alpha1.Topology:
			w = round.topology(object)
		case *v1alpha1.TopologyFeed:
			w = round.feed(object)
		case *v1alpha1.LSPIntent:
			w = round.intent(object, h)
		}
		h.boundWait(w, now)
		if w != nil && h.replaced != object.GetResourceVersion() && !now.Before(h.retryAt) && (w.priority != detail || now.Sub(h.written) >= detailInterval) {
			w.before, w.history = object, h
			writes = append(writes, *w)
		}
	}
	for _, name := range round.undiscovered(resources.Peers) {
		// Its name stands in for the UID that it does not have yet.
		if h := historyOf(types.UID(name)); !now.Before(h.retryAt) && now.Sub(h.written) >= detailInterval {
			peer := discovered(config.cluster, stored.routers[name][0].ID)
			writes = append(writes, write{verb: create, priority: housekeeping, before: peer, after: peer, history: h})
		}
	}
	slices.SortStableFunc(writes, func(a, b write) int {
		return cmp.Or(cmp.Compare(a.priority, b.priority), a.history.written.Compare(b.history.written))
	})
	return writes
}
