package bandwidth

import (
	"math"

	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
)

// Rerouted returns what the load would be on a TED that has fewer links, once some
// LSPs have given up reservations on l's TED, and taken others on that one.
func (l *Load) Rerouted(t *network.TED, given, taken Reservation) *Load {
	next := &Load{TED: t, booked: make([]float64, len(t.Links)), leaving: Reservation{}}
	for link := range ted.LinkIndex(len(t.Links)) {
		if before, ok := l.TED.LinkByID(t.Links[link].ID); ok && t.Interface(link) == link {
			before = l.TED.Interface(before)
			next.booked[link] = max(0, l.booked[before]-given[before]) + taken[link]
		}
	}
	return next
}

// Settled returns the bit/s that a link has once routers have done as asked.
func (d *Draft) Settled(link ted.LinkIndex) uint64 {
	return uint64(math.Round(max(0, d.settled(d.TED.Interface(link)))))
}
