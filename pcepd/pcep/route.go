package pcep

import (
	"math"
	"net/netip"
)

// ERO is the explicit route object (RFC 5440 section 7.9).
type ERO struct{ Hops []Hop }

// RRO is the reported route object (RFC 5440 section 7.10).
type RRO struct{ Hops []Hop }

// IRO is the include route object (RFC 5440 section 7.12).
type IRO struct{ Hops []Hop }

// Kind implements Body.
func (*ERO) Kind() Kind { return Kind{ClassERO, 1} }

// Kind implements Body.
func (*RRO) Kind() Kind { return Kind{ClassRRO, 1} }

// Kind implements Body.
func (*IRO) Kind() Kind { return Kind{ClassIRO, 1} }

func (r *ERO) encode(e *encoder) { e.hops(r.Hops) }
func (r *RRO) encode(e *encoder) { e.hops(r.Hops) }
func (r *IRO) encode(e *encoder) { e.hops(r.Hops) }

func decodeERO(_ uint8, b []byte) Body { return &ERO{decodeHops(b)} }
func decodeRRO(_ uint8, b []byte) Body { return &RRO{decodeHops(b)} }
func decodeIRO(_ uint8, b []byte) Body { return &IRO{decodeHops(b)} }

// Hop is one subobject of a route.
type Hop struct {
	// Loose is the L bit. An RRO has none.
	Loose     bool
	Subobject Subobject
}

// Subobject is a PrefixHop, LabelHop, UnnumberedHop, ASHop, SRLGHop, SRHop, SRv6Hop or UnknownHop.
type Subobject interface {
	// encode appends what follows the subobject's header, and returns its type.
	encode(*encoder) uint8
}

const (
	hopIPv4       = 1
	hopIPv6       = 2
	hopLabel      = 3
	hopUnnumbered = 4
	hopDraftSR    = 5 // SR-ERO before RFC 8664
	hopDraftSRRRO = 6 // SR-RRO before RFC 8664
	hopAS         = 32
	hopSRLG       = 34
	hopSR         = 36
	hopSRv6       = 40
)

// PrefixHop is an IPv4 or IPv6 prefix (RFC 3209).
type PrefixHop struct {
	Prefix netip.Prefix
	// Flags describes local protection, in an RRO.
	Flags uint8
}

func (h PrefixHop) encode(e *encoder) uint8 {
	a := h.Prefix.Addr()
	e.address(a, a.Is6())
	e.u8(uint8(h.Prefix.Bits()), h.Flags)
	return familyType(a)
}

// LabelHop is a recorded label of 32 bits (RFC 3209).
type LabelHop struct {
	Flags, CType uint8
	Label        uint32
}

func (h LabelHop) encode(e *encoder) uint8 {
	e.u8(h.Flags, h.CType)
	e.u32(h.Label)
	return hopLabel
}

// UnnumberedHop is an unnumbered interface (RFC 3477).
type UnnumberedHop struct {
	Flags       uint8
	RouterID    netip.Addr
	InterfaceID uint32
	// Attribute says what is excluded, in an XRO (RFC 5521).
	Attribute uint8
}

func (h UnnumberedHop) encode(e *encoder) uint8 {
	e.u8(h.Flags, h.Attribute)
	e.address(h.RouterID, false)
	e.u32(h.InterfaceID)
	return hopUnnumbered
}

// ASHop is an autonomous system number (RFC 3209).
type ASHop uint16

func (h ASHop) encode(e *encoder) uint8 {
	e.u16(uint16(h))
	return hopAS
}

// UnknownHop is a subobject of an unknown type, or of a known type in an
// unknown shape. Data follows the two header bytes.
type UnknownHop struct {
	Type uint8
	Data []byte
}

func (h UnknownHop) encode(e *encoder) uint8 {
	e.bytes(h.Data)
	return h.Type
}

func (e *encoder) hops(hops []Hop) {
	for _, hop := range hops {
		start := len(e.b)
		e.u8(0, 0)
		hopType := hop.Subobject.encode(e)
		n := len(e.b) - start
		if n > math.MaxUint8 {
			e.fail("a subobject has %d bytes", n)
		}
		e.b[start], e.b[start+1] = hopType|bit[uint8](hop.Loose, 0x80), uint8(n)
	}
}

func decodeHops(b []byte) []Hop {
	if len(b) == 0 {
		return nil
	}
	n := 0
	for rest := b; len(rest) > 0; rest = rest[rest[1]:] {
		n++
	}
	hops := make([]Hop, 0, n)
	for ; len(b) > 0; b = b[b[1]:] {
		hops = append(hops, Hop{Loose: b[0]&0x80 != 0, Subobject: decodeSubobject(b[0]&0x7f, b[2:b[1]:b[1]])})
	}
	return hops
}

func decodeSubobject(hopType uint8, b []byte) Subobject {
	switch n := len(b); {
	case hopType == hopIPv4 && n == 6, hopType == hopIPv6 && n == 18:
		if prefix := netip.PrefixFrom(addressOf(b[:n-2]), int(b[n-2])); prefix.IsValid() {
			return PrefixHop{Prefix: prefix, Flags: b[n-1]}
		}
	case hopType == hopLabel && n == 6:
		return LabelHop{Flags: b[0], CType: b[1], Label: be.Uint32(b[2:])}
	case hopType == hopUnnumbered && n == 10:
		return UnnumberedHop{Flags: b[0], RouterID: addressOf(b[2:6]), InterfaceID: be.Uint32(b[6:]), Attribute: b[1]}
	case hopType == hopAS && n == 2:
		return ASHop(be.Uint16(b))
	case hopType == hopSRLG && n == 6:
		return SRLGHop(be.Uint32(b))
	case hopType == hopSR, hopType == hopDraftSR, hopType == hopDraftSRRRO:
		if hop, ok := decodeSRHop(b); ok {
			return hop
		}
	case hopType == hopSRv6:
		if hop, ok := decodeSRv6Hop(b); ok {
			return hop
		}
	}
	return UnknownHop{Type: hopType, Data: b}
}
