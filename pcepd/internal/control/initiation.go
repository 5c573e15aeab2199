package control

import (
	"encoding/binary"
	"hash/crc32"
	"slices"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// initiation is the PCInitiate for an intent's LSP, or once that has a PLSP-ID, its PCUpd.
type initiation struct {
	*Controller
	spec   *settings.Intent
	name   string
	ends   *pcep.EndPoints
	hops   []pcep.Hop
	plspID uint32
	// lspID says which of a PCECC LSP's circuits to use.
	lspID uint16
}

func (r initiation) message(srpID uint32) pcep.Message {
	lsp := &pcep.LSP{PLSPID: r.plspID, Flags: pcep.LSPDelegate | pcep.LSPAdministrative}
	t, bodies := pcep.MsgPCUpd, []pcep.Body{srp(srpID, r.spec.SetupType), lsp}
	if r.plspID == 0 {
		lsp.TLVs = pcep.TLVs{{Type: pcep.TLVSymbolicPathName, Value: []byte(r.name)}}
		t, bodies = pcep.MsgPCInitiate, append(bodies, r.ends)
	}
	if r.lspID != 0 {
		// canMake has seen to it that the ends are of one family.
		identifiers, _ := pcep.LSPIdentifiers{
			Sender: r.ends.Source, LSPID: r.lspID, TunnelID: uint16(r.plspID), ExtendedTunnelID: r.ends.Source, Endpoint: r.ends.Destination,
		}.TLV()
		lsp.TLVs = append(lsp.TLVs, identifiers)
	}
	ero := &pcep.ERO{Hops: r.hops}
	// RFC 8697 has the association before the path in a PCUpd, and after it in a PCInitiate.
	switch standard := r.spec.Color != 0 && r.standardColor(); {
	case standard && t == pcep.MsgPCUpd:
		bodies = append(bodies, r.association(), ero)
	case standard:
		bodies = append(bodies, ero, r.association())
	default:
		bodies = append(bodies, ero)
	}
	if bits := r.spec.Constraints.Bandwidth; bits > 0 || t == pcep.MsgPCUpd && r.intents[r.name].Bandwidth > 0 {
		bodies = append(bodies, &pcep.Bandwidth{BytesPerSecond: float32(bits) / 8})
	}
	if r.spec.Color != 0 && !r.standardColor() {
		bodies = append(bodies, r.ciscoColor())
	}
	return pcep.NewMessage(t, bodies...)
}

var be = binary.BigEndian

const defaultPreference = 100

// association is RFC 9862 section 4.
func (r initiation) association() *pcep.Association {
	const tlvCandidatePathID, originPCEP = 57, 10
	// The origin, an originator with neither AS nor address, and a discriminator.
	candidate := make([]byte, 24, 28)
	candidate[0] = originPCEP
	return &pcep.Association{Type: pcep.AssociationSRPolicy, ID: 1, Source: r.ends.Source, TLVs: pcep.TLVs{
		{Type: pcep.TLVExtendedAssociationID, Value: slices.Concat(be.AppendUint32(nil, r.spec.Color), r.ends.Destination.AsSlice())},
		{Type: tlvCandidatePathID, Value: be.AppendUint32(candidate, crc32.ChecksumIEEE([]byte(r.name)))},
	}}
}

// ciscoColor has the colour first, which is all that FRR reads.
func (r initiation) ciscoColor() *pcep.Vendor {
	const cisco, colorTLV, preferenceTLV = 9, 1<<16 | 4, 3<<16 | 4
	var data []byte
	for _, word := range []uint32{colorTLV, r.spec.Color, preferenceTLV, defaultPreference} {
		data = be.AppendUint32(data, word)
	}
	return &pcep.Vendor{Enterprise: cisco, Data: data}
}
