package resolve

import (
	"cmp"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

func resolvePolicy(spec v1alpha1.SyncPolicySpec) *settings.Policy {
	fallback := settings.Default().Policy
	policy := &settings.Policy{
		Avoidance:            *cmp.Or(spec.Avoidance, &fallback.Avoidance),
		Delta:                *cmp.Or(spec.Delta, &fallback.Delta),
		TriggeredInitialSync: *cmp.Or(spec.TriggeredInitialSync, &fallback.TriggeredInitialSync),
		TriggeredResync:      *cmp.Or(spec.TriggeredResync, &fallback.TriggeredResync),
		MaxConcurrentSyncs:   int(spec.MaxConcurrentSyncs),
		ResyncInterval:       durationOr(spec.ResyncInterval, fallback.ResyncInterval),
		StateTimeout:         durationOr(spec.StateTimeout, fallback.StateTimeout),
		MaxLSPs:              int(spec.MaxLSPs),
	}
	if spec.LabelSync != "Disabled" {
		policy.LabelSync = settings.LabelSync(spec.LabelSync)
	}
	if c := spec.LabelCodePoints; c != nil {
		policy.LabelCodePoints = pcep.LabelCodePoints{
			Message: pcep.MessageType(c.Message), LabelClass: pcep.Class(c.LabelClass), FECClass: pcep.Class(c.FECClass),
			CapabilityTLV: pcep.TLVType(c.CapabilityTLV), VersionTLV: pcep.TLVType(c.VersionTLV), ErrorType: uint8(c.ErrorType),
		}
	}
	return policy
}
