package publish

import (
	"cmp"
	"slices"

	"k8s.io/apimachinery/pkg/api/equality"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/kube"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

func (p planner) feed(feed *v1alpha1.TopologyFeed) *write {
	if !p.resolved(feed) {
		return nil
	}
	before, after, ready := feed.Status, *feed, etcdUnavailable
	if p.stored != nil {
		stored := admin.Feed{State: admin.FeedDown}
		if i := slices.IndexFunc(p.stored.feeds, func(f admin.Feed) bool { return f.Name == feed.Name }); i >= 0 {
			stored = p.stored.feeds[i]
		}
		after.Status, ready = feedStatus(stored), feedReady(stored)
	}
	after.Status.ObservedGeneration = feed.Generation
	after.Status.Conditions = withConditions(before.Conditions, feed.Generation, p.accepted(feed, before.Conditions, p.FeedProblems[feed.Name]), ready)
	if equality.Semantic.DeepEqual(before, after.Status) {
		return nil
	}
	w := &write{verb: updateStatus, priority: stateChange, after: &after}
	if before.ObservedGeneration == feed.Generation && before.Instance == after.Status.Instance &&
		sameReason(before.Conditions, after.Status.Conditions, v1alpha1.ConditionReady) {
		w.priority = detail
	}
	return w
}

func feedStatus(f admin.Feed) v1alpha1.TopologyFeedStatus {
	status := v1alpha1.TopologyFeedStatus{
		State: string(f.State), Instance: f.Instance,
		Nodes: count(f.Nodes), Links: count(f.Links), Prefixes: count(f.Prefixes), Damped: count(f.Damped), Malformed: int64(f.Malformed),
	}
	if !f.Since.IsZero() {
		status.Since = new(toTheSecond(f.Since))
	}
	return status
}

func feedReady(f admin.Feed) metav1.Condition {
	var message string
	switch f.State {
	case admin.FeedSyncing:
		message = "the speaker has not finished its dump"
	case admin.FeedStale:
		message = "the session is lost, and its topology is still in use: " + f.Error
	case admin.FeedDown:
		message = cmp.Or(f.Error, "there has been no session yet")
	}
	return kube.Condition(v1alpha1.ConditionReady, f.State == admin.FeedUp, string(f.State), message)
}
