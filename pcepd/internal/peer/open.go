package peer

import (
	"fmt"
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/labelsync"
	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// openDelay is how long our Open waits for the PCC's, which says what version
// to offer (invariant 3).
const openDelay = time.Second

// srPolicyStateless is the L flag: we answer a PCReq for an SR Policy (RFC 9862 section 5.1).
const srPolicyStateless = 0x10

func (m *Machine) lateOpenDeadline() time.Time {
	if m.phase != awaitingOpen || m.session.Local != nil {
		return time.Time{}
	}
	return m.connected.Add(openDelay)
}

// maxLateOpens is how many sessions in a row are ended to get a router its labels.
// One that always waits for our Open then keeps its session, without them.
const maxLateOpens = 3

var errLateOpen = fmt.Errorf("this session has no labels: the router's Open took more than %v, and ours had gone", openDelay)

// countLateOpen notes whether our Open has gone without the labels that the PCC turns out to want.
func (m *Machine) countLateOpen() {
	status := &m.commits.status
	labels, _ := labelsync.WireOf(m.policy.LabelCodePoints).Read(m.session.Remote)
	if m.session.Local == nil || !labels.Capable || m.policy.LabelSync == "" {
		status.LateOpens = 0
		return
	}
	status.LateOpens++
	m.trouble(errLateOpen)
}

// retriesForLabels reports whether the session is to end once its LSPs are in sync.
func (m *Machine) retriesForLabels() bool {
	return m.commits.status.LateOpens > 0 && m.commits.status.LateOpens <= maxLateOpens
}

// flagsOf always has U: FRR closes without it.
func flagsOf(policy settings.Policy) pcep.StatefulFlags {
	flags := pcep.LSPUpdate | pcep.LSPInstantiation
	if policy.Avoidance {
		flags |= pcep.IncludeDBVersion
	}
	if policy.Avoidance && policy.Delta {
		flags |= pcep.DeltaLSPSync
	}
	if policy.TriggeredInitialSync {
		flags |= pcep.TriggeredInitialSync
	}
	if policy.TriggeredResync {
		flags |= pcep.TriggeredResync
	}
	return flags
}

// open builds our Open, with an LSP-DB version unless offer is 0.
func (m *Machine) open(policy settings.Policy, offer pcep.DBVersion, labels pcep.TLVs) *pcep.Open {
	tlvs := pcep.TLVs{flagsOf(policy).TLV()}
	if offer != 0 {
		tlvs = append(tlvs, offer.TLV())
	}
	if id := m.config.SpeakerEntityID; id != "" {
		tlvs = append(tlvs, pcep.TLV{Type: pcep.TLVSpeakerEntityID, Value: []byte(id)})
	}
	theirs := m.session.Remote
	if theirs == nil {
		theirs = unknownOpen
	}
	tlvs = slices.Concat(tlvs, setupTLVs(theirs, labels != nil), associationTLVs(theirs), labels, m.env.Proxy.openTLVs())
	return &pcep.Open{Keepalive: m.config.Keepalive, DeadTimer: m.config.DeadTimer, SessionID: m.env.SessionID, TLVs: tlvs}
}

// unknownOpen stands in for an Open that is late. It has every capability that we
// otherwise advertise only in answer, so a router loses none by being slow. SR is
// there in both forms, as RFC 8664 appendix A advises.
var unknownOpen = &pcep.Open{TLVs: pcep.TLVs{
	pcep.SRCapability{}.TLV(),
	pcep.SetupCapability{Types: []pcep.SetupType{pcep.SetupSR, pcep.SetupSRv6}, SubTLVs: pcep.TLVs{pcep.SRCapability{}.TLV()}}.TLV(),
	pcep.Uint32TLV(pcep.TLVSRPolicyCapability, 0),
	{Type: pcep.TLVAssociationTypeList, Value: []byte{0, byte(lspstate.AssociationProtection), 0, byte(lspstate.AssociationDisjoint)}},
}}

// setupTLVs advertises SR in the form that the PCC used: RFC 8664's sub-TLV, or
// its drafts' top-level TLV, with or without a list of setup types.
func setupTLVs(theirs *pcep.Open, pcecc bool) pcep.TLVs {
	sr := pcep.SRCapability{UnlimitedMSD: true}.TLV()
	ours := pcep.SetupCapability{Types: []pcep.SetupType{pcep.SetupRSVP, pcep.SetupSR}, SubTLVs: pcep.TLVs{sr}}
	listed, _ := theirs.SetupCapability()
	var tlvs pcep.TLVs
	if _, topLevel := theirs.TLVs.Get(pcep.TLVSRCapability); topLevel {
		if tlvs = append(tlvs, sr); listed == nil {
			return tlvs
		}
		if _, nested := listed.SubTLVs.Get(pcep.TLVSRCapability); !nested {
			ours.SubTLVs = nil
		}
	}
	if pcecc {
		ours.Types = append(ours.Types, pcep.SetupPCECC)
	}
	if listed != nil && slices.Contains(listed.Types, pcep.SetupSRv6) {
		ours.Types = append(ours.Types, pcep.SetupSRv6)
		ours.SubTLVs = append(ours.SubTLVs, pcep.SRv6Capability{}.TLV())
	}
	return append(tlvs, ours.TLV())
}

// checkSetupTypes is RFC 8408 section 5, and section 5.1 of RFC 8664 and of RFC 9603.
func checkSetupTypes(open *pcep.Open) error {
	listed, err := open.SetupCapability()
	if listed == nil {
		return err
	}
	if _, err := open.SRv6Capability(); err != nil {
		return err
	}
	sr, hasSR := open.SRCapability()
	_, nested := listed.SubTLVs.Get(pcep.TLVSRCapability)
	switch listsSR := slices.Contains(listed.Types, pcep.SetupSR); {
	case slices.Min(listed.Types) > pcep.SetupSRv6:
		return pcep.Errorf(pcep.ErrMismatchedSetupType, "no path setup type in common")
	case listsSR && !hasSR:
		return pcep.Errorf(pcep.ErrSRCapabilityMissing, "the Open lists SR without an SR capability")
	case listsSR && nested && sr.MSD == 0 && !sr.UnlimitedMSD:
		return pcep.Errorf(pcep.ErrZeroMSD, "the maximum SID depth is 0")
	}
	return nil
}
