package lspstate

import (
	"cmp"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// Constraints is all that a path must meet, for a delegated LSP or a request.
type Constraints struct {
	topology.Constraints
	// MSD is the tighter of the session's and the LSP's own SID depth, or 0 for any.
	MSD int
	// XRO and IRO are as the router sent them. In an XRO, a Loose hop is only desired.
	XRO, IRO []pcep.Hop
	Groups   []Group
	// Computed is the metric types whose value a reply must carry (RFC 5440 section 7.8).
	Computed []pcep.MetricType
	// Unsupported is the first constraint that must be honoured and that the path
	// search cannot honour. Its code answers a PCReq, and its Cause is the reason
	// for returning a delegation.
	Unsupported *pcep.Error
}

const (
	classBandwidthUtilization pcep.Class   = 35 // RFC 8233
	tlvSRAlgorithm            pcep.TLVType = 66 // draft-ietf-pce-sid-algo
	// maxRepeated is the longest report whose attributes leave room in a PCUpd for a new ERO.
	maxRepeated = pcep.MaxMessageLen - 8<<10
)

// Constraints reads the newest path's intended attributes and associations.
// The P flag means nothing in a report (RFC 9753 section 1), so whatever is
// known to be a constraint must be honoured.
func (l *LSP) Constraints(sessionMSD int) Constraints {
	p := l.Newest()
	if p == nil {
		return Constraints{}
	}
	r := newReader(p.Setup, sessionMSD)
	if p.multipath {
		r.refuse(unsupported("several segment lists in one LSP"))
	}
	if len(p.Report) > maxRepeated {
		r.refuse(unsupported("%d bytes of attributes, which a PCUpd has no room to repeat", len(p.Report)))
	}
	attributes := p.requested()
	r.readGoals(attributes)
	for _, o := range attributes {
		if fault := r.read(o.Body); constrains(o) {
			r.refuse(fault)
		}
	}
	for _, a := range p.Associations {
		r.refuse(r.association(a))
	}
	return r.Constraints
}

// constrains reports whether an object of a report must be honoured.
func constrains(o pcep.Object) bool {
	if m, ok := o.Body.(*pcep.Metric); ok {
		return m.Bound || !m.Computed
	}
	switch o.Body.Kind().Class {
	case pcep.ClassLSPA, pcep.ClassMetric, pcep.ClassIRO, pcep.ClassXRO, pcep.ClassObjectiveFunction, pcep.ClassAssociation, classBandwidthUtilization:
		return true
	case pcep.ClassVendor: // names and colours; routers set P on them
		return false
	default:
		return o.Mandatory
	}
}

// ReadRequest reads a PCReq's request. It honours every constraint that it can.
// One that it cannot is an error only with the P flag (RFC 5440 section 7.2).
func ReadRequest(request pcep.Request, sessionMSD int) Constraints {
	r := newReader(request.RP.SetupType(), sessionMSD)
	r.request = true
	var p Path
	for _, o := range request.Objects {
		p.addAttribute(o, false)
		if m, ok := o.Body.(*pcep.Metric); ok && m.Type == pcep.MetricSIDDepth && m.Bound && sessionMSD != 0 && m.Value > float32(sessionMSD) {
			// RFC 8664 section 4.5
			r.refuse(pcep.Errorf(pcep.ErrMSDExceeded, "a SID depth of %v is more than the session's %d", m.Value, sessionMSD))
		}
		if fault := r.read(o.Body); o.Mandatory {
			r.refuse(fault)
		}
	}
	r.readGoals(p.requested())
	return r.Constraints
}

// reader gathers Constraints from objects.
type reader struct {
	Constraints
	setup   pcep.SetupType
	request bool
}

func newReader(setup pcep.SetupType, sessionMSD int) reader {
	r := reader{setup: setup}
	switch setup {
	case pcep.SetupRSVP:
	case pcep.SetupSR, pcep.SetupSRv6:
		r.MSD = sessionMSD
	default:
		r.refuse(pcep.Errorf(pcep.ErrUnsupportedSetupType, "this PCE computes no %v paths", setup))
	}
	return r
}

func (r *reader) refuse(fault *pcep.Error) {
	if r.Unsupported == nil {
		r.Unsupported = fault
	}
}

func unsupported(format string, args ...any) *pcep.Error {
	return pcep.Errorf(pcep.ErrUnsupportedParameter, "this PCE cannot honour "+format, args...)
}

// readGoals takes the bandwidth and the metric to minimize.
func (r *reader) readGoals(attributes Attributes) {
	bits, _ := attributes.Bandwidth()
	r.Bandwidth, r.Metric = wholeBits(bits), topology.IGP
	if m := objective(attributes); m != nil {
		r.Metric = cmp.Or(metricsByType[m.Type], topology.Labels)
	}
}

// read takes one object, and returns why it cannot be honoured, or nil.
func (r *reader) read(body pcep.Body) *pcep.Error {
	switch o := body.(type) {
	case *pcep.RP:
		if o.Flags&pcep.RPBidirectional != 0 {
			return unsupported("a bidirectional path")
		}
	case *pcep.Metric:
		return r.metric(o)
	case *pcep.LSPA:
		return r.lspa(o)
	case *pcep.XRO:
		return r.exclude(o.Hops)
	case *pcep.IRO:
		return r.include(o.Hops)
	case *pcep.Association:
		return r.association(o)
	case *pcep.ObjectiveFunction:
		if o.Code != pcep.MinimumCostPath {
			return unsupported("objective function %d", o.Code)
		}
	case *pcep.Vendor, *pcep.Unknown:
		kind := body.Kind()
		return pcep.Errorf(pcep.ErrUnsupportedClass, "this PCE cannot honour an object of class %d and type %d", kind.Class, kind.Type)
	}
	return nil
}
