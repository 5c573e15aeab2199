// Package fleet runs many emulated routers with made-up LSPs, and compares
// them with a PCE's database.
package fleet

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"sync"

	"github.com/pce-operator/pce-operator/pcepd/pcc"
)

// Options describes a fleet.
type Options struct {
	// PCCs routers have LSPs each.
	PCCs, LSPs int
	// Prefix and a number from 1 make each router's SPEAKER-ENTITY-ID; "pcc" by default.
	Prefix string
	// Seed makes the same LSPs and changes again.
	Seed uint64
	// Router is every router's configuration, except for its identifier.
	Router pcc.Config
}

// Fleet is a set of routers.
type Fleet struct {
	Routers []*Router
	labels  bool
}

// Router is a router that makes up its own LSPs.
type Router struct {
	*pcc.Router
	ID      string
	Address netip.Addr

	mu     sync.Mutex
	random *rand.Rand
	// plspIDs are the router's own; size is how many it boots with.
	plspIDs []uint32
	size    int
	last    uint32
}

// New returns routers that have their LSPs, and are not connected.
func New(o Options) *Fleet {
	f := &Fleet{labels: o.Router.Labels}
	for i := 1; i <= o.PCCs; i++ {
		config := o.Router
		config.SpeakerEntityID = fmt.Sprintf("%s%d", cmp.Or(o.Prefix, "pcc"), i)
		r := &Router{
			Router: pcc.New(config), ID: config.SpeakerEntityID, Address: routerID(i),
			random: rand.New(rand.NewPCG(o.Seed, uint64(i))), size: o.LSPs,
		}
		r.populate()
		f.Routers = append(f.Routers, r)
	}
	return f
}

// routerID is in the range for benchmarks, 198.18.0.0/15.
func routerID(n int) netip.Addr {
	return netip.AddrFrom4([4]byte{198, 18 | byte(n>>16&1), byte(n >> 8), byte(n)})
}

// Run keeps every router connected until ctx ends.
func (f *Fleet) Run(ctx context.Context, dial pcc.Dialer) {
	var routers sync.WaitGroup
	for _, r := range f.Routers {
		routers.Go(func() { r.Run(ctx, dial) })
	}
	routers.Wait()
}

// Start runs the fleet in the background. Stop returns once every session is closed.
func (f *Fleet) Start(ctx context.Context, dial pcc.Dialer) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var running sync.WaitGroup
	running.Go(func() { f.Run(ctx, dial) })
	return func() {
		cancel()
		running.Wait()
	}
}

// Totals is the sum of the routers' statuses.
type Totals struct {
	Synced, Sessions, Refusals, FullSyncs, DeltaSyncs, Skips, Resyncs, Updates, Initiations, LabelUpdates int
	// LastError is that of some router that is not in sync.
	LastError error
}

// Totals adds up the routers' statuses.
func (f *Fleet) Totals() Totals {
	var t Totals
	for _, r := range f.Routers {
		s := r.Status()
		if s.Synced {
			t.Synced++
		} else if s.LastError != nil {
			t.LastError = fmt.Errorf("%s: %w", r.ID, s.LastError)
		}
		t.Sessions += s.Sessions
		t.Refusals += s.Refusals
		t.FullSyncs += s.FullSyncs
		t.DeltaSyncs += s.DeltaSyncs
		t.Skips += s.Skips
		t.Resyncs += s.Resyncs
		t.Updates += s.Updates
		t.Initiations += s.Initiations
		t.LabelUpdates += s.LabelUpdates
	}
	return t
}
