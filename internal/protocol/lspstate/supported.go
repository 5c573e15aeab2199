package lspstate

import "github.com/pce-operator/pce-operator/pcepd/pcep"

// Each method here reads one kind of constraint, and returns an error for the
// forms of it that the path search does not support.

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
	if a.Flags&lspaEnforceProtection != 0 {
		return unsupported("enforced local protection")
	}
	return nil
}

func (r *reader) exclude(hops []pcep.Hop) (fault *pcep.Error) {
	const attributeSRLG = 2 // the last of RFC 5521 section 2.1.1
	for _, hop := range hops {
		_, known := hop.Subobject.(pcep.SRLGHop)
		if h, ok := hop.Subobject.(pcep.PrefixHop); ok {
			known = h.Flags <= attributeSRLG
		}
		if known {
			r.XRO = append(r.XRO, hop)
		} else if !hop.Loose {
			fault = unsupported("an exclusion that is neither a prefix nor an SRLG")
		}
	}
	return fault
}

func (r *reader) include(hops []pcep.Hop) *pcep.Error {
	if r.IRO = append(r.IRO, hops...); len(hops) > 0 {
		return pcep.Errorf(pcep.ErrUnsupportedClass, "this PCE cannot honour an IRO")
	}
	return nil
}

func (r *reader) association(a *pcep.Association) *pcep.Error {
	switch {
	case isSRPolicy(a):
		return nil
	case a.Type == AssociationProtection:
		r.Groups = append(r.Groups, groupOf(a))
		return unsupported("a path protection association")
	case a.Type == AssociationDisjoint:
		r.Groups = append(r.Groups, groupOf(a))
		return unsupported("a disjoint association")
	default:
		return unsupported("an association of type %d", a.Type)
	}
}
