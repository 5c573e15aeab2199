package publish

import (
	"time"

	"k8s.io/apimachinery/pkg/api/equality"
	"sigs.k8s.io/controller-runtime/pkg/controller/controllerutil"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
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
		if may, warning := p.mayRemoveFinalizer(intent, h); may {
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
