package lspstate

import (
	"cmp"
	"slices"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Update returns the PCUpd that moves the LSP to ero. It repeats every association
// and intended attribute, because a router may replace what is missing with its
// defaults (RFC 8231 section 6.2).
func (l *LSP) Update(srpID uint32, ero []pcep.Hop) pcep.Message {
	m := l.updateHeader(srpID, pcep.LSPDelegate)
	for _, a := range l.Associations {
		m.Objects = append(m.Objects, pcep.Object{Body: a})
	}
	m.Objects = append(m.Objects, pcep.Object{Body: &pcep.ERO{Hops: ero}})
	if p := l.Newest(); p != nil {
		attributes := slices.DeleteFunc(p.requested(), func(o pcep.Object) bool { return o.Body.Kind().Class == classPathAttributes })
		slices.SortStableFunc(attributes, func(a, b pcep.Object) int { return cmp.Compare(position(a), position(b)) })
		for _, o := range attributes {
			m.Objects = append(m.Objects, pcep.Object{Mandatory: o.Mandatory, Body: o.Body})
		}
	}
	return m
}

// Return returns the empty PCUpd with D=0 that declines or returns the
// delegation (RFC 8231 sections 5.7.1 and 5.7.3).
func (l *LSP) Return(srpID uint32) pcep.Message {
	m := l.updateHeader(srpID, 0)
	m.Objects = append(m.Objects, pcep.Object{Body: &pcep.ERO{}})
	return m
}

// updateHeader repeats the A flag: without it, a PCUpd shuts the LSP down (RFC 8231 section 7.3).
func (l *LSP) updateHeader(srpID uint32, flags pcep.LSPFlags) pcep.Message {
	srp := &pcep.SRP{ID: srpID}
	if l.Setup != pcep.SetupRSVP {
		srp.TLVs = pcep.TLVs{l.Setup.TLV()}
	}
	if p := l.Newest(); p != nil && p.AdminUp {
		flags |= pcep.LSPAdministrative
	}
	return pcep.NewMessage(pcep.MsgPCUpd, srp, &pcep.LSP{PLSPID: l.PLSPID, Flags: flags})
}

// classPathAttributes describes the ERO after it (draft-ietf-pce-multipath), so it does not outlive that ERO.
const classPathAttributes pcep.Class = 45

// attributeOrder is the attribute-list of RFC 5440, as RFC 5521, 5541 and 8233 extend it.
var attributeOrder = []pcep.Class{
	pcep.ClassObjectiveFunction, pcep.ClassLSPA, pcep.ClassBandwidth, classBandwidthUtilization, pcep.ClassMetric, pcep.ClassIRO, pcep.ClassXRO,
}

func position(o pcep.Object) int {
	if i := slices.Index(attributeOrder, o.Body.Kind().Class); i >= 0 {
		return i
	}
	return len(attributeOrder)
}
