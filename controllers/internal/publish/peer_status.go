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

func (p planner) peerStatus(peer *v1alpha1.PCCPeer) v1alpha1.PCCPeerStatus {
	status, ready := peer.Status, etcdUnavailable
	if p.stored != nil {
		ready = describe(&status, p.stored.routers[peer.Name], p.stored.refusals[peer.Name])
	}
	status.ObservedGeneration = peer.Generation
	status.Conditions = withConditions(status.Conditions, peer.Generation, p.accepted(peer, status.Conditions, p.PeerProblems[peer.Name]), ready)
	return status
}

// describe fills in the routers' part of status, and returns the condition Ready.
func describe(status *v1alpha1.PCCPeerStatus, routers []admin.Peer, refusal admin.Refusal) metav1.Condition {
	*status = v1alpha1.PCCPeerStatus{
		Conditions: status.Conditions, ResyncRequest: status.ResyncRequest, LastError: status.LastError,
		Routers: count(len(routers)), Session: string(admin.Down),
	}
	var router admin.Peer
	if len(routers) > 0 {
		router = slices.MinFunc(routers, func(a, b admin.Peer) int { return cmp.Compare(progress(a), progress(b)) })
		describeRouter(status, router)
	}
	refused := refusal.Reason != ""
	if refused && (router.LastError == nil || refusal.Time.After(router.LastError.Time)) {
		status.LastError = &v1alpha1.PeerError{Message: kube.Printable("refused " + refusal.Address + ": " + refusal.Reason), Time: toTheMinute(refusal.Time)}
	}

	notReady := func(reason, message string) metav1.Condition {
		if len(routers) > 1 {
			message = fmt.Sprintf("router %s: %s", router.ID, message)
		}
		return kube.Condition(v1alpha1.ConditionReady, false, reason, message)
	}
	switch {
	case router.Session != admin.Up && refused && refusal.Time.After(router.Since):
		return notReady("Refused", refusal.Reason)
	case len(routers) == 0:
		return notReady("NotConnected", "no router that matches has connected within the state timeout")
	case router.Session != admin.Up:
		return notReady("SessionDown", "the session is down")
	case router.Sync != admin.Synced:
		return notReady("Synchronizing", "its LSPs are not synchronized yet")
	}
	return kube.Condition(v1alpha1.ConditionReady, true, "Synced", "")
}

// progress orders routers from the worst state to the best.
func progress(router admin.Peer) int {
	if router.Session != admin.Up {
		return -1
	}
	return slices.Index([]admin.SyncState{admin.Waiting, admin.Syncing, admin.Synced}, router.Sync)
}

func describeRouter(status *v1alpha1.PCCPeerStatus, router admin.Peer) {
	status.ID, status.Address, status.Instance, status.TLS = router.ID, router.Address, router.Instance, router.TLS
	status.Session, status.Sync = string(router.Session), string(router.Sync)
	status.LSPCount, status.DBVersion = count(router.LSPCount), router.DBVersion
	status.Capabilities = &v1alpha1.Capabilities{PCC: router.Capabilities.PCC, PCE: router.Capabilities.PCE}
	if !router.Since.IsZero() {
		status.Since = new(toTheSecond(router.Since))
	}
	if r := router.Relay; r != nil {
		status.Relay = &v1alpha1.PeerRelay{Name: r.Name, Since: toTheSecond(r.Since)}
	}
	status.LastSync = syncOf(router.LastSync)
	if l := router.Labels; l != nil {
		status.Labels = &v1alpha1.LabelStatus{Count: count(l.Count), DBVersion: l.DBVersion, LastSync: syncOf(l.LastSync)}
	}
	if r := router.LastResync; r != nil {
		status.LastResync = &v1alpha1.Resync{PLSPID: count(int(r.PLSPID)), Drift: driftOf(r.Drift), Time: toTheSecond(r.Time)}
	}
	if e := router.LastError; e != nil && (status.LastError == nil || !toTheSecond(e.Time).Time.Before(status.LastError.Time.Time)) {
		status.LastError = &v1alpha1.PeerError{Message: kube.Printable(e.Message), Time: toTheSecond(e.Time)}
	}
}
