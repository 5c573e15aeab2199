package pcep

import (
	"fmt"
	"net/netip"
)

// MaxPLSPID is the highest PLSP-ID that fits in its 20 bits.
const MaxPLSPID = 1<<20 - 1

// LSPFlags are the 12 flag bits of the LSP object.
type LSPFlags uint16

// The flags of RFC 8231 and 8281.
const (
	LSPDelegate       LSPFlags = 0x01
	LSPSync           LSPFlags = 0x02
	LSPRemove         LSPFlags = 0x04
	LSPAdministrative LSPFlags = 0x08
	LSPCreate         LSPFlags = 0x80

	operationalMask LSPFlags = 0x70
)

// Has reports whether all of flags are set.
func (f LSPFlags) Has(flags LSPFlags) bool { return f&flags == flags }

// Operational returns the O field.
func (f LSPFlags) Operational() Operational { return Operational(f & operationalMask >> 4) }

// WithOperational returns f with another O field.
func (f LSPFlags) WithOperational(o Operational) LSPFlags {
	return f&^operationalMask | LSPFlags(o)<<4&operationalMask
}

// Operational is the operational status of an LSP.
type Operational uint8

// The values of RFC 8231 section 7.3.
const (
	OperDown Operational = iota
	OperUp
	OperActive
	OperGoingDown
	OperGoingUp
)

func (o Operational) String() string {
	if names := [...]string{"Down", "Up", "Active", "GoingDown", "GoingUp"}; int(o) < len(names) {
		return names[o]
	}
	return fmt.Sprintf("Reserved%d", uint8(o))
}

// LSP is the LSP object (RFC 8231 section 7.3).
type LSP struct {
	PLSPID uint32
	Flags  LSPFlags
	TLVs   TLVs
}

// Kind implements Body.
func (*LSP) Kind() Kind { return Kind{ClassLSP, 1} }

func (l *LSP) encode(e *encoder) {
	if l.PLSPID > MaxPLSPID {
		e.fail("PLSP-ID %d does not fit in 20 bits", l.PLSPID)
	}
	e.u32(l.PLSPID<<12 | uint32(l.Flags&0xfff))
	e.tlvs(l.TLVs)
}

func decodeLSP(_ uint8, b []byte) Body {
	word := be.Uint32(b)
	return &LSP{PLSPID: word >> 12, Flags: LSPFlags(word & 0xfff), TLVs: decodeTLVs(b[4:])}
}

// Name returns the symbolic path name, which is arbitrary bytes, or "".
func (l *LSP) Name() string {
	name, _ := l.TLVs.Get(TLVSymbolicPathName)
	return string(name)
}

// DBVersion returns the LSP-DB-VERSION TLV, which may hold a reserved value.
func (l *LSP) DBVersion() (DBVersion, bool) { return l.TLVs.dbVersion() }

// ErrorCode returns the LSP-ERROR-CODE TLV (RFC 8231 section 7.3.3).
func (l *LSP) ErrorCode() (uint32, bool) { return l.TLVs.uint32(TLVLSPErrorCode) }

// LSPIdentifiers is the IPv4 or IPv6 LSP-IDENTIFIERS TLV (RFC 8231 section 7.3.1).
type LSPIdentifiers struct {
	Sender           netip.Addr
	LSPID, TunnelID  uint16
	ExtendedTunnelID netip.Addr
	Endpoint         netip.Addr
}

// TLV encodes ids. It fails unless the three addresses are of one family.
func (ids LSPIdentifiers) TLV() (TLV, error) {
	var e encoder
	ipv6 := ids.Sender.Is6()
	e.address(ids.Sender, ipv6)
	e.u16(ids.LSPID)
	e.u16(ids.TunnelID)
	e.address(ids.ExtendedTunnelID, ipv6)
	e.address(ids.Endpoint, ipv6)
	if ipv6 {
		return TLV{TLVIPv6LSPIdentifiers, e.b}, e.err
	}
	return TLV{TLVIPv4LSPIdentifiers, e.b}, e.err
}

// Identifiers returns the first LSP-IDENTIFIERS TLV of either family.
func (l *LSP) Identifiers() (LSPIdentifiers, bool) {
	for _, tlv := range l.TLVs {
		if isIdentifiers(tlv) && validLength(ClassLSP, tlv) {
			v := tlv.Value
			n := (len(v) - 4) / 3
			return LSPIdentifiers{
				Sender: addressOf(v[:n]), LSPID: be.Uint16(v[n:]), TunnelID: be.Uint16(v[n+2:]),
				ExtendedTunnelID: addressOf(v[n+4 : 2*n+4]), Endpoint: addressOf(v[2*n+4:]),
			}, true
		}
	}
	return LSPIdentifiers{}, false
}

func isIdentifiers(tlv TLV) bool {
	return tlv.Type == TLVIPv4LSPIdentifiers || tlv.Type == TLVIPv6LSPIdentifiers
}

// SRPRemove is the R flag of the SRP object (RFC 8281 section 5.2).
const SRPRemove uint32 = 0x1

// SRP is the stateful request parameters object (RFC 8231 section 7.2).
type SRP struct {
	Flags uint32
	// ID is 0 in a report that answers no request.
	ID   uint32
	TLVs TLVs
}

// Kind implements Body.
func (*SRP) Kind() Kind { return Kind{ClassSRP, 1} }

// SetupType returns the LSP's path setup type.
func (s *SRP) SetupType() SetupType { return s.TLVs.setupType() }

func (s *SRP) encode(e *encoder) {
	e.u32(s.Flags)
	e.u32(s.ID)
	e.tlvs(s.TLVs)
}

func decodeSRP(_ uint8, b []byte) Body {
	return &SRP{Flags: be.Uint32(b), ID: be.Uint32(b[4:]), TLVs: decodeTLVs(b[8:])}
}
