package pcep

import (
	"fmt"
	"slices"
)

// SetupType is a path setup type (RFC 8408).
type SetupType uint8

// The path setup types of RFC 8408, 8664, 9050 and 9603.
const (
	SetupRSVP  SetupType = 0
	SetupSR    SetupType = 1
	SetupPCECC SetupType = 2
	SetupSRv6  SetupType = 3
)

func (t SetupType) String() string {
	if names := [...]string{"RSVP", "SR", "PCECC", "SRv6"}; int(t) < len(names) {
		return names[t]
	}
	return fmt.Sprintf("PST%d", uint8(t))
}

// TLV returns t as a PATH-SETUP-TYPE TLV.
func (t SetupType) TLV() TLV { return Uint32TLV(TLVPathSetupType, uint32(t)) }

func (tlvs TLVs) setupType() SetupType {
	v, _ := tlvs.uint32(TLVPathSetupType)
	return SetupType(v)
}

// SetupCapability is the PATH-SETUP-TYPE-CAPABILITY TLV (RFC 8408 section 3).
type SetupCapability struct {
	Types   []SetupType
	SubTLVs TLVs
}

// TLV encodes c. Its length excludes the padding of the last sub-TLV or of the list (RFC 8408 section 3).
func (c SetupCapability) TLV() TLV {
	var e encoder
	e.u8(0, 0, 0, uint8(len(c.Types)))
	for _, t := range c.Types {
		e.u8(uint8(t))
	}
	if len(c.SubTLVs) > 0 {
		e.pad(len(c.Types))
		e.tlvs(c.SubTLVs)
		last := len(c.SubTLVs[len(c.SubTLVs)-1].Value)
		e.b = e.b[:len(e.b)-padded(last)+last]
	}
	return TLV{TLVPathSetupTypeCapability, e.b}
}

// SetupCapability returns the path setup types of the speaker, or nil if it
// lists none. A length that counts the final padding is accepted: FRR sends it.
func (o *Open) SetupCapability() (*SetupCapability, error) {
	v, ok := o.TLVs.Get(TLVPathSetupTypeCapability)
	if !ok {
		return nil, nil
	}
	if len(v) < 4 || v[3] == 0 || 4+int(v[3]) > len(v) {
		return nil, Errorf(ErrMalformedObject, "PATH-SETUP-TYPE-CAPABILITY has no whole list of types")
	}
	c, end := &SetupCapability{}, 4+int(v[3])
	for _, t := range v[4:end] {
		c.Types = append(c.Types, SetupType(t))
	}
	if c.SubTLVs, ok = ParseTLVs(v[min(padded(end), len(v)):]); !ok {
		return nil, Errorf(ErrMalformedObject, "a sub-TLV overruns PATH-SETUP-TYPE-CAPABILITY")
	}
	return c, nil
}

// SRCapability is the SR-PCE-CAPABILITY sub-TLV (RFC 8664 section 4.1.2).
type SRCapability struct {
	ResolvesNAI  bool // N
	UnlimitedMSD bool // X
	MSD          uint8
}

// TLV encodes c.
func (c SRCapability) TLV() TLV {
	return TLV{TLVSRCapability, []byte{0, 0, bit[uint8](c.ResolvesNAI, 2) | bit[uint8](c.UnlimitedMSD, 1), c.MSD}}
}

// SRCapability returns the speaker's SR capability: the sub-TLV of RFC 8664,
// or else the top-level TLV of its drafts, which many routers still send.
func (o *Open) SRCapability() (SRCapability, bool) {
	v, ok := o.TLVs.uint32(TLVSRCapability)
	if c, _ := o.SetupCapability(); c != nil && slices.Contains(c.Types, SetupSR) {
		if nested, found := c.SubTLVs.uint32(TLVSRCapability); found {
			v, ok = nested, true
		}
	}
	return SRCapability{ResolvesNAI: v&0x200 != 0, UnlimitedMSD: v&0x100 != 0, MSD: uint8(v)}, ok
}
