package resolve

import (
	"fmt"
	"math"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/settings"
)

func (r *resolver) resolveCluster() {
	spec, c := r.Cluster, r.Config
	c.SpeakerEntityID = spec.SpeakerEntityID
	c.AdmitAny = spec.Admission == v1alpha1.AdmitAny
	c.WithdrawOnNoPath = spec.Paths.OnNoPath == "Withdraw"
	if spec.TLS != nil {
		c.TLS = settings.TLSMode(spec.TLS.Mode)
	}
	if keepalive := spec.Timers.KeepaliveSeconds; keepalive != nil {
		c.Keepalive, c.DeadTimer = seconds(*keepalive), seconds(4**keepalive) // RFC 5440 section 7.3
	}
	if dead := spec.Timers.DeadTimerSeconds; dead != nil {
		c.DeadTimer = seconds(*dead)
	}
	if policy := r.policies[spec.SyncPolicy]; policy != nil {
		c.Policy = *policy
	} else if spec.SyncPolicy != "" {
		r.ClusterProblems = append(r.ClusterProblems, Problem{PolicyNotFound,
			fmt.Sprintf("SyncPolicy %s does not exist; the default policy applies", spec.SyncPolicy)})
	}
}

func seconds(n int32) uint8 { return uint8(max(0, min(n, math.MaxUint8))) }

func (r *resolver) resolveProxies() {
	r.Config.RelayKey = r.RelayKey
	for _, text := range r.Cluster.TrustedProxies {
		if prefix, err := parsePrefix(text); err != nil {
			r.ClusterProblems = append(r.ClusterProblems, Problem{InvalidAddress, fmt.Sprintf("trustedProxies: %v; that entry is ignored", err)})
		} else {
			r.Config.TrustedProxies = append(r.Config.TrustedProxies, prefix)
		}
	}
}
