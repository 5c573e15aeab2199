package pcep

import (
	"bytes"
	"slices"
)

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
