package emulator

import (
	"slices"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// The errors of RFC 8664 section 5.2.1 that only a PCC sends.
const (
	errBadLabel         pcep.ErrorCode = 10<<8 | 2
	errMixedSubobjects  pcep.ErrorCode = 10<<8 | 5
	errNoSIDAndNoNAI    pcep.ErrorCode = 10<<8 | 6
	errInconsistentSIDs pcep.ErrorCode = 10<<8 | 20
)

const (
	subobjectSR  = 36
	implicitNull = 3
)

// checkSegments validates an SR-ERO (RFC 8664 section 5.2.1), so that a test of a
// PCE against this router fails where a real router would refuse the path.
func (r *Router) checkSegments(hops []pcep.Hop) *pcep.Error {
	if !slices.ContainsFunc(hops, isSegment) {
		return r.checkSRv6(hops)
	}
	first, _ := hops[0].Subobject.(pcep.SRHop)
	for _, hop := range hops {
		h, decoded := hop.Subobject.(pcep.SRHop)
		label, isLabel := h.Label()
		switch {
		case !isSegment(hop):
			return pcep.Errorf(errMixedSubobjects, "the ERO mixes segments with other subobjects")
		case !decoded && hasNeitherSIDNorNAI(hop), h.NoSID && h.NAI.Type == pcep.NAIAbsent:
			return pcep.Errorf(errNoSIDAndNoNAI, "a segment has neither a SID nor a NAI")
		case !decoded, h.NoSID && h.MPLS, h.WholeEntry && !h.MPLS:
			return pcep.Errorf(pcep.ErrMalformedObject, "a segment's flags and length do not agree")
		case h.NoSID:
			return pcep.Errorf(pcep.ErrUnsupportedParameter, "this router cannot resolve a NAI to a SID")
		case h.MPLS != first.MPLS:
			return pcep.Errorf(errInconsistentSIDs, "the ERO mixes labels and indexes")
		case isLabel && label == implicitNull:
			return pcep.Errorf(errBadLabel, "a segment has the implicit null label")
		}
	}
	if r.config.MSD != 0 && len(hops) > int(r.config.MSD) {
		return pcep.Errorf(pcep.ErrTooManySegments, "%d segments are more than the MSD of %d", len(hops), r.config.MSD)
	}
	return nil
}

// checkSRv6 is RFC 9603 section 5.2.1.
func (r *Router) checkSRv6(hops []pcep.Hop) *pcep.Error {
	const errNotAdvertised, errTooMany, errMixed = 19<<8 | 19, 10<<8 | 40, 10<<8 | 43
	sids := 0
	for _, hop := range hops {
		if _, ok := hop.Subobject.(pcep.SRv6Hop); ok {
			sids++
		}
	}
	switch {
	case sids == 0:
		return nil
	case r.config.SRv6MSD == 0:
		return pcep.Errorf(errNotAdvertised, "this router has no SRv6")
	case sids < len(hops):
		return pcep.Errorf(errMixed, "the ERO mixes SRv6 SIDs with other subobjects")
	case sids > int(r.config.SRv6MSD):
		return pcep.Errorf(errTooMany, "%d SIDs are more than the SRv6 MSD of %d", sids, r.config.SRv6MSD)
	}
	return nil
}

func isSegment(hop pcep.Hop) bool {
	_, decoded := hop.Subobject.(pcep.SRHop)
	unknown, _ := hop.Subobject.(pcep.UnknownHop)
	return decoded || unknown.Type == subobjectSR
}

func hasNeitherSIDNorNAI(hop pcep.Hop) bool {
	const flagsSF = 0xc
	unknown, _ := hop.Subobject.(pcep.UnknownHop)
	return len(unknown.Data) >= 2 && unknown.Data[1]&flagsSF == flagsSF
}
