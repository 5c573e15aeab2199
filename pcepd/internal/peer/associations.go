package peer

import (
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// associationTLVs lists the association types that the PCC lists and we have (RFC 8697 section 4.1).
// It answers an offer of RFC 9862 with both of that RFC's TLVs: Nokia reports no SR policy otherwise.
// There is no OP-CONF-ASSOC-RANGE, since the PCE is the source of no association.
func associationTLVs(theirs *pcep.Open) pcep.TLVs {
	offered := theirs.AssociationTypes()
	if _, ok := theirs.TLVs.Get(pcep.TLVSRPolicyCapability); ok {
		offered = append(offered, pcep.AssociationSRPolicy)
	}
	tlvs := pcep.TLVs{{Type: pcep.TLVAssociationTypeList}}
	for _, t := range []uint16{lspstate.AssociationProtection, lspstate.AssociationDisjoint, pcep.AssociationSRPolicy} {
		if slices.Contains(offered, t) {
			tlvs[0].Value = append(tlvs[0].Value, 0, byte(t))
		}
	}
	if slices.Contains(offered, pcep.AssociationSRPolicy) {
		tlvs = append(tlvs, pcep.Uint32TLV(pcep.TLVSRPolicyCapability, srPolicyStateless))
	}
	if len(tlvs[0].Value) == 0 {
		return nil
	}
	return tlvs
}
