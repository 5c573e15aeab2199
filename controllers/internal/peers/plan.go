package peers

import (
	"cmp"
	"slices"
	"time"

	"k8s.io/apimachinery/pkg/api/equality"
	"k8s.io/apimachinery/pkg/api/meta"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

const (
	// detailInterval is the least time between writes to one PCCPeer that change only details.
	detailInterval = 5 * time.Second
	// maxDiscovered bounds the PCCPeers that routers can cause to be created in one cluster.
	maxDiscovered = 5000
)

// urgency orders writes, most urgent first.
type urgency int

const (
	sessionChange urgency = iota
	specChange
	housekeeping
	detail
)

type verb int

const (
	updateStatus verb = iota
	create
	adopt
	remove
)

type write struct {
	verb    verb
	urgency urgency
	peer    *v1alpha1.PCCPeer
	history *history
	// status is what to write, and resync the routers to ask first if wantsResync is set.
	status      v1alpha1.PCCPeerStatus
	wantsResync bool
	resync      []admin.Peer
}

// history is what the publisher last did to one PCCPeer.
type history struct {
	written time.Time
	// replaced is the resourceVersion that was written over. The cache is stale while it shows it.
	replaced string
	retryAt  time.Time
	// answer keeps a failed write of the status from repeating a resync.
	answer *v1alpha1.ResyncRequest
}

// plan returns the writes that are due, by urgency and then by who has waited longest.
func (p *Publisher) plan(d *declaration, seen *census, resources []v1alpha1.PCCPeer, now time.Time) (writes []write) {
	earlier := p.history
	p.history = make(map[string]*history, len(resources))
	historyOf := func(name string) *history {
		p.history[name] = cmp.Or(earlier[name], &history{})
		return p.history[name]
	}
	room := maxDiscovered
	for i := range resources {
		peer := &resources[i]
		if peer.Discovered() {
			room--
		}
		h := historyOf(peer.Name)
		if h.replaced == peer.ResourceVersion || now.Before(h.retryAt) {
			continue
		}
		if w, due := planPeer(d, seen, peer); due && (w.urgency != detail || now.Sub(h.written) >= detailInterval) {
			w.history = h
			writes = append(writes, w)
		}
	}
	if seen != nil {
		for _, name := range seen.undeclared {
			if p.history[name] != nil || room <= 0 {
				continue
			}
			room--
			if h := historyOf(name); !now.Before(h.retryAt) && now.Sub(h.written) >= detailInterval {
				writes = append(writes, write{verb: create, urgency: housekeeping, peer: discovered(d.cluster, seen.routers[name][0].ID), history: h})
			}
		}
	}
	slices.SortStableFunc(writes, func(a, b write) int {
		return cmp.Or(cmp.Compare(a.urgency, b.urgency), a.history.written.Compare(b.history.written))
	})
	return writes
}

func planPeer(d *declaration, seen *census, peer *v1alpha1.PCCPeer) (w write, due bool) {
	switch {
	case peer.DeletionTimestamp != nil:
		return w, false
	case peer.Discovered() && seen != nil && len(seen.routers[peer.Name]) == 0:
		return write{verb: remove, urgency: housekeeping, peer: peer}, true
	case peer.Discovered():
	case wasDiscovered(peer):
		return write{verb: adopt, urgency: specChange, peer: peer}, true
	case d.generations[peer.UID] != peer.Generation:
		return w, false // not resolved yet
	}
	w = write{verb: updateStatus, peer: peer, status: statusOf(peer, d.problems[peer.Name], seen)}
	w.urgency = urgencyOf(&peer.Status, &w.status)
	if request, answer := peer.Annotations[v1alpha1.ResyncAnnotation], peer.Status.ResyncRequest; seen != nil && request != "" && (answer == nil || answer.Value != request) {
		w.wantsResync, w.resync, w.urgency = true, seen.routers[peer.Name], min(w.urgency, specChange)
	}
	return w, w.wantsResync || !equality.Semantic.DeepEqual(peer.Status, w.status)
}

func urgencyOf(before, after *v1alpha1.PCCPeerStatus) urgency {
	sameReason := func(conditionType string) bool {
		was := meta.FindStatusCondition(before.Conditions, conditionType)
		return was != nil && was.Reason == meta.FindStatusCondition(after.Conditions, conditionType).Reason
	}
	switch {
	case before.Session == "":
		return specChange // no status at all misleads nobody
	case before.Session != after.Session || before.Instance != after.Instance || !before.Since.Equal(after.Since) || !sameReason(v1alpha1.ConditionReady):
		return sessionChange
	case before.ObservedGeneration != after.ObservedGeneration || !sameReason(v1alpha1.ConditionAccepted):
		return specChange
	}
	return detail
}
