package manifest

import (
	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/settings/resolve"
)

// pcesOf returns the PCEPeers that belong to the cluster.
func (r *resources) pcesOf(ours func(*document, v1alpha1.ObjectName) bool) (pces []v1alpha1.PCEPeer) {
	for _, pce := range r.pces {
		if ours(pce.doc, pce.value.Spec.Cluster) {
			pces = append(pces, pce.value)
		}
	}
	return pces
}

func (r *resources) warnOfPCEs(problems map[string][]resolve.Problem) {
	for _, pce := range r.pces {
		for _, problem := range problems[pce.value.Name] {
			r.warn(pce.doc, "%s", problem.Message)
		}
	}
}
