package publish

import (
	"strings"
	"testing"
	"time"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/settings/resolve"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

func TestFeedStatus(t *testing.T) {
	w := newWorld(t, 0)
	var feeds []v1alpha1.TopologyFeed
	for _, name := range []string{"rr1", "rr2"} {
		feeds = store(w, feeds, create, &v1alpha1.TopologyFeed{
			ObjectMeta: metav1.ObjectMeta{Name: name},
			Spec:       v1alpha1.TopologyFeedSpec{Address: "192.0.2.250", ASN: 64500, StaleTimeout: &metav1.Duration{Duration: time.Minute}},
		})
	}
	w.publisher.Configure(&w.cluster, Resources{Feeds: feeds}, resolve.Resolve(resolve.Input{Feeds: feeds}), nil)
	publish := func(i int, stored *snapshot) *write {
		write := planner{w.publisher.config.Load(), stored, w.now}.feed(&feeds[i])
		if write != nil {
			feeds = store(w, feeds, updateStatus, write.after.(*v1alpha1.TopologyFeed))
		}
		return write
	}
	rr1 := func(f admin.Feed) *snapshot {
		f.Name, f.Since = "rr1", w.now
		return &snapshot{feeds: []admin.Feed{f}}
	}
	up := admin.Feed{State: admin.FeedUp, Instance: "a", Nodes: 3, Links: 6}
	if publish(0, rr1(up)); !meta.IsStatusConditionTrue(feeds[0].Status.Conditions, v1alpha1.ConditionReady) || feeds[0].Status.Links != 6 {
		t.Errorf("a feed that is up has the status %+v", feeds[0].Status)
	}
	if publish(0, rr1(up)) != nil {
		t.Error("an unchanged status is written again")
	}
	up.Links = 4
	if publish(0, rr1(up)).priority != detail {
		t.Error("a new count is written as urgently as a new state")
	}
	if publish(0, nil); reason(feeds[0].Status.Conditions, v1alpha1.ConditionReady) != "EtcdUnavailable" || feeds[0].Status.Links != 4 {
		t.Errorf("without etcd the status is %+v", feeds[0].Status)
	}
	publish(0, rr1(admin.Feed{State: admin.FeedStale, Error: "hold timer"}))
	if c := meta.FindStatusCondition(feeds[0].Status.Conditions, v1alpha1.ConditionReady); c.Reason != "Stale" || !strings.Contains(c.Message, "hold timer") {
		t.Errorf("a lost feed has the condition %+v", c)
	}
	if publish(1, rr1(up)); reason(feeds[1].Status.Conditions, v1alpha1.ConditionAccepted) != resolve.Conflict {
		t.Errorf("a second feed for one speaker has the status %+v", feeds[1].Status)
	}
}
