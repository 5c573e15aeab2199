package control

import (
	"errors"
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

const (
	// maxWaitingBytes bounds the requests that wait for the sync, a topology or a booking.
	maxWaitingBytes = 1 << 20
	// requestWait is how long a request waits for a topology, or for etcd.
	requestWait = 5 * time.Second
	// holdTime is how long an answer's bandwidth is kept for an LSP to be reported; maxHolds are at once.
	holdTime = 30 * time.Second
	maxHolds = 4096
)

// The flags of the NO-PATH-VECTOR TLV (RFC 5440 section 7.5).
const (
	pceUnavailable     = 0x1
	unknownDestination = 0x2
	unknownSource      = 0x4
)

type requests struct {
	// waiting is not looked at yet; booking needs the PCC's turn.
	waiting, booking []request
	bytes            int
	// holds is oldest first.
	holds []*hold
	// turnedAway means that the router was told that the PCE is unavailable.
	turnedAway bool
}

type request struct {
	pcep.Request
	since time.Time
	size  int
}

// hold is the bandwidth of an answer. A request makes no LSP, so it lapses by itself.
type hold struct {
	requestID uint32
	hops      []pcep.Hop
	load      charge
	until     time.Time
}

func (r *requests) nextExpiry() time.Time {
	if len(r.holds) == 0 {
		return time.Time{}
	}
	return r.holds[0].until
}

func (r *requests) deadline() (deadline time.Time) {
	for _, list := range [][]request{r.waiting, r.booking} {
		if len(list) > 0 {
			deadline = session.Earliest(deadline, list[0].since.Add(requestWait))
		}
	}
	return deadline
}

// Request takes a PCReq of size bytes, which it keeps, and returns the errors to answer it with.
func (c *Controller) Request(now time.Time, msg pcep.Message, size int) (faults []*pcep.Error) {
	list, err := msg.Requests()
	if fault, ok := errors.AsType[*pcep.Error](err); ok {
		return []*pcep.Error{fault}
	}
	diverse := slices.ContainsFunc(msg.Objects, func(o pcep.Object) bool {
		svec, ok := o.Body.(*pcep.SVEC)
		return ok && o.Mandatory && svec.Flags != 0
	})
	for _, r := range list {
		switch setup := r.RP.SetupType(); {
		case r.Err != nil:
			faults = append(faults, r.Err)
		case diverse:
			faults = append(faults, pcep.Errorf(pcep.ErrUnsupportedParameter, "we cannot honour diverse paths").About(r.RP))
		case setup != pcep.SetupRSVP && setup != pcep.SetupSR:
			faults = append(faults, pcep.Errorf(pcep.ErrUnsupportedSetupType, "we compute no %v paths", setup).About(r.RP))
		case c.requests.bytes+size/len(list) > maxWaitingBytes:
			c.noPath(request{Request: r}, pceUnavailable)
		default:
			c.requests.waiting = append(c.requests.waiting, request{r, now, size / len(list)})
			c.requests.bytes += size / len(list)
		}
	}
	return faults
}

// Notified takes a PCNtf, which may cancel requests (RFC 5440 section 7.14).
func (c *Controller) Notified(msg pcep.Message) {
	if n := pcep.First[*pcep.Notification](msg.Objects); n == nil || n.Type != 1 || n.Value != 1 {
		return
	}
	c.take(func(r request) bool {
		return slices.ContainsFunc(msg.Objects, func(o pcep.Object) bool {
			rp, ok := o.Body.(*pcep.RP)
			return ok && rp.RequestID == r.RP.RequestID
		})
	})
}

// take removes and returns the waiting requests that match.
func (c *Controller) take(matches func(request) bool) (taken []request) {
	for _, list := range []*[]request{&c.requests.waiting, &c.requests.booking} {
		*list = slices.DeleteFunc(*list, func(r request) bool {
			if !matches(r) {
				return false
			}
			taken, c.requests.bytes = append(taken, r), c.requests.bytes-r.size
			return true
		})
	}
	return taken
}

// ErrAskAgain ends a session whose router was turned away for want of a topology.
// FRR asks again only on a new session.
var ErrAskAgain = errors.New("there is a topology now, for the requests that got NO-PATH without one")

// Answer replies to the requests that need no booking, and so no etcd. It returns
// the errors to answer others with, and an error that ends the session.
func (c *Controller) Answer(now time.Time) (faults []*pcep.Error, err error) {
	if c.now = now; !c.started {
		return nil, nil
	}
	if c.net.Graph != nil {
		if c.requests.turnedAway {
			return nil, ErrAskAgain
		}
		waiting := c.requests.waiting
		c.requests.waiting = nil
		for _, r := range waiting {
			w, fault := c.wishOf(r.Objects, r.RP.SetupType())
			if fault == nil && w.Bandwidth > 0 {
				r.since = now
				c.requests.booking = append(c.requests.booking, r)
				continue
			}
			if c.requests.bytes -= r.size; fault != nil {
				faults = append(faults, fault.About(r.RP))
				continue
			}
			reply, _ := c.reply(r, &w)
			c.session.Send(reply)
		}
	}
	for _, r := range c.take(func(r request) bool { return now.Sub(r.since) >= requestWait }) {
		c.noPath(r, pceUnavailable)
		c.requests.turnedAway = c.net.Graph == nil
	}
	return faults, nil
}

func (c *Controller) noPath(r request, vector uint32) { c.session.Send(noPath(r, vector)) }

// noPath is a reply with the constraints that could not be met, if any are given.
func noPath(r request, vector uint32, unmet ...pcep.Body) pcep.Message {
	object := &pcep.NoPath{Unsatisfied: len(unmet) > 0}
	if vector != 0 {
		object.TLVs = pcep.TLVs{pcep.Uint32TLV(pcep.TLVNoPathVector, vector)}
	}
	return response(r, append([]pcep.Body{object}, unmet...)...)
}

func response(r request, bodies ...pcep.Body) pcep.Message {
	head := []pcep.Body{&pcep.RP{Flags: r.RP.Flags &^ pcep.RPLoose, RequestID: r.RP.RequestID, TLVs: r.RP.TLVs}}
	if lsp := pcep.First[*pcep.LSP](r.Objects); lsp != nil {
		head = append(head, &pcep.LSP{PLSPID: lsp.PLSPID, Flags: lsp.Flags})
	}
	msg := pcep.NewMessage(pcep.MsgPCRep, append(head, bodies...)...)
	msg.Objects[0].Mandatory = true
	return msg
}

// reply returns the PCRep, and its path if it has one.
func (c *Controller) reply(r request, w *wish) (pcep.Message, []pcep.Hop) {
	g := c.net.Graph
	var vector uint32
	var ok bool
	if w.From, ok = g.At(r.EndPoints.Source); !ok {
		vector |= unknownSource
	}
	if w.To, ok = g.At(r.EndPoints.Destination); !ok {
		vector |= unknownDestination
	}
	if vector != 0 {
		return noPath(r, vector), nil
	}
	path, err := w.compute(g)
	if none, ok := errors.AsType[*te.NoPath](err); ok {
		return noPath(r, 0, unmet(r.Objects, none.Obstacle)...), nil
	}
	hops := Hops(g, path)
	bodies := []pcep.Body{&pcep.ERO{Hops: hops}}
	if r.RP.Flags&pcep.RPSupplyObjective != 0 {
		bodies = append(bodies, &pcep.ObjectiveFunction{Code: pcep.MinimumCostPath})
	}
	if w.Bandwidth > 0 {
		bodies = append(bodies, &pcep.Bandwidth{BytesPerSecond: float32(w.Bandwidth) / 8})
	}
	costs := map[topology.Metric]uint64{
		topology.IGP: path.Costs.IGP, topology.TE: path.Costs.TE, topology.Hops: path.Costs.Hops, topology.Delay: uint64(path.Costs.Delay.Microseconds()),
	}
	for _, o := range r.Objects {
		if m, ok := o.Body.(*pcep.Metric); ok && m.Computed && metricsByType[m.Type] != "" {
			bodies = append(bodies, &pcep.Metric{Type: m.Type, Computed: true, Value: float32(costs[metricsByType[m.Type]])})
		}
	}
	return response(r, bodies...), hops
}

func unmet(objects []pcep.Object, obstacle te.Obstacle) (bodies []pcep.Body) {
	classes := map[te.Obstacle]pcep.Class{
		te.NoBandwidth: pcep.ClassBandwidth, te.OutOfBounds: pcep.ClassMetric, te.NoDelay: pcep.ClassMetric,
		te.WrongAffinities: pcep.ClassLSPA, te.Excluded: pcep.ClassXRO,
	}
	for _, o := range objects {
		if class, ok := classes[obstacle]; ok && o.Body.Kind().Class == class {
			bodies = append(bodies, o.Body)
		}
	}
	return bodies
}
