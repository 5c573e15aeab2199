package pcep

// XRO is the exclude route object (RFC 5521). In its hops, Loose is the X bit:
// the exclusion is only desired. A PrefixHop's Flags is the attribute.
type XRO struct {
	// Flags has F, for an LSP that has failed, in its lowest bit.
	Flags uint16
	Hops  []Hop
}

// Kind implements Body.
func (*XRO) Kind() Kind { return Kind{ClassXRO, 1} }

func (x *XRO) encode(e *encoder) {
	e.u32(uint32(x.Flags))
	e.hops(x.Hops)
}

func decodeXRO(_ uint8, b []byte) Body { return &XRO{Flags: be.Uint16(b[2:]), Hops: decodeHops(b[4:])} }

// SRLGHop is a shared risk link group, in an XRO.
type SRLGHop uint32

func (h SRLGHop) encode(e *encoder) uint8 {
	const attributeSRLG = 2
	e.u32(uint32(h))
	e.u16(attributeSRLG)
	return hopSRLG
}
