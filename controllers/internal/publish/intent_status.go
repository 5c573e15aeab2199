package publish

import (
	"cmp"
	"fmt"
	"slices"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/kube"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

func (p planner) intentStatus(intent *v1alpha1.LSPIntent) v1alpha1.LSPIntentStatus {
	status, ready := intent.Status, etcdUnavailable
	if p.stored != nil {
		status, ready = p.describeIntent(intent)
	}
	status.ObservedGeneration = intent.Generation
	status.Conditions = withConditions(intent.Status.Conditions, intent.Generation, ready)
	return status
}

// describeIntent returns the head end's part of the status, and the condition Ready.
func (p planner) describeIntent(intent *v1alpha1.LSPIntent) (v1alpha1.LSPIntentStatus, metav1.Condition) {
	notReady := func(reason, format string, args ...any) metav1.Condition {
		message := fmt.Sprintf(format, args...)
		if intent.DeletionTimestamp != nil {
			message += fmt.Sprintf("; to delete without the router, annotate %s=true", v1alpha1.ForceDeleteAnnotation)
		}
		return kube.Condition(v1alpha1.ConditionReady, false, reason, message)
	}
	records := p.stored.intents[intent.Name]
	if len(records) == 0 {
		// The name stays, as the sign that a router may have the LSP.
		status := v1alpha1.LSPIntentStatus{Peer: intent.Status.Peer, LSPName: intent.Status.LSPName}
		peer, known := p.peerOfNode[string(intent.Spec.From)]
		switch {
		case p.notStored != nil:
			return status, notReady(NotStored, "%v", p.notStored)
		case !known && len(p.Config.Feeds) > 0:
			return status, notReady("HeadEndDown", "no synchronized router is node %s of the learned topology", intent.Spec.From)
		case !known:
			return status, notReady("UnknownNode", "the topology has no node %s", intent.Spec.From)
		case slices.ContainsFunc(p.stored.routers[peer], func(r admin.Peer) bool { return r.Session == admin.Up && r.Sync == admin.Synced }):
			return status, notReady("Pending", "the head end's instance has not taken it up yet")
		}
		return status, notReady("HeadEndDown", "no router of PCCPeer %s, the head end, has synchronized", peer)
	}

	// While one LSP replaces another, the old one's record has no generation.
	record := slices.MaxFunc(records, func(a, b admin.Intent) int { return cmp.Compare(a.Generation, b.Generation) })
	status := v1alpha1.LSPIntentStatus{
		Peer: record.Peer, LSPName: record.LSPName, PLSPID: count(int(record.PLSPID)), State: record.State,
		Nodes: record.Nodes, WantedPath: record.WantedPath, ReportedPath: record.ReportedPath,
	}
	switch current := record.Generation == intent.Generation; {
	case !p.stored.up[record.Peer]:
		return status, notReady("HeadEndDown", "%s has no session, so this is the last known state", record.Peer)
	case !current && p.notStored != nil:
		return status, notReady(NotStored, "%v", p.notStored)
	case !current:
		return status, notReady("Pending", "the head end's instance has not taken this generation up yet")
	case record.Phase != admin.Installed:
		return status, notReady(string(record.Phase), "%s", cmp.Or(record.Message, "waiting for the router"))
	}
	return status, kube.Condition(v1alpha1.ConditionReady, true, string(admin.Installed), record.Message)
}
