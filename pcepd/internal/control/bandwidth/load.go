package bandwidth

import (
	"math"
	"sync"
	"time"

	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
)

// Load is what all PCCs have reserved at one moment, on one TED. It never changes.
type Load struct {
	TED *network.TED
	// Booking is the value that the booking key had. A commit that adds to the load must find it unchanged.
	Booking []byte

	// booked is by ted.Graph.Interface. leaving is the part of it that is free once routers have done as asked.
	booked  []float64
	leaving Reservation

	// changes is DB.changes when it was counted, and lapses when its first promise does.
	changes         uint64
	counted, lapses time.Time
	overbooked      network.LinkSet
	findOverbooked  sync.Once
}

// Booked returns the bit/s that are reserved on a link.
func (l *Load) Booked(link ted.LinkIndex) uint64 {
	return uint64(math.Round(max(0, l.booked[l.TED.Interface(link)])))
}

// Overbooked returns the links that have too much even once routers have done as asked.
func (l *Load) Overbooked() network.LinkSet {
	l.findOverbooked.Do(func() {
		l.overbooked = network.LinkSet{}
		for i := range l.TED.Links {
			if link, shared := &l.TED.Links[i], l.TED.Interface(ted.LinkIndex(i)); !te.Fits(l.booked[shared]-l.leaving[shared], link.Bandwidth) {
				l.overbooked[network.DigestOf(link.ID)] = true
			}
		}
	})
	return l.overbooked
}

// Booking is a change of one LSP's reservation.
type Booking struct {
	// Held is what it has. Settled is the part of that which it keeps once the router has done as asked.
	Held, Settled Reservation
	// Need is what its new path takes.
	Need Reservation
	// Relieves, unless it is ted.None, is the overbooked link that is the only reason for the change.
	Relieves ted.LinkIndex
}

// Limited reports whether a booking touches a link with a bandwidth limit. If not, it needs no admission.
func (b *Booking) Limited(g *ted.Graph) bool {
	for _, part := range []Reservation{b.Need, b.Held} {
		for link := range part {
			if g.Links[link].Bandwidth != nil {
				return true
			}
		}
	}
	return false
}

// Draft is a load, and the bookings that are about to be added to it. It is not safe for concurrent use.
type Draft struct {
	*Load
	// added is on top of Load.booked, and unsettled on top of Load.leaving.
	added, unsettled Reservation
}

// Draft begins with no bookings. A nil load gives a nil draft, on which everything fits.
func (l *Load) Draft() *Draft {
	if l == nil {
		return nil
	}
	return &Draft{Load: l, added: Reservation{}, unsettled: Reservation{}}
}

func (d *Draft) peak(link ted.LinkIndex) float64 { return d.booked[link] + d.added[link] }

func (d *Draft) settled(link ted.LinkIndex) float64 {
	return d.peak(link) - d.leaving[link] - d.unsettled[link]
}

// Others returns te.Query.Booked for a new path of an LSP that holds a
// reservation. LSPs that are moving count on their old paths and their new.
func (d *Draft) Others(held Reservation) func(ted.LinkIndex) float64 {
	if d == nil {
		return nil
	}
	return func(link ted.LinkIndex) float64 { return max(0, d.peak(link)-held[link]) }
}

// OthersSettled returns te.Query.Booked for the path that an LSP is on. LSPs
// that are moving count only on their new paths, or one too many would leave a full link.
func (d *Draft) OthersSettled(settled Reservation) func(ted.LinkIndex) float64 {
	if d == nil {
		return nil
	}
	return func(link ted.LinkIndex) float64 { return max(0, d.settled(link)-settled[link]) }
}

// IsOverbooked reports whether a link has too much even once routers have done as asked.
func (d *Draft) IsOverbooked(link ted.LinkIndex) bool {
	return d != nil && !te.Fits(d.settled(d.TED.Interface(link)), d.TED.Links[link].Bandwidth)
}

// Admits reports whether a booking fits, and still has its reason.
func (d *Draft) Admits(b *Booking) bool {
	links := d.TED.Links
	if b.Relieves != ted.None && !d.IsOverbooked(b.Relieves) {
		return false
	}
	for link, bits := range b.Need {
		if growth := bits - b.Held[link]; growth > 0 && !te.Fits(d.peak(link)+growth, links[link].Bandwidth) {
			return false
		}
	}
	return true
}

// Add makes a booking part of the draft.
func (d *Draft) Add(b *Booking) {
	if d == nil {
		return
	}
	d.added.addExcess(b.Need, b.Held)
	for link, bits := range b.Held {
		d.unsettled[link] += max(0, bits-b.Need[link]) - max(0, bits-b.Settled[link])
	}
}
