package requests

import (
	"context"
	"errors"

	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/bandwidth"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/placement"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// The flags of the NO-PATH-VECTOR TLV (RFC 5440 section 7.5).
const (
	pceUnavailable     = 0x1
	unknownDestination = 0x2
	unknownSource      = 0x4
)

// Answer is a PCRep.
type Answer struct {
	Request *Request
	Message pcep.Message
	// Booking is nil if the answer can be sent at once. Otherwise Reply must be committed first.
	Booking *bandwidth.Booking
	Reply   store.Reply
}

// Answer computes a path. The batch must have a TED.
func (r *Request) Answer(ctx context.Context, b *placement.Batch, db *bandwidth.DB) Answer {
	n, c, a := b.Router.Paths(), &r.Constraints, Answer{Request: r}
	q, vector := r.query(n)
	if vector != 0 {
		a.Message = r.noPath(vector)
		return a
	}
	booking := &bandwidth.Booking{Relieves: ted.None}
	if b.Load != nil {
		a.Reply.PLSPID = r.replaces(ctx, b, db, q.From)
		booking.Held = db.Held(b.Router, a.Reply.PLSPID)
	}
	q.Booked = b.Load.Others(booking.Held)
	path, status, err := r.search(ctx, b, q)
	if none, ok := errors.AsType[*te.NoPath](err); ok {
		if none.Obstacle == te.NotDisjoint {
			vector = noDisjointPath
		}
		a.Message = r.noPath(vector, r.unmet(none.Obstacle)...)
		return a
	} else if fault, ok := errors.AsType[*pcep.Error](err); ok {
		a.Message = fault.About(r.RP).Answer()
		return a
	} else if err != nil {
		a.Message = r.Unavailable()
		return a
	}
	a.Message = r.reply(path, status)
	// The old path is not leaving its links: the router may not take the new one.
	if booking.Need = bandwidth.Of(n, path.Route, c.Bandwidth).Shared(booking.Held); b.Load == nil || !booking.Limited(n.Graph) {
		return a
	}
	if booking.Settled = booking.Held; !b.Load.Admits(booking) {
		a.Message = r.noPath(0, r.unmet(te.NoBandwidth)...)
		return a
	}
	b.Load.Add(booking)
	a.Booking, a.Reply.RequestID = booking, r.RP.RequestID
	a.Reply.Promise = store.Promise{From: uint64(n.Nodes[q.From].ID), Route: lspstate.AppendRoute(nil, path.ERO), Bits: c.Bandwidth}
	return a
}

// query also returns the NO-PATH-VECTOR of the ends that are unknown.
func (r *Request) query(n *te.Network) (te.Query, uint32) {
	var vector uint32
	from, ok := n.At(r.EndPoints.Source)
	if !ok {
		vector |= unknownSource
	}
	to, ok := n.At(r.EndPoints.Destination)
	if !ok {
		vector |= unknownDestination
	}
	return network.Query(from, to, r.RP.SetupType(), &r.Constraints), vector
}

func (r *Request) search(ctx context.Context, b *placement.Batch, q te.Query) (te.Path, uint32, error) {
	if r.set != nil {
		return r.searchDiverse(ctx, b, q)
	}
	path, err := b.Router.Paths().Search(ctx, q)
	return path, 0, err
}

// replaces returns the PLSP-ID of the LSP that the request is to reoptimize, or 0.
// A router that names it only by its RRO is believed as far as it has reported.
func (r *Request) replaces(ctx context.Context, b *placement.Batch, db *bandwidth.DB, from ted.NodeIndex) uint32 {
	if lsp := pcep.First[*pcep.LSP](r.Objects); lsp != nil {
		return lsp.PLSPID
	}
	rro := pcep.First[*pcep.RRO](r.Objects)
	if rro == nil || r.RP.Flags&pcep.RPReoptimization == 0 {
		return 0
	}
	bits := r.Constraints.Bandwidth
	for _, o := range r.Objects {
		if existing, ok := o.Body.(*pcep.Bandwidth); ok && existing.Existing {
			old := lspstate.ReadPath([]pcep.Object{o})
			bits = old.Bandwidth()
		}
	}
	n := b.Router.Paths()
	return db.Holder(ctx, b.Router, bandwidth.Of(n, n.Follow(from, rro.Hops), bits))
}

func (r *Request) reply(path te.Path, status uint32) pcep.Message {
	bodies := append(r.associations(status), &pcep.ERO{Hops: path.ERO})
	if r.RP.Flags&pcep.RPSupplyObjective != 0 {
		bodies = append(bodies, &pcep.ObjectiveFunction{Code: pcep.MinimumCostPath})
	}
	if bits := r.Constraints.Bandwidth; bits > 0 {
		bodies = append(bodies, &pcep.Bandwidth{BytesPerSecond: float32(bits) / 8})
	}
	for _, t := range r.Constraints.Computed { // RFC 5440 section 7.8
		bodies = append(bodies, &pcep.Metric{Type: t, Computed: true, Value: float32(cost(path, t))})
	}
	return r.response(bodies...)
}

func cost(path te.Path, t pcep.MetricType) uint64 {
	switch t {
	case pcep.MetricIGP:
		return path.Costs.IGP
	case pcep.MetricTE:
		return path.Costs.TE
	case pcep.MetricHops:
		return path.Costs.Hops
	case pcep.MetricDelay:
		return uint64(path.Costs.Delay.Microseconds())
	default: // the SID depth
		return uint64(len(path.Segments))
	}
}

// Unavailable returns the NO-PATH for a request that the PCE cannot work on.
func (r *Request) Unavailable() pcep.Message { return r.noPath(pceUnavailable) }

// noPath is a reply with the constraints that could not be met, if any are given.
func (r *Request) noPath(vector uint32, unmet ...pcep.Body) pcep.Message {
	object := &pcep.NoPath{Unsatisfied: len(unmet) > 0}
	if vector != 0 {
		object.TLVs = pcep.TLVs{pcep.Uint32TLV(pcep.TLVNoPathVector, vector)}
	}
	return r.response(append([]pcep.Body{object}, unmet...)...)
}

func (r *Request) response(bodies ...pcep.Body) pcep.Message {
	head := []pcep.Body{&pcep.RP{Flags: r.RP.Flags &^ pcep.RPLoose, RequestID: r.RP.RequestID, TLVs: r.RP.TLVs}}
	if lsp := pcep.First[*pcep.LSP](r.Objects); lsp != nil {
		head = append(head, &pcep.LSP{PLSPID: lsp.PLSPID, Flags: lsp.Flags})
	}
	msg := pcep.NewMessage(pcep.MsgPCRep, append(head, bodies...)...)
	msg.Objects[0].Mandatory = true
	return msg
}

var classesByObstacle = map[te.Obstacle]pcep.Class{
	te.NoBandwidth: pcep.ClassBandwidth, te.OutOfBounds: pcep.ClassMetric, te.NoDelay: pcep.ClassMetric,
	te.WrongAffinities: pcep.ClassLSPA, te.WrongProtection: pcep.ClassLSPA, te.Excluded: pcep.ClassXRO, te.MissedWaypoint: pcep.ClassIRO,
}

func (r *Request) unmet(obstacle te.Obstacle) (bodies []pcep.Body) {
	for _, o := range r.Objects {
		if class, ok := classesByObstacle[obstacle]; ok && o.Body.Kind().Class == class {
			bodies = append(bodies, o.Body)
		}
	}
	return bodies
}
