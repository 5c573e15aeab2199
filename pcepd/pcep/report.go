package pcep

import (
	"bytes"
	"slices"
)

// Report is one state report of a PCRpt (RFC 8231 section 6.1): its bytes, and the
// few fields that a database needs to index it. DecodeObjects gives the rest.
type Report struct {
	// Bytes is the report's objects as they came.
	Bytes []byte
	// Name is empty if the report has none.
	Name           []byte
	DBVersion      DBVersion
	SRPID          uint32
	PLSPID         uint32
	Flags          LSPFlags
	LSPID          uint16
	SetupType      SetupType
	HasDBVersion   bool
	HasIdentifiers bool
}

// EndOfSync reports whether r is the end-of-synchronization marker.
func (r *Report) EndOfSync() bool { return r.PLSPID == 0 && !r.Flags.Has(LSPSync) }

// Reports appends the reports of a PCRpt to dst: all of them, or on an error
// none. It allocates only to grow dst.
func Reports(dst []Report, pcrpt Frame) ([]Report, error) {
	out, b := dst, pcrpt[headerLen:]
	for first := true; first || len(b) > 0; first = false {
		out = append(out, Report{})
		r := &out[len(out)-1]
		if err := r.cut(b); err != nil {
			return dst, err
		}
		b = b[len(r.Bytes):]
	}
	return out, nil
}

// cut reads objects until the next report's SRP or LSP.
func (r *Report) cut(b []byte) error {
	var hasSRP, hasLSP, hasERO, srPath bool
	rest := b
	for len(rest) > 0 {
		class := Class(rest[0])
		if hasLSP && class == ClassLSP || (hasLSP || hasSRP) && class == ClassSRP {
			break
		}
		o, after, err := cutObject(rest)
		if err != nil {
			return err
		}
		rest = after
		switch o.kind {
		case Kind{ClassSRP, 1}:
			hasSRP = true
			r.readSRP(o.body)
		case Kind{ClassLSP, 1}:
			hasLSP = true
			r.readLSP(o.body)
		case Kind{ClassERO, 1}:
			hasERO = hasLSP
			srPath = len(o.body) > 0 && isSegment(o.body[0]&0x7f)
		}
	}
	r.Bytes = b[: len(b)-len(rest) : len(b)-len(rest)]
	switch {
	case !hasLSP:
		return Errorf(ErrLSPMissing, "a report has no LSP object")
	case r.PLSPID == 0: // the marker needs nothing more
		return nil
	case !hasERO:
		return Errorf(ErrEROMissing, "the report of PLSP-ID %d has no ERO", r.PLSPID)
	case r.SetupType == SetupRSVP && !srPath && !r.HasIdentifiers:
		return Errorf(ErrIdentifiersMissing, "the report of RSVP-TE PLSP-ID %d has no LSP-IDENTIFIERS", r.PLSPID)
	}
	return nil
}

func isSegment(hopType uint8) bool {
	return hopType == hopSR || hopType == hopSRv6 || hopType == hopDraftSR || hopType == hopDraftSRRRO
}

func (r *Report) readSRP(body []byte) {
	r.SRPID = be.Uint32(body[4:])
	for tlv, rest, ok := cutTLV(body[8:]); ok; tlv, rest, ok = cutTLV(rest) {
		if tlv.Type == TLVPathSetupType {
			r.SetupType = SetupType(tlv.Value[3])
			return
		}
	}
}

func (r *Report) readLSP(body []byte) {
	word := be.Uint32(body)
	r.PLSPID, r.Flags = word>>12, LSPFlags(word&0xfff)
	for tlv, rest, ok := cutTLV(body[4:]); ok; tlv, rest, ok = cutTLV(rest) {
		switch {
		case tlv.Type == TLVSymbolicPathName && r.Name == nil:
			r.Name = tlv.Value
		case tlv.Type == TLVDBVersion && !r.HasDBVersion:
			r.DBVersion, r.HasDBVersion = DBVersion(be.Uint64(tlv.Value)), true
		case isIdentifiers(tlv) && !r.HasIdentifiers:
			r.LSPID, r.HasIdentifiers = be.Uint16(tlv.Value[(len(tlv.Value)-4)/3:]), true
		}
	}
}

// SameState reports whether two Report.Bytes describe the same state of an LSP.
// It ignores what differs between two reports of one state: the SRP-ID, the SYNC
// flag, the LSP-DB version, the name, which may be left out, padding, the P and I
// flags, and the position and the withdrawal of associations and bindings.
func SameState(a, b []byte) bool {
	var bufA, bufB [256]byte
	var fewA, fewB [4][]byte
	stateA, setA := appendState(bufA[:0], fewA[:0], a)
	stateB, setB := appendState(bufB[:0], fewB[:0], b)
	slices.SortFunc(setA, bytes.Compare)
	slices.SortFunc(setB, bytes.Compare)
	return bytes.Equal(stateA, stateB) && slices.EqualFunc(setA, setB, bytes.Equal)
}

// appendState appends a report's associations and bindings to set, and the rest of its state to dst.
// It copies them: a reference in set would move every caller's report from its stack to the heap.
func appendState(dst []byte, set [][]byte, report []byte) ([]byte, [][]byte) {
	for len(report) > 0 {
		o, rest, err := cutObject(report)
		if err != nil {
			return append(dst, report...), set
		}
		report = rest
		switch o.kind {
		case Kind{ClassSRP, 1}:
			dst, set = appendStateTLVs(dst, set, o.body[8:])
		case Kind{ClassLSP, 1}:
			dst = be.AppendUint32(append(dst, uint8(ClassLSP)), be.Uint32(o.body)&^uint32(LSPSync))
			dst, set = appendStateTLVs(dst, set, o.body[4:])
		case Kind{ClassAssociation, 1}, Kind{ClassAssociation, 2}:
			if withdrawn := o.body[3]&1 != 0; !withdrawn {
				set = append(set, bytes.Clone(o.body))
			}
		default:
			dst = be.AppendUint16(append(dst, uint8(o.kind.Class), o.kind.Type), uint16(len(o.body)))
			dst = append(dst, o.body...)
		}
	}
	return dst, set
}

func appendStateTLVs(dst []byte, set [][]byte, b []byte) ([]byte, [][]byte) {
	for tlv, rest, ok := cutTLV(b); ok; tlv, rest, ok = cutTLV(rest) {
		impliedRSVP := tlv.Type == TLVPathSetupType && len(tlv.Value) == 4 && SetupType(tlv.Value[3]) == SetupRSVP
		switch {
		case tlv.Type == TLVDBVersion, tlv.Type == TLVSymbolicPathName, impliedRSVP:
		case tlv.Type == TLVPathBinding && len(tlv.Value) >= 4:
			if withdrawn := tlv.Value[1]&0x80 != 0; !withdrawn {
				set = append(set, bytes.Clone(tlv.Value))
			}
		default:
			// Class 0 is reserved, so a TLV is never taken for an object.
			dst = be.AppendUint16(append(dst, 0), uint16(tlv.Type))
			dst = append(be.AppendUint16(dst, uint16(len(tlv.Value))), tlv.Value...)
		}
	}
	return dst, set
}
