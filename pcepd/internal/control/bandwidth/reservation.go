// Package bandwidth counts what is reserved on each link, and admits new reservations (invariant 10).
//
// No total is stored. Every instance follows the stored reports and promises of
// all PCCs, and derives link load from them on its own TED. So the load that it
// books on is never that of an older topology, even for a router that is away.
package bandwidth

import (
	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
)

// Reservation is the bit/s that one LSP takes, by ted.Graph.Interface. Nil is none.
//
// An LSP has one reservation for all its paths, reported or promised: on each
// link the largest that any of them needs, as in RSVP's shared explicit style.
type Reservation map[ted.LinkIndex]float64

// Of returns what a route needs.
func Of(n *te.Network, route te.Route, bits uint64) Reservation {
	if bits == 0 {
		return nil
	}
	r := make(Reservation, len(route.Shares))
	for _, share := range route.Shares {
		r[n.Interface(share.Link)] += float64(bits) * share.Fraction
	}
	return r
}

// OfPromise returns what a promised path needs.
func OfPromise(n *te.Network, p store.Promise) Reservation {
	from, ok := n.NodeByID(ted.NodeID(p.From))
	if !ok || p.Bits == 0 {
		return nil
	}
	return Of(n, n.Follow(from, lspstate.ParseRoute(p.Route)), p.Bits)
}

// OfLSP returns what an LSP's reported paths need, each with at least floor.
func OfLSP(n *te.Network, from ted.NodeIndex, lsp *lspstate.LSP, floor uint64) (r Reservation) {
	for i := range lsp.Paths {
		if bits := max(floor, lsp.Paths[i].Bandwidth()); bits > 0 && from != ted.None {
			r = r.Shared(Of(n, n.Follow(from, lsp.Paths[i].Route()), bits))
		}
	}
	return r
}

// Shared returns the reservation that serves both. It may be one of them.
func (r Reservation) Shared(other Reservation) Reservation {
	if len(r) == 0 {
		return other
	} else if len(other) == 0 {
		return r
	}
	both := make(Reservation, len(r)+len(other))
	for _, part := range []Reservation{r, other} {
		for link, bits := range part {
			both[link] = max(both[link], bits)
		}
	}
	return both
}

// addExcess adds to r what more needs beyond less.
func (r Reservation) addExcess(more, less Reservation) {
	for link, bits := range more {
		if excess := bits - less[link]; excess > 0 {
			r[link] += excess
		}
	}
}
