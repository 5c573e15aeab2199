package pcep

// TLVType is a PCEP TLV type indicator.
type TLVType uint16

// The TLV types that this package reads or writes.
const (
	TLVNoPathVector            TLVType = 1
	TLVStatefulCapability      TLVType = 16
	TLVSymbolicPathName        TLVType = 17
	TLVIPv4LSPIdentifiers      TLVType = 18
	TLVIPv6LSPIdentifiers      TLVType = 19
	TLVLSPErrorCode            TLVType = 20
	TLVDBVersion               TLVType = 23
	TLVSpeakerEntityID         TLVType = 24
	TLVSRCapability            TLVType = 26
	TLVPathSetupType           TLVType = 28
	TLVExtendedAssociationID   TLVType = 31
	TLVPathSetupTypeCapability TLVType = 34
	TLVAssociationTypeList     TLVType = 35
	TLVPathBinding             TLVType = 55
	TLVSRPolicyCapability      TLVType = 71
)

// TLV is a TLV without its padding. What the value means depends on the
// enclosing object, whose methods read it.
type TLV struct {
	Type  TLVType
	Value []byte
}

// TLVs is the TLVs of one object, in order.
type TLVs []TLV

// Get returns the value of the first TLV of a type.
func (tlvs TLVs) Get(t TLVType) ([]byte, bool) {
	for _, tlv := range tlvs {
		if tlv.Type == t {
			return tlv.Value, true
		}
	}
	return nil, false
}

func (tlvs TLVs) uint32(t TLVType) (uint32, bool) {
	if v, _ := tlvs.Get(t); len(v) == 4 {
		return be.Uint32(v), true
	}
	return 0, false
}

// Uint32TLV returns a TLV whose value is one number, such as LSP-ERROR-CODE.
func Uint32TLV(t TLVType, v uint32) TLV { return TLV{t, be.AppendUint32(nil, v)} }

// cutTLV never looks at padding: IOS XR fills it with stale bytes. The last
// sub-TLV of a TLV may have none (RFC 8408 section 3).
func cutTLV(b []byte) (tlv TLV, rest []byte, ok bool) {
	if len(b) < headerLen {
		return TLV{}, nil, false
	}
	end := headerLen + int(be.Uint16(b[2:]))
	if end > len(b) {
		return TLV{}, nil, false
	}
	return TLV{TLVType(be.Uint16(b)), b[headerLen:end:end]}, b[min(padded(end), len(b)):], true
}

// ParseTLVs reads the TLVs in the body of an Unknown or Vendor object. If one
// overruns b, it returns those before it and false.
func ParseTLVs(b []byte) (tlvs TLVs, ok bool) {
	// They are gathered on the stack, so that the result takes one allocation.
	few := make(TLVs, 0, 8)
	for ok = true; ok && len(b) > 0; {
		var tlv TLV
		if tlv, b, ok = cutTLV(b); ok {
			few = append(few, tlv)
		}
	}
	return append(tlvs, few...), ok
}

// decodeTLVs is for bytes that checkTLVs has passed.
func decodeTLVs(b []byte) TLVs {
	tlvs, _ := ParseTLVs(b)
	return tlvs
}

// tlvs appends TLVs. A value that is too long fails the length check of the enclosing object.
func (e *encoder) tlvs(tlvs TLVs) {
	for _, tlv := range tlvs {
		e.u16(uint16(tlv.Type))
		e.u16(uint16(len(tlv.Value)))
		e.bytes(tlv.Value)
		e.pad(len(tlv.Value))
	}
}

func (e *encoder) pad(n int) {
	var zeros [3]byte
	e.bytes(zeros[:padded(n)-n])
}
