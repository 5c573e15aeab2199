package initiation

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// colorEncoding is how a router reads an SR Policy's colour.
type colorEncoding uint8

const (
	// ciscoObject is the VENDOR-INFORMATION object, which FRR reads too.
	ciscoObject colorEncoding = iota
	rfc9862
	// junosAssociation is RFC 9862's association under the code points of older Junos.
	junosAssociation
)

func encodingOf(r network.Router) colorEncoding {
	switch profile := r.Profile(); {
	case profile == settings.Standard, profile == "" && r.SRPolicy:
		return rfc9862
	case profile == "" && r.JunosPolicy:
		return junosAssociation
	}
	return ciscoObject
}

// check returns why the router must not be asked to create or update an LSP, or nil.
func check(r network.Router, spec *settings.Intent, ends *pcep.EndPoints, create bool) error {
	supported := map[pcep.SetupType]bool{pcep.SetupRSVP: r.RSVP, pcep.SetupSR: r.SR, pcep.SetupSRv6: r.SRv6, pcep.SetupPCECC: r.PCECC}
	switch {
	case !r.Flags.Has(pcep.LSPInstantiation | pcep.LSPUpdate):
		return errors.New("the router does not take PCE-initiated LSPs")
	case !supported[spec.SetupType] && spec.SetupType == pcep.SetupPCECC:
		return errors.New("the session has no label synchronization: both the SyncPolicy and the router must offer it")
	case !supported[spec.SetupType]:
		return fmt.Errorf("the router does not advertise setup type %v", spec.SetupType)
	case ends.Source.Is6() != ends.Destination.Is6():
		return errors.New("the two router IDs are of different families")
	case ends.Source.Is6() && r.LikeFRR && r.Profile() != settings.Standard:
		return errors.New("the router looks like FRR, which crashes on IPv6 end points; if it is not, set its profile to Standard")
	case r.MaxSIDs(pcep.SetupSR) != 0 && len(spec.Labels) > r.MaxSIDs(pcep.SetupSR):
		return fmt.Errorf("%d labels are more than the router's maximum SID depth of %d", len(spec.Labels), r.MaxSIDs(pcep.SetupSR))
	case create && (spec.SetupType == pcep.SetupSR || spec.SetupType == pcep.SetupSRv6) && spec.Color == 0 && r.SRPolicy && encodingOf(r) == rfc9862:
		return errors.New("the router takes an SR path only as part of an SR Policy (RFC 9862 section 4), so the intent needs a color")
	}
	return nil
}

// message is the PCInitiate for an intent's LSP, or once that has a PLSP-ID, its PCUpd.
type message struct {
	router network.Router
	spec   *settings.Intent
	record *store.Intent
	ends   *pcep.EndPoints
	ero    []pcep.Hop
	// lspID says which of a PCECC LSP's paths to use.
	lspID uint16
	// resize means that the router may have another bandwidth, which even 0 must replace.
	resize bool
}

func (m message) build() pcep.Message {
	plspID := m.record.PLSPID
	lsp := &pcep.LSP{PLSPID: plspID, Flags: pcep.LSPDelegate | pcep.LSPAdministrative}
	t, bodies := pcep.MsgPCUpd, []pcep.Body{srp(m.spec.SetupType), lsp}
	if plspID == 0 {
		lsp.TLVs = pcep.TLVs{{Type: pcep.TLVSymbolicPathName, Value: []byte(m.record.LSPName)}}
		t, bodies = pcep.MsgPCInitiate, append(bodies, m.ends)
	}
	if m.lspID != 0 {
		// check has seen to it that the ends are of one family.
		identifiers, _ := pcep.LSPIdentifiers{
			Sender: m.ends.Source, LSPID: m.lspID, TunnelID: uint16(plspID), ExtendedTunnelID: m.ends.Source, Endpoint: m.ends.Destination,
		}.TLV()
		lsp.TLVs = append(lsp.TLVs, identifiers)
	}
	ero, encoding := &pcep.ERO{Hops: m.ero}, encodingOf(m.router)
	// RFC 8697 has the association before the path in a PCUpd, and after it in a PCInitiate.
	switch associated := m.spec.Color != 0 && encoding != ciscoObject; {
	case associated && t == pcep.MsgPCUpd:
		bodies = append(bodies, m.association(encoding), ero)
	case associated:
		bodies = append(bodies, ero, m.association(encoding))
	default:
		bodies = append(bodies, ero)
	}
	if bits := m.spec.Constraints.Bandwidth; bits > 0 || t == pcep.MsgPCUpd && (m.record.Bandwidth > 0 || m.resize) {
		bodies = append(bodies, &pcep.Bandwidth{BytesPerSecond: float32(bits) / 8})
	}
	if m.spec.Color != 0 && encoding == ciscoObject {
		bodies = append(bodies, m.ciscoColor())
	}
	return pcep.NewMessage(t, bodies...)
}

func srp(setup pcep.SetupType) *pcep.SRP {
	if setup == pcep.SetupRSVP {
		return &pcep.SRP{}
	}
	return &pcep.SRP{TLVs: pcep.TLVs{setup.TLV()}}
}

var be = binary.BigEndian

const defaultPreference = 100

// association is RFC 9862 section 4.
func (m message) association(encoding colorEncoding) *pcep.Association {
	const tlvCandidatePathID, junosCandidatePathID, junosPreference, originPCEP = 57, 65508, 65509, 10
	policy := slices.Concat(be.AppendUint32(nil, m.spec.Color), m.ends.Destination.AsSlice())
	// The origin, an originator with neither AS nor address, and a discriminator.
	candidate := make([]byte, 24, 28)
	candidate[0] = originPCEP
	candidate = be.AppendUint32(candidate, crc32.ChecksumIEEE([]byte(m.record.LSPName)))
	if encoding == junosAssociation {
		return &pcep.Association{Type: lspstate.AssociationJuniperPolicy, Source: m.ends.Source, TLVs: pcep.TLVs{
			{Type: lspstate.TLVJuniperPolicyID, Value: policy}, {Type: junosCandidatePathID, Value: candidate}, pcep.Uint32TLV(junosPreference, defaultPreference),
		}}
	}
	return &pcep.Association{Type: pcep.AssociationSRPolicy, ID: 1, Source: m.ends.Source, TLVs: pcep.TLVs{
		{Type: pcep.TLVExtendedAssociationID, Value: policy}, {Type: tlvCandidatePathID, Value: candidate},
	}}
}

// ciscoColor has the colour first, which is all that FRR reads.
func (m message) ciscoColor() *pcep.Vendor {
	const cisco, colorTLV, preferenceTLV = 9, 1<<16 | 4, 3<<16 | 4
	var data []byte
	for _, word := range []uint32{colorTLV, m.spec.Color, preferenceTLV, defaultPreference} {
		data = be.AppendUint32(data, word)
	}
	return &pcep.Vendor{Enterprise: cisco, Data: data}
}
