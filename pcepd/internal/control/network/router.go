package network

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// frrMaxHops is where FRR cuts an ERO, without a word.
const frrMaxHops = 9

// Router is one PCC in a Network. A value of it is safe to hand to a worker.
type Router struct {
	*Network
	ID      string
	Address netip.Addr
	// Declared is nil for a PCC that no PCCPeer declares.
	Declared *settings.Peer
	// Node is ted.None if the TED has no node for the PCC.
	Node ted.NodeIndex
	Capabilities
}

// In returns the same PCC in another network.
func (r Router) In(n *Network) Router {
	r.Network, r.Node = n, n.nodeOf(r.ID, r.Address)
	r.Declared, _ = n.Settings.Match(r.ID, r.Address)
	return r
}

// Stored returns a PCC as any instance can see it. Of its capabilities it has only the limits on SIDs.
func (n *Network) Stored(id string, status *store.Status) Router {
	return Router{ID: id, Address: status.Addr(), Capabilities: Capabilities{msd: int(status.MSD), srv6MSD: int(status.SRv6MSD)}}.In(n)
}

// NodeName returns the name of the PCC's node, or "".
func (r Router) NodeName() string {
	if r.Node == ted.None {
		return ""
	}
	return r.TED.Nodes[r.Node].Name
}

// PeerName returns the name of the PCC's PCCPeer, or else its ID.
func (r Router) PeerName() string {
	if r.Declared != nil {
		return r.Declared.Name
	}
	return r.ID
}

// Profile returns the profile that the PCC's PCCPeer sets, or "".
func (r Router) Profile() settings.Profile {
	return cmp.Or(r.Declared, &settings.Peer{}).Profile
}

// HeadEnd returns where an LSP with a source address begins: there, or else at the PCC. It may be ted.None.
func (r Router) HeadEnd(source netip.Addr) ted.NodeIndex {
	if r.TED != nil {
		if node, ok := r.TED.At(source); ok {
			return node
		}
	}
	return r.Node
}

// MaxSIDs returns the most SIDs that the PCC can impose on a path, or 0 for any
// number. For SRv6 the IGP's word counts before the Open's (RFC 9603 section 5.1).
func (r Router) MaxSIDs(setup pcep.SetupType) int {
	switch {
	case setup == pcep.SetupSR:
		return r.maxLabels()
	case setup != pcep.SetupSRv6:
		return 0
	case r.Node != ted.None:
		return cmp.Or(int(r.TED.Nodes[r.Node].SRv6MSD), r.srv6MSD)
	}
	return r.srv6MSD
}

// maxLabels returns the most labels that the PCC can be sent, or 0 for any. RFC 8664
// section 5.1 has the IGP's figure replace the Open's, and also forbids exceeding the Open's.
func (r Router) maxLabels() int {
	msd := r.msd
	if r.Node != ted.None && r.TED.Nodes[r.Node].MSD != 0 && (msd == 0 || int(r.TED.Nodes[r.Node].MSD) < msd) {
		msd = int(r.TED.Nodes[r.Node].MSD)
	}
	if r.LikeFRR && (msd == 0 || msd > frrMaxHops) {
		return frrMaxHops
	}
	return msd
}

// Capabilities is what a session's Opens allow.
type Capabilities struct {
	// Flags are those that both sides set.
	Flags pcep.StatefulFlags
	// The setup types. PCECC means that the session has label synchronization.
	SR, SRv6, RSVP, PCECC bool
	// SRPolicy and JunosPolicy are the two forms of the SR Policy association.
	SRPolicy, JunosPolicy bool
	// LikeFRR is an Open that lists SR alone, and no SR Policy association.
	LikeFRR bool
	// msd and srv6MSD are 0 if there is no limit.
	msd, srv6MSD int
}

// CapabilitiesOf reads a PCC's Open.
func CapabilitiesOf(open *pcep.Open, flags pcep.StatefulFlags) Capabilities {
	listed, _ := open.SetupCapability()
	sr, hasSR := open.SRCapability()
	associations := open.AssociationTypes()
	c := Capabilities{
		Flags: flags, SR: hasSR, RSVP: listed == nil || slices.Contains(listed.Types, pcep.SetupRSVP),
		SRPolicy: slices.Contains(associations, pcep.AssociationSRPolicy), JunosPolicy: slices.Contains(associations, lspstate.AssociationJuniperPolicy),
	}
	c.LikeFRR = c.SR && !c.RSVP && !c.SRPolicy && !c.JunosPolicy
	if srv6, _ := open.SRv6Capability(); srv6 != nil {
		c.SRv6, c.srv6MSD = true, int(srv6.MSD)
	}
	if !sr.UnlimitedMSD {
		c.msd = int(sr.MSD)
	}
	return c
}

// Limits returns store.Status.MSD and SRv6MSD.
func (c Capabilities) Limits() (msd, srv6MSD uint8) {
	return uint8(Router{Node: ted.None, Capabilities: c}.maxLabels()), uint8(c.srv6MSD)
}
