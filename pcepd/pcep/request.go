package pcep

import "net/netip"

// The flags of the RP object, above the priority in the low three bits.
const (
	RPReoptimization  uint32 = 0x08 // R
	RPBidirectional   uint32 = 0x10 // B
	RPLoose           uint32 = 0x20 // O
	RPSupplyObjective uint32 = 0x80 // S, of RFC 5541
)

// RP is the request parameters object (RFC 5440 section 7.4).
type RP struct {
	Flags     uint32
	RequestID uint32
	TLVs      TLVs
}

// Kind implements Body.
func (*RP) Kind() Kind { return Kind{ClassRP, 1} }

// SetupType returns the path setup type asked for.
func (r *RP) SetupType() SetupType { return r.TLVs.setupType() }

func (r *RP) encode(e *encoder) {
	e.u32(r.Flags)
	e.u32(r.RequestID)
	e.tlvs(r.TLVs)
}

func decodeRP(_ uint8, b []byte) Body {
	return &RP{Flags: be.Uint32(b), RequestID: be.Uint32(b[4:]), TLVs: decodeTLVs(b[8:])}
}

// NoPath is the NO-PATH object (RFC 5440 section 7.5).
type NoPath struct {
	NatureOfIssue uint8
	// Unsatisfied is the C flag: the constraints that failed follow.
	Unsatisfied bool
	TLVs        TLVs
}

// Kind implements Body.
func (*NoPath) Kind() Kind { return Kind{ClassNoPath, 1} }

func (n *NoPath) encode(e *encoder) {
	e.u8(n.NatureOfIssue, bit[uint8](n.Unsatisfied, 0x80), 0, 0)
	e.tlvs(n.TLVs)
}

func decodeNoPath(_ uint8, b []byte) Body {
	return &NoPath{NatureOfIssue: b[0], Unsatisfied: b[1]&0x80 != 0, TLVs: decodeTLVs(b[4:])}
}

// EndPoints is the END-POINTS object (RFC 5440 section 7.6). Both addresses
// are of one family.
type EndPoints struct{ Source, Destination netip.Addr }

// Kind implements Body.
func (p *EndPoints) Kind() Kind { return Kind{ClassEndPoints, familyType(p.Source)} }

func (p *EndPoints) encode(e *encoder) {
	e.address(p.Source, p.Source.Is6())
	e.address(p.Destination, p.Source.Is6())
}

func decodeEndPoints(_ uint8, b []byte) Body {
	return &EndPoints{Source: addressOf(b[:len(b)/2]), Destination: addressOf(b[len(b)/2:])}
}

// SVEC is the synchronization vector object (RFC 5440 section 7.13).
type SVEC struct {
	// Flags asks for link (1), node (2) or SRLG (4) diversity.
	Flags      uint32
	RequestIDs []uint32
}

// Kind implements Body.
func (*SVEC) Kind() Kind { return Kind{ClassSVEC, 1} }

func (s *SVEC) encode(e *encoder) {
	e.u32(s.Flags)
	for _, id := range s.RequestIDs {
		e.u32(id)
	}
}

func decodeSVEC(_ uint8, b []byte) Body {
	s := &SVEC{Flags: be.Uint32(b)}
	for b = b[4:]; len(b) > 0; b = b[4:] {
		s.RequestIDs = append(s.RequestIDs, be.Uint32(b))
	}
	return s
}

// LoadBalancing is the LOAD-BALANCING object (RFC 5440 section 7.16).
type LoadBalancing struct {
	MaxLSPs      uint8
	MinBandwidth float32
}

// Kind implements Body.
func (*LoadBalancing) Kind() Kind { return Kind{ClassLoadBalancing, 1} }

func (l *LoadBalancing) encode(e *encoder) {
	e.u8(0, 0, 0, l.MaxLSPs)
	e.f32(l.MinBandwidth)
}

func decodeLoadBalancing(_ uint8, b []byte) Body {
	return &LoadBalancing{MaxLSPs: b[3], MinBandwidth: floatOf(b[4:])}
}

// MinimumCostPath is the objective function of a plain shortest path.
const MinimumCostPath uint16 = 1

// ObjectiveFunction is the OF object (RFC 5541).
type ObjectiveFunction struct {
	Code uint16
	TLVs TLVs
}

// Kind implements Body.
func (*ObjectiveFunction) Kind() Kind { return Kind{ClassObjectiveFunction, 1} }

func (f *ObjectiveFunction) encode(e *encoder) {
	e.u32(uint32(f.Code) << 16)
	e.tlvs(f.TLVs)
}

func decodeObjectiveFunction(_ uint8, b []byte) Body {
	return &ObjectiveFunction{Code: be.Uint16(b), TLVs: decodeTLVs(b[4:])}
}
