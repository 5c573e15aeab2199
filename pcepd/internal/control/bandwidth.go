package control

import (
	"slices"

	"github.com/pce-operator/pce-operator/internal/te"
)

func (c *Controller) chargeOf(w *te.Walk, bits uint64) charge {
	parts := make([]arcBits, len(w.Shares))
	for i, share := range w.Shares {
		parts[i] = arcBits{c.net.Graph.Key(share.Arc), uint64(float64(bits) * share.Fraction)}
	}
	return sum(parts)
}

// recharge replaces one of the charges that make up the PCC's load.
func (c *Controller) recharge(held *charge, next charge) {
	if slices.Equal(*held, next) {
		return
	}
	for _, part := range next {
		c.load[part.key] += part.bits
	}
	for _, part := range *held {
		deduct(c.load, part.key, part.bits)
	}
	*held, c.dirty = next, true
}

func deduct(total map[uint64]uint64, key, bits uint64) {
	if total[key] -= bits; total[key] == 0 {
		delete(total, key)
	}
}

// bookedByOthers is what an arc carries for all PCCs, on all instances, but for
// the given charges. Our own part comes from memory, which is ahead of the ledger.
func (c *Controller) bookedByOthers(mine ...charge) func(te.Arc) uint64 {
	return func(a te.Arc) uint64 {
		r, key := c.snapshot(), c.net.Graph.Key(a)
		booked := r.loads.Booked[key] - r.own[key] + c.load[key]
		for _, ch := range mine {
			booked -= min(booked, ch.on(key))
		}
		return booked
	}
}

func (c *Controller) snapshot() *round {
	if c.round.loads == nil {
		c.round.loads, c.round.own = c.ledger.Loads(c.router.ID)
	}
	return c.round
}

// book sets a charge for bandwidth that is being given away, and reports whether it may.
// Growth needs this PCC's turn, and makes the commit depend on what the round has seen.
func (c *Controller) book(held *charge, next charge) bool {
	if len(next.beyond(*held)) > 0 {
		if !c.round.turn {
			return false
		}
		c.snapshot().books = true
	}
	before := *held
	c.round.undos = append(c.round.undos, func() { c.recharge(held, before) })
	c.recharge(held, next)
	return true
}
