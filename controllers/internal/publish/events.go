package publish

import (
	"context"
	"fmt"
	"slices"
	"time"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

const (
	// maxBacklogForEvents is the backlog past which status gets the whole budget.
	maxBacklogForEvents = 32
	// failoverInterval is the least time between a cluster's Failover events.
	failoverInterval = 10 * time.Second
)

// recordEvents records the events of a change of status.
func (p *Publisher) recordEvents(ctx context.Context, w write) {
	// warn reports a condition that has just taken one of reasons, or with none given any bad one.
	warn := func(before, after []metav1.Condition, conditionType string, reasons ...string) {
		is := meta.FindStatusCondition(after, conditionType)
		if is.Status == metav1.ConditionFalse && !sameReason(before, after, conditionType) && is.Reason != NotStored &&
			(reasons == nil || slices.Contains(reasons, is.Reason)) {
			p.api.Event(ctx, w.before, corev1.EventTypeWarning, is.Reason, is.Message)
		}
	}
	switch object := w.before.(type) {
	case *v1alpha1.PCCPeer:
		before, after := object.Status, w.after.(*v1alpha1.PCCPeer).Status
		if before.ID == after.ID && before.Instance != after.Instance {
			p.api.Event(ctx, object, corev1.EventTypeNormal, "Failover", fmt.Sprintf("the session moved from %s to %s", before.Instance, after.Instance))
		}
		if e := after.LastError; e != nil && (before.LastError == nil || before.LastError.Message != e.Message) {
			p.api.Event(ctx, object, corev1.EventTypeWarning, "SessionError", e.Message)
		}
		warn(before.Conditions, after.Conditions, v1alpha1.ConditionAccepted)
	case *v1alpha1.Maintenance:
		warn(object.Status.Conditions, w.after.(*v1alpha1.Maintenance).Status.Conditions, v1alpha1.ConditionDrained, "Blocked", "Unknown")
	case *v1alpha1.PCEPeer:
		after := w.after.(*v1alpha1.PCEPeer).Status.Conditions
		warn(object.Status.Conditions, after, v1alpha1.ConditionAccepted)
		warn(object.Status.Conditions, after, v1alpha1.ConditionReady, "Refused", "SessionDown")
	case *v1alpha1.Topology:
		warn(object.Status.Conditions, w.after.(*v1alpha1.Topology).Status.Conditions, v1alpha1.ConditionAccepted)
	case *v1alpha1.TopologyFeed:
		after := w.after.(*v1alpha1.TopologyFeed).Status.Conditions
		warn(object.Status.Conditions, after, v1alpha1.ConditionAccepted)
		warn(object.Status.Conditions, after, v1alpha1.ConditionReady, string(admin.FeedStale))
	case *v1alpha1.LSPIntent:
		warn(object.Status.Conditions, w.after.(*v1alpha1.LSPIntent).Status.Conditions, v1alpha1.ConditionReady, string(admin.NoPath), string(admin.Rejected))
	}
}

// failovers counts the routers that changed instance, so that a large failover
// is one event on the PCECluster.
type failovers struct {
	instanceOf map[string]string
	moved      int
	recorded   time.Time
}

func (p *Publisher) recordFailovers(ctx context.Context, cluster *v1alpha1.PCECluster, stored *snapshot) {
	f := &p.failovers
	earlier := f.instanceOf
	f.instanceOf = make(map[string]string, len(earlier))
	for _, routers := range stored.routers {
		for _, router := range routers {
			if was := earlier[router.ID]; was != "" && was != router.Instance {
				f.moved++
			}
			f.instanceOf[router.ID] = router.Instance
		}
	}
	if f.moved > 0 && time.Since(f.recorded) >= failoverInterval {
		p.api.Event(ctx, cluster, corev1.EventTypeNormal, "Failover", fmt.Sprintf("sessions that moved to another instance: %d", f.moved))
		f.moved, f.recorded = 0, time.Now()
	}
}
