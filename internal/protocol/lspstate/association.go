package lspstate

import (
	"encoding/binary"
	"net/netip"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Association types. The last two are SR Policy associations from before RFC 9862.
const (
	AssociationProtection    uint16 = 1 // RFC 8745
	AssociationDisjoint      uint16 = 2 // RFC 8800
	AssociationCiscoPolicy   uint16 = 20
	AssociationJuniperPolicy uint16 = 65505
)

// The TLVs of an ASSOCIATION object.
const (
	tlvGlobalSource   pcep.TLVType = 30 // RFC 8697
	tlvPathProtection pcep.TLVType = 38 // RFC 8745
	// TLVJuniperPolicyID has the colour and end point in an AssociationJuniperPolicy.
	TLVJuniperPolicyID pcep.TLVType = 65507
)

// associationRemoval is the R flag (RFC 8697 section 6.1).
const associationRemoval = 0x1

var be = binary.BigEndian

func isSRPolicy(a *pcep.Association) bool {
	return a.Type == pcep.AssociationSRPolicy || a.Type == AssociationCiscoPolicy || a.Type == AssociationJuniperPolicy
}

// readPolicy finds the colour, and the end points if nothing else gave them
// (RFC 9862 section 4.4). An association outranks Cisco's vendor object.
func (p *Path) readPolicy() {
	for _, a := range p.Associations {
		id, ok := a.TLVs.Get(pcep.TLVExtendedAssociationID)
		if !ok && a.Type == AssociationJuniperPolicy {
			id, _ = a.TLVs.Get(TLVJuniperPolicyID)
		}
		if !isSRPolicy(a) || len(id) < 4 {
			continue
		}
		p.Color = new(be.Uint32(id))
		// An unspecified end point means steering by colour alone.
		if end, ok := netip.AddrFromSlice(id[4:]); ok && !end.IsUnspecified() && !p.Destination.IsValid() {
			p.Source, p.Destination = a.Source, end
		}
		return
	}
	for _, o := range p.Intended {
		if vendor, ok := o.Body.(*pcep.Vendor); ok {
			if color, ok := vendor.Color(); ok {
				p.Color = new(color)
				return
			}
		}
	}
}

// Group is an LSP's membership of a protection or disjoint association.
type Group struct {
	// Type, ID, Source, GlobalSource and Extended identify the group (RFC 8697 section 6.1.4).
	Type, ID     uint16
	Source       netip.Addr
	GlobalSource uint32
	Extended     string
	// Protecting is the P flag of RFC 8745: this is not the working LSP.
	Protecting bool
	// Flags is the DISJOINTNESS-CONFIGURATION TLV of RFC 8800.
	Flags uint32
}

func groupOf(a *pcep.Association) Group {
	word := func(t pcep.TLVType) uint32 {
		if v, _ := a.TLVs.Get(t); len(v) == 4 {
			return be.Uint32(v)
		}
		return 0
	}
	extended, _ := a.TLVs.Get(pcep.TLVExtendedAssociationID)
	return Group{
		Type: a.Type, ID: a.ID, Source: a.Source, GlobalSource: word(tlvGlobalSource), Extended: string(extended),
		Protecting: word(tlvPathProtection)&1 != 0, Flags: word(pcep.TLVDisjointnessConfiguration),
	}
}
