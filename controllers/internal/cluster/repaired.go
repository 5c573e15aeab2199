package cluster

import (
	"errors"
	"slices"

	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/publish"
	"github.com/pce-operator/pce-operator/controllers/internal/repair"
	"github.com/pce-operator/pce-operator/internal/settings/resolve"
)

// noteRepairs reports the resources that could not be read as stored. It returns an error if
// one has lost a value: without it, the configuration could move an LSP against its constraints.
func (p *pass) noteRepairs(resources publish.Resources, policies []v1alpha1.SyncPolicy) error {
	var used []client.Object
	for i := range policies {
		name := v1alpha1.ObjectName(policies[i].Name)
		if p.cluster.Spec.SyncPolicy == name || slices.ContainsFunc(resources.Peers, func(peer v1alpha1.PCCPeer) bool { return peer.Spec.SyncPolicy == name }) {
			used = append(used, &policies[i])
		}
	}
	problems := resources.Repaired(used...)
	if p.problems = append(p.problems, problems...); unreadable(problems) {
		return errors.New("a resource of this cluster cannot be read, so the last configuration stays in force; see the PCECluster's condition Accepted")
	}
	return nil
}

func unreadable(problems []resolve.Problem) bool {
	return slices.ContainsFunc(problems, func(p resolve.Problem) bool { return p.Reason == repair.Unreadable })
}
