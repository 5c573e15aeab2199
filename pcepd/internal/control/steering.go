package control

import (
	"bytes"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/describe"
	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// A request that has no effect is repeated after a wait that doubles between these.
const (
	firstRetry = 10 * time.Second
	lastRetry  = 5 * time.Minute
)

// steering is what has been asked of the router about one LSP. Only reported
// state ends it: routers replay SRP-IDs, and acknowledge what they ignore.
type steering struct {
	// booked is what the wanted path needs beyond the reported one.
	booked charge
	// hops is the wanted path, until it is reported.
	hops []pcep.Hop
	// what identifies the last request; refusal is the router's answer, if that was an error.
	what, refusal string
	srpID         uint32
	tries         int
	until         time.Time
}

// rest ends all asking about a subject.
func (c *Controller) rest(s subject, st *steering) {
	c.recharge(&st.booked, nil)
	*st = steering{}
	delete(c.asked, s)
}

func (c *Controller) backingOff(st *steering, what string) bool {
	return st.what == what && c.now.Before(st.until)
}

// ask sends one request in one message after the commit, unless the same is still
// being waited for. It sends nothing about a tunnel that has changed meanwhile:
// FRR crashes on a PLSP-ID that is gone.
func (c *Controller) ask(s subject, st *steering, what string, plspID uint32, build func(srpID uint32) pcep.Message) {
	if c.backingOff(st, what) {
		return
	}
	tunnel := c.session.Table.Get(plspID)
	c.round.undos = append(c.round.undos, func() { c.queue[s] = true })
	c.round.sends = append(c.round.sends, func() {
		if !bytes.Equal(tunnel, c.session.Table.Get(plspID)) {
			return
		}
		if st.what != what {
			st.what, st.tries, st.refusal = what, 0, ""
		}
		st.srpID, st.until = c.session.NextSRPID(), c.now.Add(min(firstRetry<<min(st.tries, 10), lastRetry))
		st.tries++
		c.asked[s], c.nextRetry = st, session.Earliest(c.nextRetry, st.until)
		c.session.Send(build(st.srpID))
	})
}

// Refused takes the router's PCErr about a request.
func (c *Controller) Refused(srpID uint32, code pcep.ErrorCode) {
	for s, st := range c.asked {
		if st.srpID == srpID {
			st.refusal, c.queue[s] = fmt.Sprintf("the router answered with PCErr %v", code), true
		}
	}
}

// reserve books what a route needs beyond the reported path, and reports whether
// to go on. Nothing is held for a request that was refused and is not due again.
func (c *Controller) reserve(s subject, st *steering, what string, r route, reported charge) bool {
	if st.hops = r.hops; st.refusal != "" && c.backingOff(st, what) {
		c.recharge(&st.booked, nil)
		return false
	}
	c.round.undos = append(c.round.undos, func() { c.queue[s] = true })
	if !c.book(&st.booked, r.load.beyond(reported)) {
		c.booking[s] = true
		return false
	}
	return true
}

// route is a path as a router is told it.
type route struct {
	hops []pcep.Hop
	walk *te.Walk
	load charge
}

func (c *Controller) routeOf(q *te.Query, hops []pcep.Hop) route {
	walk := follow(c.net.Graph, q.From, hops)
	return route{hops, walk, c.chargeOf(walk, q.Bandwidth)}
}

// Hops returns a path as an ERO has it: its SID list, or else explicit hops.
func Hops(g *te.Graph, path te.Path) []pcep.Hop {
	var hops []pcep.Hop
	for _, label := range path.Labels {
		hops = append(hops, pcep.Hop{Subobject: pcep.SRLabel(label)})
	}
	if hops != nil {
		return hops
	}
	for _, arc := range path.Arcs {
		_, remote := g.Addresses(arc)
		hops = append(hops, pcep.Hop{Subobject: pcep.PrefixHop{Prefix: netip.PrefixFrom(remote, remote.BitLen())}})
	}
	return hops
}

// choose returns the best route. The first of the candidates that is as good
// stays, so that an LSP moves only for a reason.
func (c *Controller) choose(s subject, w wish, candidates ...[]pcep.Hop) (route, error) {
	best, err := w.compute(c.net.Graph)
	if best.Starved {
		c.starved[s] = true
	}
	if err != nil {
		return route{}, err
	}
	for _, hops := range candidates {
		if r := c.routeOf(&w.Query, hops); len(hops) > 0 && r.walk.AsGoodAs(w.Query, best) && (w.MSD == 0 || len(hops) <= w.MSD) {
			return r, nil
		}
	}
	return c.routeOf(&w.Query, Hops(c.net.Graph, best)), nil
}

func sameRoute(a, b []pcep.Hop) bool { return slices.Equal(describe.Hops(a), describe.Hops(b)) }

// steer moves a delegated LSP if its path should change. One that we cannot place,
// or whose constraints we cannot honour, stays as it is.
func (c *Controller) steer(s subject) {
	l := c.lsps[s.plspID]
	r, ok := c.newest(s.plspID)
	if l == nil || !ok {
		return
	}
	setup := describe.SetupType(r.objects)
	w, ok := c.wishOfReport(r, setup)
	if !ok || l.intent != nil || !r.Flags.Has(pcep.LSPDelegate) || !c.session.Flags.Has(pcep.LSPUpdate) {
		c.rest(s, &l.steering)
		return
	}
	w.Booked = c.bookedByOthers(l.load, l.booked)
	wanted, err := c.choose(s, w, r.hops, l.hops)
	if err != nil || sameRoute(wanted.hops, r.hops) {
		c.rest(s, &l.steering)
		return
	}
	if what := fmt.Sprint(describe.Hops(wanted.hops)); c.reserve(s, &l.steering, what, wanted, l.load) {
		c.ask(s, &l.steering, what, s.plspID, func(srpID uint32) pcep.Message {
			lsp := &pcep.LSP{PLSPID: s.plspID, Flags: pcep.LSPDelegate | r.Flags&pcep.LSPAdministrative}
			return pcep.NewMessage(pcep.MsgPCUpd, append([]pcep.Body{srp(srpID, setup), lsp, &pcep.ERO{Hops: wanted.hops}}, intended(r.objects)...)...)
		})
	}
}

func srp(id uint32, setup pcep.SetupType) *pcep.SRP {
	if setup == pcep.SetupRSVP {
		return &pcep.SRP{ID: id}
	}
	return &pcep.SRP{ID: id, TLVs: pcep.TLVs{setup.TLV()}}
}

// intended returns the attributes that a PCUpd must repeat, or the router would
// fall back on its defaults (RFC 8231 section 6.2).
func intended(objects []pcep.Object) (attributes []pcep.Body) {
	if lspa := pcep.First[*pcep.LSPA](objects); lspa != nil {
		attributes = append(attributes, lspa)
	}
	if bits := bandwidthOf(objects); bits > 0 {
		attributes = append(attributes, &pcep.Bandwidth{BytesPerSecond: float32(bits) / 8})
	}
	for _, o := range objects {
		if m, ok := o.Body.(*pcep.Metric); ok && (m.Bound || !m.Computed) {
			attributes = append(attributes, m)
		}
	}
	return attributes
}
