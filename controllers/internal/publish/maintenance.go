package publish

import (
	"k8s.io/apimachinery/pkg/api/equality"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/kube"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

func (p planner) maintenance(m *v1alpha1.Maintenance) *write {
	if !p.resolved(m) {
		return nil
	}
	before, after, drained := m.Status, *m, etcdUnavailable
	if drained.Type = v1alpha1.ConditionDrained; p.stored != nil {
		after.Status, drained = describeMaintenance(p.stored.maintenances[m.Name], p.notStored)
	}
	after.Status.ObservedGeneration = m.Generation
	after.Status.Conditions = withConditions(before.Conditions, m.Generation, drained)
	switch {
	case equality.Semantic.DeepEqual(before, after.Status):
		return nil
	case before.ObservedGeneration == m.Generation && sameReason(before.Conditions, after.Status.Conditions, v1alpha1.ConditionDrained):
		return &write{verb: updateStatus, priority: detail, after: &after}
	}
	return &write{verb: updateStatus, priority: stateChange, after: &after}
}

// describeMaintenance returns a status without its conditions, and the condition Drained.
func describeMaintenance(state admin.Maintenance, notStored error) (v1alpha1.MaintenanceStatus, metav1.Condition) {
	status := v1alpha1.MaintenanceStatus{
		Moved: count(state.Counts[admin.Moved]), Moving: count(state.Counts[admin.Moving]), Blocked: count(state.Counts[admin.Blocked]),
	}
	for _, lsp := range state.LSPs {
		status.LSPs = append(status.LSPs, v1alpha1.MaintenanceLSP{
			Peer: lsp.Peer, Name: kube.Printable(lsp.Name), PLSPID: count(int(lsp.PLSPID)), State: string(lsp.Fate), Message: kube.Printable(lsp.Message),
		})
	}
	switch {
	case state.Phase == admin.DrainPending && notStored != nil:
		return status, kube.Condition(v1alpha1.ConditionDrained, false, NotStored, notStored.Error())
	case state.Phase == "":
		state.Phase = admin.DrainPending
	}
	return status, kube.Condition(v1alpha1.ConditionDrained, state.Phase == admin.Drained, string(state.Phase), state.Message)
}
