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

// merge returns the changes of the cluster's own keys that values amount to.
func (s *Shared) merge(values map[string][]byte, reset bool) map[string][]byte {
	if reset && s.sites.wanted.Load() {
		s.sites.merger = store.NewMerger(s.keys)
	}
	if s.sites.merger != nil {
		values, _ = s.sites.merger.Apply(values)
	}
	return values
}
