package resolve

import (
	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

func resolvePolicy(spec v1alpha1.SyncPolicySpec) *settings.Policy {
	policy := &settings.Policy{
		Avoidance:            *spec.Avoidance,
		Delta:                *spec.Delta,
		TriggeredInitialSync: *spec.TriggeredInitialSync,
		TriggeredResync:      *spec.TriggeredResync,
		MaxConcurrentSyncs:   int(spec.MaxConcurrentSyncs),
		ResyncInterval:       spec.ResyncInterval.Duration,
		StateTimeout:         spec.StateTimeout.Duration,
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
