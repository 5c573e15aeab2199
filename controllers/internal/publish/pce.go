package publish

import (
	"slices"

	"k8s.io/apimachinery/pkg/api/equality"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/kube"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

// storedPCE is a state-sync session, and the latest refusal of that PCE.
type storedPCE struct {
	admin.PCE
	refusal admin.Refusal
}

// indexPCEs keys sessions by the name of their PCEPeer. It takes their refusals out of instances, which leaves routers'.
func indexPCEs(pces []admin.PCE, instances []admin.Instance) map[string]storedPCE {
	index := map[string]storedPCE{}
	for _, pce := range pces {
		stored := storedPCE{PCE: pce}
		for i := range instances {
			instances[i].Refusals = slices.DeleteFunc(instances[i].Refusals, func(r admin.Refusal) bool {
				if r.ID == pce.ID && r.Time.After(stored.refusal.Time) {
					stored.refusal = r
				}
				return r.ID == pce.ID
			})
		}
		index[pce.Name] = stored
	}
	return index
}

func (p planner) pce(pce *v1alpha1.PCEPeer) *write {
	if !p.resolved(pce) {
		return nil
	}
	before, after, ready := pce.Status, *pce, etcdUnavailable
	if p.stored != nil {
		after.Status, ready = describePCE(p.stored.pces[pce.Name])
	}
	after.Status.ObservedGeneration = pce.Generation
	after.Status.Conditions = withConditions(before.Conditions, pce.Generation, p.accepted(pce, before.Conditions, p.PCEProblems[pce.Name]), ready)
	if equality.Semantic.DeepEqual(before, after.Status) {
		return nil
	}
	w := &write{verb: updateStatus, priority: stateChange, after: &after}
	counted := before
	counted.Routers, counted.LSPCount = after.Status.Routers, after.Status.LSPCount
	if equality.Semantic.DeepEqual(counted, after.Status) {
		w.priority = detail
	}
	return w
}

// describePCE returns a status without its conditions, and the condition Ready.
func describePCE(pce storedPCE) (v1alpha1.PCEPeerStatus, metav1.Condition) {
	status := v1alpha1.PCEPeerStatus{
		Session: string(admin.Down), Instance: pce.Instance, TLS: pce.TLS, Routers: count(pce.Routers), LSPCount: count(pce.LSPCount),
		LastSync: syncOf(pce.LastSync), LastSent: syncOf(pce.LastSent), Computes: pce.Computes,
	}
	if !pce.Since.IsZero() {
		status.Since = new(toTheSecond(pce.Since))
	}
	cause := "the other PCE has not connected; it must have a PCEPeer for this cluster's speakerEntityID"
	if pce.LastSync != nil {
		cause = "the session is down"
	}
	if e := pce.LastError; e != nil {
		status.LastError = &v1alpha1.PeerError{Message: kube.Printable(e.Message), Time: toTheMinute(e.Time)}
		if !e.Time.Before(pce.Since) {
			cause = e.Message
		}
	}
	notReady := func(reason, message string) metav1.Condition {
		return kube.Condition(v1alpha1.ConditionReady, false, reason, message)
	}
	switch r := pce.refusal; {
	case pce.Session == admin.Up && pce.Sync == admin.Synced:
		status.Session = string(admin.Up)
		return status, kube.Condition(v1alpha1.ConditionReady, true, "Synced", "")
	case pce.Session == admin.Up:
		status.Session = string(admin.Up)
		return status, notReady("Synchronizing", "its LSPs are not synchronized yet")
	case r.Time.After(pce.Since):
		status.LastError = &v1alpha1.PeerError{Message: kube.Printable("refused " + r.Address + ": " + r.Reason), Time: toTheMinute(r.Time)}
		return status, notReady("Refused", r.Reason)
	case pce.Since.IsZero():
		return status, notReady("NotConnected", cause)
	}
	return status, notReady("SessionDown", cause)
}
