package relay

import (
	"encoding/binary"
	"fmt"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// The relay edits messages as bytes, so that all that it does not edit arrives as
// it was sent. Package pcep has checked every length before these functions run.

// headerLen is that of a message, an object and a TLV alike.
const headerLen = 4

// The offsets of fields from the start of their object.
const (
	srpIDAt   = headerLen + 4
	lspWordAt = headerLen
	lspTLVsAt = headerLen + 4
)

var be = binary.BigEndian

func is(object []byte, class pcep.Class) bool {
	return pcep.Class(object[0]) == class && object[1]>>4 == 1
}

// appendFrame appends a message with these objects, which fit.
func appendFrame(dst []byte, t pcep.MessageType, body []byte) []byte {
	return append(be.AppendUint16(append(dst, 1<<5, byte(t)), uint16(headerLen+len(body))), body...)
}

// mapSRPIDs returns a copy of a message, with each SRP-ID replaced.
func mapSRPIDs(frame pcep.Frame, replace func(uint32) uint32) []byte {
	out := append([]byte(nil), frame...)
	for _, object := range lspdb.Objects(out[headerLen:]) {
		if is(object, pcep.ClassSRP) {
			be.PutUint32(object[srpIDAt:], replace(be.Uint32(object[srpIDAt:])))
		}
	}
	return out
}

// rewrite is what the relay puts into a router's report.
type rewrite struct {
	srpID uint32
	sync  bool
	// version is left out if it is 0. The router's own is always removed.
	version pcep.DBVersion
	// name is added if the report has none: a router may give it only once in a session.
	name []byte
}

// appendReport appends a PCRpt with one report.
func appendReport(dst, report []byte, with rewrite) (pcep.Frame, error) {
	start, hasSRP := len(dst), false
	dst = appendFrame(dst, pcep.MsgPCRpt, nil)
	for _, object := range lspdb.Objects(report) {
		switch {
		case is(object, pcep.ClassSRP):
			hasSRP, dst = true, append(dst, object...)
			be.PutUint32(dst[len(dst)-len(object)+srpIDAt:], with.srpID)
		case is(object, pcep.ClassLSP):
			if !hasSRP && with.srpID != 0 {
				dst = be.AppendUint32(append(dst, byte(pcep.ClassSRP), 1<<4, 0, srpIDAt+4, 0, 0, 0, 0), with.srpID)
			}
			dst = appendLSP(dst, object, with)
		default:
			dst = append(dst, object...)
		}
	}
	if n := len(dst) - start; n > pcep.MaxMessageLen {
		return dst[:start], fmt.Errorf("a report of %d bytes leaves no room in a message for its name and version", len(report))
	}
	be.PutUint16(dst[start+2:], uint16(len(dst)-start))
	return dst, nil
}

func appendLSP(dst, object []byte, with rewrite) []byte {
	start, word := len(dst), be.Uint32(object[lspWordAt:])&^uint32(pcep.LSPSync)
	if with.sync {
		word |= uint32(pcep.LSPSync)
	}
	dst = be.AppendUint32(append(dst, object[:headerLen]...), word)
	for tlvs := object[lspTLVsAt:]; len(tlvs) > 0; {
		t, length := pcep.TLVType(be.Uint16(tlvs)), int(be.Uint16(tlvs[2:]))
		tlv := tlvs[:headerLen+(length+3)&^3]
		tlvs = tlvs[len(tlv):]
		switch isName := t == pcep.TLVSymbolicPathName; {
		case t == pcep.TLVDBVersion, isName && length == 0 && len(with.name) > 0:
			continue
		case isName:
			with.name = nil
		}
		dst = append(dst, tlv...)
	}
	if n := len(with.name); n > 0 {
		dst = be.AppendUint16(be.AppendUint16(dst, uint16(pcep.TLVSymbolicPathName)), uint16(n))
		dst = append(append(dst, with.name...), make([]byte, -n&3)...)
	}
	if with.version != 0 {
		dst = be.AppendUint16(be.AppendUint16(dst, uint16(pcep.TLVDBVersion)), 8)
		dst = be.AppendUint64(dst, uint64(with.version))
	}
	be.PutUint16(dst[start+2:], uint16(len(dst)-start))
	return dst
}

// blank is a report with all-zero identifiers and an empty ERO. With the R flag it
// removes every path of a tunnel (RFC 8231 section 7.3.1), and with PLSP-ID 0 it
// is the end-of-sync marker (section 5.6).
func blank(plspID uint32, flags pcep.LSPFlags) []byte {
	lsp := &pcep.LSP{PLSPID: plspID, Flags: flags, TLVs: pcep.TLVs{{Type: pcep.TLVIPv4LSPIdentifiers, Value: make([]byte, 16)}}}
	// The PLSP-ID was read from 20 bits, so this cannot fail.
	report, _ := pcep.AppendObjects(nil, []pcep.Object{{Body: lsp}, {Body: &pcep.ERO{}}})
	return report
}
