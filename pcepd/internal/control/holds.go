package control

import (
	"slices"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// answerWithBandwidth holds each answer's bandwidth, or two requests could both get the last of it.
func (c *Controller) answerWithBandwidth() {
	rs := &c.requests
	if c.net.Graph == nil {
		return
	}
	for n := 0; n < maxDecisions && len(rs.booking) > 0; n++ {
		r := rs.booking[0]
		rs.booking, rs.bytes = rs.booking[1:], rs.bytes-r.size
		c.round.undos = append(c.round.undos, func() { rs.booking, rs.bytes = slices.Insert(rs.booking, 0, r), rs.bytes+r.size })
		c.dropHolds(func(h *hold) bool { return h.requestID == r.RP.RequestID })

		w, _ := c.wishOf(r.Objects, r.RP.SetupType())
		held := c.heldBy(r)
		w.Booked = c.bookedByOthers(held)
		reply, hops := c.reply(r, &w)
		if len(rs.holds) >= maxHolds {
			reply = noPath(r, pceUnavailable)
		} else if hops != nil {
			h := &hold{requestID: r.RP.RequestID, hops: hops, until: c.now.Add(holdTime)}
			rs.holds = append(rs.holds, h)
			c.round.undos = append(c.round.undos, func() { c.dropHolds(func(other *hold) bool { return other == h }) })
			c.book(&h.load, c.routeOf(&w.Query, hops).load.beyond(held))
		}
		c.round.sends = append(c.round.sends, func() { c.session.Send(reply) })
	}
}

// heldBy returns the load of the LSP that a request is to reoptimize, which the new path may share.
func (c *Controller) heldBy(r request) charge {
	if object := pcep.First[*pcep.LSP](r.Objects); object != nil && c.lsps[object.PLSPID] != nil {
		return c.lsps[object.PLSPID].load
	}
	rro := pcep.First[*pcep.RRO](r.Objects)
	from, ok := c.net.Graph.At(r.EndPoints.Source)
	if rro == nil || !ok || r.RP.Flags&pcep.RPReoptimization == 0 {
		return nil
	}
	bits := bandwidthOf(r.Objects)
	for _, o := range r.Objects {
		if b, ok := o.Body.(*pcep.Bandwidth); ok && b.Existing {
			bits = bandwidthOf([]pcep.Object{o})
		}
	}
	// A router is believed only as far as it has reported.
	claimed := c.chargeOf(follow(c.net.Graph, from, rro.Hops), bits)
	for i, part := range claimed {
		claimed[i].bits = min(part.bits, c.load[part.key])
	}
	return claimed
}

func (c *Controller) dropHolds(matches func(*hold) bool) {
	c.requests.holds = slices.DeleteFunc(c.requests.holds, func(h *hold) bool {
		if !matches(h) {
			return false
		}
		c.recharge(&h.load, nil)
		return true
	})
}

func (c *Controller) expireHolds() { c.dropHolds(func(h *hold) bool { return !c.now.Before(h.until) }) }

// fulfilHold ends the oldest hold for the path that an LSP has newly taken.
func (c *Controller) fulfilHold(hops []pcep.Hop) {
	if i := slices.IndexFunc(c.requests.holds, func(h *hold) bool { return sameRoute(h.hops, hops) }); i >= 0 {
		fulfilled := c.requests.holds[i]
		c.dropHolds(func(h *hold) bool { return h == fulfilled })
	}
}
