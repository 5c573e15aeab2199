package publish

import (
	"errors"
	"testing"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

// installed returns a world in which pe0 reports the LSP of an LSPIntent.
func installed(t *testing.T) *world {
	w := newWorld(t, 1)
	topology := v1alpha1.Topology{Spec: v1alpha1.TopologySpec{Nodes: []v1alpha1.Node{{Name: "a", RouterID: "192.0.2.1", Peer: "pe0"}}}}
	intent := v1alpha1.LSPIntent{Spec: v1alpha1.LSPIntentSpec{From: "a", To: "b"}}
	topology.Name, intent.Name = "net", "gold"
	w.topologies, w.intents = store(w, nil, create, &topology), store(w, nil, create, &intent)
	if len(w.planner().Config.Intents) != 0 {
		t.Fatal("an LSPIntent is configured before it has its finalizer")
	}
	w.records = []admin.Intent{{Name: "gold", Generation: 1, Peer: "pe0", Phase: admin.Installed, LSPName: "gold-1", ReportedPath: []string{"16002"}}}
	w.round(10)
	w.round(10)
	return w
}

func TestIntentReadyTellsWhy(t *testing.T) {
	for _, c := range []struct {
		reason string
		change func(*world)
	}{
		{"Installed", func(*world) {}},
		{"Installed", func(w *world) { w.records = append(w.records, admin.Intent{Name: "gold", Phase: admin.Deleting}) }},
		{"NoPath", func(w *world) { w.records[0].Phase = admin.NoPath }},
		{"Pending", func(w *world) { w.intents[0].Generation++ }},
		{"Pending", func(w *world) { w.records = nil }},
		{NotStored, func(w *world) { w.intents[0].Generation, w.notStored = 2, errors.New("too large") }},
		{"HeadEndDown", func(w *world) { w.routers[0].Session = admin.Down }},
		{"HeadEndDown", func(w *world) { w.records, w.routers = nil, nil }},
		{"UnknownNode", func(w *world) { w.records, w.topologies = nil, nil }},
		{"EtcdUnavailable", func(w *world) { w.etcdSilent = true }},
	} {
		w := installed(t)
		c.change(w)
		w.round(10)
		if status := w.intents[0].Status; reason(status.Conditions, "Ready") != c.reason || status.LSPName != "gold-1" {
			t.Errorf("want %s, got %+v", c.reason, status)
		}
		if again := w.round(10); again != nil {
			t.Errorf("%s: wrote %v with no change", c.reason, again)
		}
	}
}

func TestIntentDeletion(t *testing.T) {
	const atOnce, afterTimeout, never = "at once", "after the state timeout", "never"
	for name, c := range map[string]struct {
		want   string
		change func(*world)
	}{
		"deleted":        {atOnce, func(w *world) { w.records[0].Phase = admin.Deleted }},
		"never taken up": {atOnce, func(w *world) { w.records, w.intents[0].Status.LSPName = nil, "" }},
		"forced": {atOnce, func(w *world) {
			w.etcdSilent, w.intents[0].Annotations = true, map[string]string{v1alpha1.ForceDeleteAnnotation: "true"}
		}},
		"router gone":    {afterTimeout, func(w *world) { w.routers[0].Session = admin.Down }},
		"etcd wiped":     {afterTimeout, func(w *world) { w.records, w.routers = nil, nil }},
		"router refuses": {never, func(w *world) { w.records[0].Phase = admin.Rejected }},
		"etcd silent":    {never, func(w *world) { w.etcdSilent = true }},
		"one of two": {never, func(w *world) {
			w.records = append(w.records, admin.Intent{Name: "gold", Peer: "pe0", Phase: admin.Deleted})
		}},
	} {
		w := installed(t)
		w.intents[0].DeletionTimestamp, w.intents[0].Generation = new(metav1.Now()), 2
		c.change(w)
		got := never
		for _, when := range []struct {
			wait time.Duration
			name string
		}{{0, atOnce}, {9 * time.Minute, "too early"}, {time.Minute, afterTimeout}} {
			w.now = w.now.Add(when.wait)
			if w.round(10); len(w.intents) == 0 && got == never {
				got = when.name
			}
		}
		if got != c.want {
			t.Errorf("%s: it goes %s, want %s", name, got, c.want)
		}
	}
}

func TestRemovingTheFinalizerDoesNotDeleteTheLSP(t *testing.T) {
	w := installed(t)
	w.intents[0].Finalizers = nil
	configured := len(w.planner().Config.Intents)
	if w.round(10); configured != 1 || len(w.intents[0].Finalizers) != 1 {
		t.Errorf("%d intents configured, finalizers %v", configured, w.intents[0].Finalizers)
	}
}

func TestWithoutItsClusterAnIntentIsFreeToGo(t *testing.T) {
	first := orphaned(&installed(t).intents[0])
	second := orphaned(first.after).after.(*v1alpha1.LSPIntent)
	if first.verb != patchMetadata || len(second.Finalizers) != 0 || reason(second.Status.Conditions, "Ready") != "ClusterNotFound" || !InForce(second) {
		t.Errorf("%+v", second)
	}
}

func TestTopologyStatus(t *testing.T) {
	w := installed(t)
	if status := w.topologies[0].Status; reason(status.Conditions, "Accepted") != "Accepted" || status.Nodes != 1 {
		t.Errorf("%+v", status)
	}
	w.topologies[0].Spec.Links, w.topologies[0].Generation = []v1alpha1.Link{{A: "a", B: "nowhere", IGPMetric: 1}}, 2
	w.round(10)
	if status := w.topologies[0].Status; reason(status.Conditions, "Accepted") != "InvalidTopology" || status.Links != 1 {
		t.Errorf("%+v", status)
	}
}

func TestFinalizersComeOffWhereTheyAreNotUsed(t *testing.T) {
	w := installed(t)
	w.publisher.noFinalizers = true
	w.round(10)
	if again := w.round(10); len(w.intents[0].Finalizers) != 0 || again != nil {
		t.Errorf("the LSPIntent has %v, and %v were written again", w.intents[0].Finalizers, again)
	}
}
