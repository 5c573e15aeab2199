package pcep

import "net/netip"

// NAIType is the format of a node or adjacency identifier.
type NAIType uint8

// The formats of RFC 8664 section 4.3.2.
const (
	NAIAbsent NAIType = iota
	NAIIPv4Node
	NAIIPv6Node
	NAIIPv4Adjacency
	NAIIPv6Adjacency
	NAIUnnumbered
	NAILinkLocal
)

// NAI identifies a node, by Local alone, or an adjacency.
type NAI struct {
	Type                            NAIType
	Local, Remote                   netip.Addr
	LocalInterface, RemoteInterface uint32
}

// naiShape says that a NAI is one end or two, each an address and perhaps an interface.
type naiShape struct{ ends, address, iface int }

var naiShapes = [...]naiShape{
	NAIIPv4Node: {1, 4, 0}, NAIIPv6Node: {1, 16, 0},
	NAIIPv4Adjacency: {2, 4, 0}, NAIIPv6Adjacency: {2, 16, 0},
	NAIUnnumbered: {2, 4, 4}, NAILinkLocal: {2, 16, 4},
}

func (e *encoder) nai(n NAI) {
	if int(n.Type) >= len(naiShapes) {
		e.fail("unknown NAI type %d", n.Type)
		return
	}
	shape := naiShapes[n.Type]
	addresses, ifaces := [2]netip.Addr{n.Local, n.Remote}, [2]uint32{n.LocalInterface, n.RemoteInterface}
	for end := range shape.ends {
		e.address(addresses[end], shape.address == 16)
		if shape.iface > 0 {
			e.u32(ifaces[end])
		}
	}
}

// decodeNAI decodes exactly b. If the F flag says that the NAI is absent, its type is ignored.
func decodeNAI(t NAIType, absent bool, b []byte) (NAI, bool) {
	if absent {
		return NAI{}, len(b) == 0
	}
	if t == NAIAbsent || int(t) >= len(naiShapes) {
		return NAI{}, false
	}
	shape := naiShapes[t]
	size := shape.address + shape.iface
	if len(b) != shape.ends*size {
		return NAI{}, false
	}
	var addresses [2]netip.Addr
	var ifaces [2]uint32
	for end := range shape.ends {
		addresses[end] = addressOf(b[end*size:][:shape.address])
		if shape.iface > 0 {
			ifaces[end] = be.Uint32(b[end*size+shape.address:])
		}
	}
	return NAI{t, addresses[0], addresses[1], ifaces[0], ifaces[1]}, true
}

// SRHop is an SR-ERO or SR-RRO subobject (RFC 8664 section 4.3.1).
type SRHop struct {
	NoSID bool // S
	// MPLS says that SID is a label stack entry, not an index (M).
	MPLS bool
	// WholeEntry says that the entry's TC, S and TTL count too (C).
	WholeEntry bool
	SID        uint32
	NAI        NAI
}

// SRLabel returns the segment of an MPLS label.
func SRLabel(label uint32) SRHop { return SRHop{MPLS: true, SID: label << 12} }

// Label returns the segment's MPLS label, if it has one.
func (h SRHop) Label() (uint32, bool) { return h.SID >> 12, h.MPLS && !h.NoSID }

func (h SRHop) encode(e *encoder) uint8 {
	e.u8(uint8(h.NAI.Type)<<4,
		bit[uint8](h.NAI.Type == NAIAbsent, 8)|bit[uint8](h.NoSID, 4)|bit[uint8](h.WholeEntry, 2)|bit[uint8](h.MPLS, 1))
	if !h.NoSID {
		e.u32(h.SID)
	}
	e.nai(h.NAI)
	return hopSR
}

func decodeSRHop(b []byte) (h SRHop, ok bool) {
	if len(b) < 6 {
		return h, false
	}
	flags, rest := b[1], b[2:]
	h = SRHop{NoSID: flags&4 != 0, WholeEntry: flags&2 != 0, MPLS: flags&1 != 0}
	if !h.NoSID {
		h.SID, rest = be.Uint32(rest), rest[4:]
	}
	h.NAI, ok = decodeNAI(NAIType(b[0]>>4), flags&8 != 0, rest)
	return h, ok
}

// SRv6Hop is an SRv6-ERO or SRv6-RRO subobject (RFC 9603 section 4.3.1).
type SRv6Hop struct {
	Verify   bool // V
	Behavior uint16
	// SID is the zero Addr if absent.
	SID netip.Addr
	NAI NAI
	// Structure is the eight bytes of the SID structure, or nil.
	Structure []byte
}

const sidStructureLen = 8

func (h SRv6Hop) encode(e *encoder) uint8 {
	e.u8(uint8(h.NAI.Type)<<4,
		bit[uint8](h.Verify, 8)|bit[uint8](h.Structure != nil, 4)|bit[uint8](h.NAI.Type == NAIAbsent, 2)|bit[uint8](!h.SID.IsValid(), 1),
		0, 0)
	e.u16(h.Behavior)
	if h.SID.IsValid() {
		e.address(h.SID, true)
	}
	e.nai(h.NAI)
	if h.Structure != nil && len(h.Structure) != sidStructureLen {
		e.fail("a SID structure has %d bytes", len(h.Structure))
	}
	e.bytes(h.Structure)
	return hopSRv6
}

func decodeSRv6Hop(b []byte) (h SRv6Hop, ok bool) {
	if len(b) < 6 {
		return h, false
	}
	flags, rest := b[1], b[6:]
	h = SRv6Hop{Verify: flags&8 != 0, Behavior: be.Uint16(b[4:])}
	if flags&1 == 0 {
		if len(rest) < 16 {
			return h, false
		}
		h.SID, rest = addressOf(rest[:16]), rest[16:]
	}
	if flags&4 != 0 {
		n := len(rest) - sidStructureLen
		if n < 0 {
			return h, false
		}
		rest, h.Structure = rest[:n], rest[n:]
	}
	h.NAI, ok = decodeNAI(NAIType(b[0]>>4), flags&2 != 0, rest)
	return h, ok
}
