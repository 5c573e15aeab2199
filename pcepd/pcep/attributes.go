package pcep

import "net/netip"

// Bandwidth is the BANDWIDTH object (RFC 5440 section 7.7).
type Bandwidth struct {
	// Existing marks the bandwidth that an LSP has, not the one asked for.
	Existing       bool
	BytesPerSecond float32
}

// Kind implements Body.
func (b *Bandwidth) Kind() Kind        { return Kind{ClassBandwidth, 1 + bit[uint8](b.Existing, 1)} }
func (b *Bandwidth) encode(e *encoder) { e.f32(b.BytesPerSecond) }

func decodeBandwidth(objectType uint8, b []byte) Body {
	return &Bandwidth{Existing: objectType == 2, BytesPerSecond: floatOf(b)}
}

// MetricType says what a METRIC object measures.
type MetricType uint8

// The metric types of RFC 5440, 8233 and 8664.
const (
	MetricIGP      MetricType = 1
	MetricTE       MetricType = 2
	MetricHops     MetricType = 3
	MetricSIDDepth MetricType = 11
	MetricDelay    MetricType = 12
)

// Metric is the METRIC object (RFC 5440 section 7.8).
type Metric struct {
	Type     MetricType
	Bound    bool // B
	Computed bool // C
	Value    float32
}

// Kind implements Body.
func (*Metric) Kind() Kind { return Kind{ClassMetric, 1} }

func (m *Metric) encode(e *encoder) {
	e.u8(0, 0, bit[uint8](m.Bound, 1)|bit[uint8](m.Computed, 2), uint8(m.Type))
	e.f32(m.Value)
}

func decodeMetric(_ uint8, b []byte) Body {
	return &Metric{Type: MetricType(b[3]), Bound: b[2]&1 != 0, Computed: b[2]&2 != 0, Value: floatOf(b[4:])}
}

// LSPA is the LSP attributes object (RFC 5440 section 7.11).
type LSPA struct {
	ExcludeAny, IncludeAny, IncludeAll uint32
	SetupPriority, HoldingPriority     uint8
	// Flags has L, local protection, in its lowest bit.
	Flags uint8
	TLVs  TLVs
}

// Kind implements Body.
func (*LSPA) Kind() Kind { return Kind{ClassLSPA, 1} }

func (a *LSPA) encode(e *encoder) {
	e.u32(a.ExcludeAny)
	e.u32(a.IncludeAny)
	e.u32(a.IncludeAll)
	e.u8(a.SetupPriority, a.HoldingPriority, a.Flags, 0)
	e.tlvs(a.TLVs)
}

func decodeLSPA(_ uint8, b []byte) Body {
	return &LSPA{
		ExcludeAny: be.Uint32(b), IncludeAny: be.Uint32(b[4:]), IncludeAll: be.Uint32(b[8:]),
		SetupPriority: b[12], HoldingPriority: b[13], Flags: b[14], TLVs: decodeTLVs(b[16:]),
	}
}

// AssociationSRPolicy is the association type of an SR Policy (RFC 9862).
const AssociationSRPolicy uint16 = 6

// Association is the ASSOCIATION object (RFC 8697 section 6.1).
type Association struct {
	// Flags has R, removal, in its lowest bit.
	Flags    uint16
	Type, ID uint16
	Source   netip.Addr
	TLVs     TLVs
}

// Kind implements Body.
func (a *Association) Kind() Kind { return Kind{ClassAssociation, familyType(a.Source)} }

// Color returns the colour of an SR Policy association.
func (a *Association) Color() (uint32, bool) {
	if v, _ := a.TLVs.Get(TLVExtendedAssociationID); a.Type == AssociationSRPolicy && len(v) >= 4 {
		return be.Uint32(v), true
	}
	return 0, false
}

func (a *Association) encode(e *encoder) {
	e.u16(0)
	e.u16(a.Flags)
	e.u16(a.Type)
	e.u16(a.ID)
	e.address(a.Source, a.Source.Is6())
	e.tlvs(a.TLVs)
}

func decodeAssociation(objectType uint8, b []byte) Body {
	end := 12
	if objectType == 2 {
		end = 24
	}
	return &Association{
		Flags: be.Uint16(b[2:]), Type: be.Uint16(b[4:]), ID: be.Uint16(b[6:]),
		Source: addressOf(b[8:end]), TLVs: decodeTLVs(b[end:]),
	}
}

// Vendor is the VENDOR-INFORMATION object (RFC 7470).
type Vendor struct {
	Enterprise uint32
	Data       []byte
}

// Kind implements Body.
func (*Vendor) Kind() Kind { return Kind{ClassVendor, 1} }

// Color returns the SR Policy colour in Cisco's encoding, which FRR shares.
func (v *Vendor) Color() (uint32, bool) {
	const cisco, colorTLV = 9, 1
	if v.Enterprise != cisco {
		return 0, false
	}
	tlvs, _ := ParseTLVs(v.Data)
	return tlvs.uint32(colorTLV)
}

func (v *Vendor) encode(e *encoder) {
	e.u32(v.Enterprise)
	e.bytes(v.Data)
}

func decodeVendor(_ uint8, b []byte) Body { return &Vendor{Enterprise: be.Uint32(b), Data: b[4:]} }
