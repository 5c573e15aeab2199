package publish

import (
	"slices"
	"time"

	"k8s.io/apimachinery/pkg/api/equality"
	"sigs.k8s.io/controller-runtime/pkg/controller/controllerutil"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

// InForce reports whether an LSPIntent belongs in the configuration. It enters
// only with its finalizer, so that no LSP is made which a deletion could miss. It
// stays if someone takes the finalizer off, since leaving would delete the LSP.
func InForce(intent *v1alpha1.LSPIntent) bool {
	return controllerutil.ContainsFinalizer(intent, v1alpha1.IntentFinalizer) || intent.Status.LSPName != ""
}

func (p planner) intent(intent *v1alpha1.LSPIntent, h *history) *write {
	if p.stored == nil || p.headEndIsUp(intent) {
		h.awaySince = time.Time{}
	} else if h.awaySince.IsZero() {
		h.awaySince = p.now
	}

	held := controllerutil.ContainsFinalizer(intent, v1alpha1.IntentFinalizer)
	if p.noFinalizers && held {
		return &write{verb: patchMetadata, priority: specChange, after: withoutFinalizer(intent)}
	}
	if intent.DeletionTimestamp == nil && !held && !p.noFinalizers {
		after := intent.DeepCopy()
		controllerutil.AddFinalizer(after, v1alpha1.IntentFinalizer)
		return &write{verb: patchMetadata, priority: specChange, after: after}
	}
	if intent.DeletionTimestamp != nil && held {
		if done, warning := p.mayRemoveFinalizer(intent, h); done {
			return &write{verb: patchMetadata, priority: specChange, after: withoutFinalizer(intent), warning: warning}
		}
	}
	if !p.resolved(intent) {
		return nil
	}

	before, after := intent.Status, *intent
	after.Status = p.intentStatus(intent)
	switch {
	case equality.Semantic.DeepEqual(before, after.Status):
		return nil
	case before.ObservedGeneration != intent.Generation:
		return &write{verb: updateStatus, priority: specChange, after: &after}
	case !sameReason(before.Conditions, after.Status.Conditions, v1alpha1.ConditionReady):
		return &write{verb: updateStatus, priority: stateChange, after: &after}
	}
	return &write{verb: updateStatus, priority: detail, after: &after}
}

// mayRemoveFinalizer reports whether the finalizer may go, with a warning if the LSP may be left behind.
// An etcd that is silent, or has just lost its data, is never a reason.
func (p planner) mayRemoveFinalizer(intent *v1alpha1.LSPIntent, h *history) (over bool, warning string) {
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
