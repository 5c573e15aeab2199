package lspstate

import (
	"slices"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// Each method here reads one kind of constraint, and returns an error for the
// forms of it that the path search does not support.

// protections is by the LSPA's flags E and L (RFC 9488 section 5).
var protections = [...]topology.Protection{"", topology.ProtectionPreferred, topology.UnprotectedMandatory, topology.ProtectionMandatory}

func (r *reader) lspa(a *pcep.LSPA) *pcep.Error {
	r.ExcludeAny, r.IncludeAny, r.IncludeAll = a.ExcludeAny, a.IncludeAny, a.IncludeAll
	// Two reserved bytes, flags with S (strict) in the lowest bit, and the algorithm.
	if v, _ := a.TLVs.Get(tlvSRAlgorithm); len(v) >= 4 && v[3] != 0 {
		// Without S, a request may be served with algorithm 0. A delegated LSP
		// may be on the algorithm that it prefers, and must not be moved off it.
		if strict := v[2]&1 != 0; strict || !r.request {
			r.refuse(unsupported("SR algorithm %d", v[3]))
		}
	}
	r.Protection = protections[a.Flags&3]
	if r.setup == pcep.SetupRSVP && r.Protection == topology.ProtectionMandatory {
		return unsupported("enforced local protection on an RSVP path")
	}
	return nil
}

func (r *reader) exclude(hops []pcep.Hop) (fault *pcep.Error) {
	const attributeSRLG = 2 // the last of RFC 5521 section 2.1.1
	for _, hop := range hops {
		_, known := hop.Subobject.(pcep.SRLGHop)
		switch h := hop.Subobject.(type) {
		case pcep.PrefixHop:
			known = h.Flags <= attributeSRLG
		case pcep.UnnumberedHop:
			known = h.Attribute <= attributeSRLG
		}
		if known {
			r.XRO = append(r.XRO, hop)
		} else if !hop.Loose {
			fault = unsupported("an exclusion that is neither a prefix, an interface nor an SRLG")
		}
	}
	return fault
}

func (r *reader) include(hops []pcep.Hop) *pcep.Error {
	for _, hop := range hops {
		var nai pcep.NAI
		switch h := hop.Subobject.(type) {
		case pcep.PrefixHop, pcep.UnnumberedHop:
			continue
		case pcep.SRHop:
			nai = h.NAI
		case pcep.SRv6Hop:
			nai = h.NAI
		}
		if nai.Type == pcep.NAIAbsent {
			return unsupported("an IRO with a hop that names no node and no interface")
		}
	}
	r.IRO = append(r.IRO, hops...)
	return nil
}

// The objective functions of a disjoint association are MSL, MSS and MSN (RFC 8800 section 5.3).
const (
	tlvObjectiveList                              pcep.TLVType = 4
	firstDisjointObjective, lastDisjointObjective              = 15, 17
)

func (r *reader) association(a *pcep.Association) *pcep.Error {
	_, configured := a.TLVs.Get(pcep.TLVDisjointnessConfiguration)
	objectives, _ := a.TLVs.Get(tlvObjectiveList)
	switch disjoint := a.Type == AssociationDisjoint; {
	case isSRPolicy(a):
		return nil
	case !disjoint && a.Type != AssociationProtection:
		return pcep.Errorf(pcep.ErrAssociationType, "this PCE cannot honour an association of type %d", a.Type)
	case disjoint && !configured:
		return pcep.Errorf(pcep.ErrDisjointnessMissing, "a disjoint association has no DISJOINTNESS-CONFIGURATION TLV")
	case disjoint && len(objectives) >= 2 && (be.Uint16(objectives) < firstDisjointObjective || be.Uint16(objectives) > lastDisjointObjective):
		return pcep.Errorf(pcep.ErrIncompatibleObjective, "objective function %d is not one of disjointness", be.Uint16(objectives))
	}
	twice := slices.ContainsFunc(r.Groups, func(g Group) bool { return g.Type == a.Type })
	if r.Groups = append(r.Groups, groupOf(a)); twice {
		return pcep.Errorf(pcep.ErrCannotJoin, "this PCE cannot honour two associations of type %d", a.Type)
	}
	return nil
}
