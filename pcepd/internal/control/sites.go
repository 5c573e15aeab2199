package control

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/statesync"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/bandwidth"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
)

// otherSites puts the routers that other PCEs have reported among the cluster's
// own. A router that both have counts once, by its freshest source (invariant 10).
type otherSites struct {
	wanted atomic.Bool
	// merger is nil until the first reset after FollowPCEs, so a cluster without PCEPeers pays nothing.
	merger *store.Merger
}

// FollowPCEs says that from its next reset on, Apply gets the range Keys.Merged.
func (s *Shared) FollowPCEs() { s.sites.wanted.Store(true) }

// merge returns the changes of the cluster's own keys that values amount to, and whether any disjoint group has changed.
func (s *Shared) merge(values map[string][]byte, reset bool) (own map[string][]byte, wake bool) {
	if reset && s.sites.wanted.Load() {
		s.sites.merger = store.NewMerger(s.keys)
	}
	if s.sites.merger == nil {
		return values, false
	}
	own, subdelegations := s.sites.merger.Apply(values)
	return own, s.Groups.SetSites(s.sites.merger.Sites(), subdelegations, reset)
}

// yieldsToPrimary puts a review of link load off until the PCE with the higher
// priority has done its own, and its moves are known here. Two sites that reviewed
// together would both leave an overbooked link, both return to it, and so on.
func (l *lsps) yieldsToPrimary() bool {
	const patience = 3 * reviewInterval
	if l.yielded = !l.yielded && l.shared.Groups.Outranked(); l.yielded {
		l.nextReview = l.now.Add(patience)
	}
	return l.yielded
}

// Subdelegations places the LSPs that one other PCE has sub-delegated.
type Subdelegations struct {
	Shared *Shared
	PCE    string

	// placed is the last result, and the rest what it was made from.
	placed  map[statesync.LSPRef]statesync.Update
	clock   uint64
	network *network.Network
	load    *bandwidth.Load
}

// Place returns where they belong on a network, which may be nil. It searches only if something has changed.
func (s *Subdelegations) Place(ctx context.Context, n *network.Network, now time.Time) map[statesync.LSPRef]statesync.Update {
	groups := &s.Shared.Groups
	if n == nil || n.TED == nil || !groups.Subdelegated() {
		return nil
	}
	var load *bandwidth.Load
	clock := groups.Clock()
	if n.TED.Limited {
		load = s.Shared.Bandwidth.Load(n, now, 0)
	}
	if clock != s.clock || n != s.network || load != s.load {
		placed, err := groups.PlaceFor(ctx, s.PCE, n, load.Draft())
		if err != nil {
			return nil
		}
		s.placed, s.clock, s.network, s.load = placed, clock, n, load
	}
	return s.placed
}
