package control

import (
	"context"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/statesync"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/bandwidth"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
)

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
