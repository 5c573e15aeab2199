package control

import (
	"sync/atomic"

	"github.com/pce-operator/pce-operator/internal/storage/store"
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
	const wait = 3 * reviewInterval
	if l.yielded = !l.yielded && l.shared.Groups.Outranked(); l.yielded {
		l.nextReview = l.now.Add(wait)
	}
	return l.yielded
}
