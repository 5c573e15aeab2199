package publish

import (
	"slices"
	"time"

	"sigs.k8s.io/controller-runtime/pkg/controller/controllerutil"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

// mayRemoveFinalizer reports whether the finalizer may go, with a warning if the LSP may be left behind.
// An etcd that is silent, or has just lost its data, is never a reason.
func (p planner) mayRemoveFinalizer(intent *v1alpha1.LSPIntent, h *history) (may bool, warning string) {
	if intent.Annotations[v1alpha1.ForceDeleteAnnotation] == "true" {
		return true, "deletion was forced; the router may still have the LSP"
	}
	if p.stored == nil || p.notStored != nil || !p.resolved(intent) {
		return false, ""
	}
	records := p.stored.intents[intent.Name]
	switch {
	case len(records) == 0 && intent.Status.LSPName == "":
		return true, "" // no head end ever took it up
	case len(records) > 0 && !slices.ContainsFunc(records, func(r admin.Intent) bool { return r.Phase != admin.Deleted }):
		return true, ""
	case !h.awaySince.IsZero() && p.now.Sub(h.awaySince) >= p.stateTimeoutAt(intent):
		return true, "the head end has been away for its state timeout; it may still have the LSP"
	}
	return false, ""
}

// headEndIsUp reports whether some router that has yet to act on the intent has a session.
func (p planner) headEndIsUp(intent *v1alpha1.LSPIntent) bool {
	return slices.ContainsFunc(p.stored.intents[intent.Name], func(r admin.Intent) bool { return r.Phase != admin.Deleted && p.stored.up[r.Peer] })
}

func (p planner) stateTimeoutAt(intent *v1alpha1.LSPIntent) time.Duration {
	for i := range p.Config.Peers {
		if peer := &p.Config.Peers[i]; peer.Name == p.peerOfNode[string(intent.Spec.From)] {
			return p.Config.PolicyOf(peer).StateTimeout
		}
	}
	return p.Config.Policy.StateTimeout
}

func withoutFinalizer(intent *v1alpha1.LSPIntent) *v1alpha1.LSPIntent {
	intent = intent.DeepCopy()
	controllerutil.RemoveFinalizer(intent, v1alpha1.IntentFinalizer)
	return intent
}
