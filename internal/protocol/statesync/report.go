package statesync

import (
	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// A PCRpt between PCEs has all the paths of one tunnel, and replaces what the
// receiver had of it. Each is the router's own report (section 3.3), except in
// its LSP object:
//
//   - The first TLVs are the owner's SPEAKER-ENTITY-ID and the sender's LSP-DB-VERSION.
//   - The router's LSP-DB-VERSION, if any, has become an ORIGINAL-LSP-DB-VERSION.
//   - The name is always there.
//   - D means that the sender sub-delegates the LSP (section 3.5).

const (
	headerLen = 4
	// lspHeaderLen is an LSP object without its TLVs.
	lspHeaderLen = 8
	versionLen   = 8
)

// forwarded is what a sender adds to a router's reports.
type forwarded struct {
	owner   string
	version pcep.DBVersion
	// flags replaces S and D.
	flags pcep.LSPFlags
}

// fits reports whether a tunnel is sure to fit in one message.
func fits(owner string, t lspdb.Tunnel) bool {
	size := headerLen + len(t)
	for range t.Paths() {
		size += 3*headerLen + padded(len(owner)) + versionLen + padded(len(t.Name()))
	}
	return size <= pcep.MaxMessageLen
}

// appendTunnel appends the PCRpt for a tunnel that fits.
func (c CodePoints) appendTunnel(b []byte, f forwarded, t lspdb.Tunnel) []byte {
	message := len(b)
	b = append(b, 1<<5, byte(pcep.MsgPCRpt), 0, 0)
	for _, report := range t.Paths() {
		before, lsp, after := splitAtLSP(report)
		b = append(b, before...)
		object, named := len(b), false
		b = append(b, lsp[:headerLen]...)
		b = be.AppendUint32(b, be.Uint32(lsp[headerLen:])&^uint32(pcep.LSPSync|pcep.LSPDelegate)|uint32(f.flags))
		b = appendTLV(b, pcep.TLVSpeakerEntityID, f.owner)
		b = be.AppendUint64(append(b, 0, byte(pcep.TLVDBVersion), 0, versionLen), uint64(f.version))
		for tlv, rest := cutTLV(lsp[lspHeaderLen:]); tlv != nil; tlv, rest = cutTLV(rest) {
			named = named || tlv.kind() == pcep.TLVSymbolicPathName
			b = tlv.appendRenumbered(b, pcep.TLVDBVersion, c.OriginalVersionTLV)
		}
		if !named && len(t.Name()) > 0 {
			b = appendTLV(b, pcep.TLVSymbolicPathName, t.Name())
		}
		b = append(setLength(b, object), after...)
	}
	return setLength(b, message)
}

// removal removes every path of a tunnel: its LSP-IDENTIFIERS are all zero (RFC 8231 section 7.3).
func removal(f forwarded, plspID uint32) pcep.Message {
	tlvs := pcep.TLVs{ownerTLV(f.owner), f.version.TLV(), {Type: pcep.TLVIPv4LSPIdentifiers, Value: make([]byte, 16)}}
	return pcep.NewMessage(pcep.MsgPCRpt, &pcep.LSP{PLSPID: plspID, Flags: f.flags | pcep.LSPRemove, TLVs: tlvs}, &pcep.ERO{})
}

func endOfSync(version pcep.DBVersion) pcep.Message {
	return pcep.NewMessage(pcep.MsgPCRpt, &pcep.LSP{TLVs: pcep.TLVs{version.TLV()}}, &pcep.ERO{})
}

func ownerTLV(owner string) pcep.TLV {
	return pcep.TLV{Type: pcep.TLVSpeakerEntityID, Value: []byte(owner)}
}

// appendOriginal appends the router's report that a forwarded one was made from, and returns its owner.
// A later SPEAKER-ENTITY-ID is the router's own word on who created the LSP (RFC 8281 section 5.3.2).
func (c CodePoints) appendOriginal(b, report []byte) (original, owner []byte) {
	before, lsp, after := splitAtLSP(report)
	b = append(b, before...)
	object, versioned := len(b), false
	b = append(b, lsp[:headerLen]...)
	b = be.AppendUint32(b, be.Uint32(lsp[headerLen:])&^uint32(pcep.LSPSync))
	for tlv, rest := cutTLV(lsp[lspHeaderLen:]); tlv != nil; tlv, rest = cutTLV(rest) {
		switch {
		case tlv.kind() == pcep.TLVSpeakerEntityID && owner == nil:
			owner = tlv.value()
		case tlv.kind() == pcep.TLVDBVersion && !versioned:
			versioned = true
		default:
			b = tlv.appendRenumbered(b, c.OriginalVersionTLV, pcep.TLVDBVersion)
		}
	}
	return append(setLength(b, object), after...), owner
}

// splitAtLSP takes a report that pcep.Reports has passed, and so has an LSP object.
func splitAtLSP(report []byte) (before, lsp, after []byte) {
	for at := 0; ; {
		end := at + int(be.Uint16(report[at+2:]))
		if pcep.Class(report[at]) == pcep.ClassLSP && report[at+1]>>4 == 1 {
			return report[:at], report[at:end], report[end:]
		}
		at = end
	}
}

// rawTLV is a TLV with its header and padding.
type rawTLV []byte

func cutTLV(b []byte) (rawTLV, []byte) {
	if len(b) < headerLen {
		return nil, nil
	}
	end := headerLen + padded(int(be.Uint16(b[2:])))
	return b[:end], b[end:]
}

func (t rawTLV) kind() pcep.TLVType { return pcep.TLVType(be.Uint16(t)) }
func (t rawTLV) value() []byte      { return t[headerLen:][:be.Uint16(t[2:])] }

// appendRenumbered appends t, with the type to if it is a version of the type from.
func (t rawTLV) appendRenumbered(b []byte, from, to pcep.TLVType) []byte {
	if t.kind() == from && len(t.value()) == versionLen {
		return append(be.AppendUint16(b, uint16(to)), t[2:]...)
	}
	return append(b, t...)
}

func appendTLV[T string | []byte](b []byte, t pcep.TLVType, value T) []byte {
	b = append(be.AppendUint16(be.AppendUint16(b, uint16(t)), uint16(len(value))), value...)
	return append(b, make([]byte, padded(len(value))-len(value))...)
}

// setLength completes the message or object that begins at start and ends b.
func setLength(b []byte, start int) []byte {
	be.PutUint16(b[start+2:], uint16(len(b)-start))
	return b
}

func padded(n int) int { return (n + 3) &^ 3 }
