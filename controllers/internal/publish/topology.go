package publish

import (
	"k8s.io/apimachinery/pkg/api/equality"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
)

func (p planner) topology(topology *v1alpha1.Topology) *write {
	if !p.resolved(topology) {
		return nil
	}
	before, after := topology.Status, *topology
	after.Status = v1alpha1.TopologyStatus{
		ObservedGeneration: topology.Generation,
		Conditions:         withConditions(before.Conditions, topology.Generation, p.accepted(topology, before.Conditions, p.TopologyProblems[topology.Name])),
		Nodes:              count(len(topology.Spec.Nodes)),
		Links:              count(len(topology.Spec.Links)),
	}
	if equality.Semantic.DeepEqual(before, after.Status) {
		return nil
	}
	return &write{verb: updateStatus, priority: stateChange, after: &after}
}
