package publish

import (
	"errors"
	"strings"
	"testing"
	"time"

	"k8s.io/apimachinery/pkg/api/meta"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

func TestReadyTellsWhy(t *testing.T) {
	refuse := func(w *world, id, address string) {
		w.refusals = append(w.refusals, admin.Refusal{ID: id, Address: address, Reason: "no\x1b", Time: w.now.Add(time.Second)})
	}
	for name, c := range map[string]struct {
		change            func(*world)
		reason, lastError string
	}{
		"synced":   {func(*world) {}, "Synced", ""},
		"waiting":  {func(w *world) { w.routers[0].Sync = admin.Waiting }, "Synchronizing", ""},
		"down":     {func(w *world) { w.routers[0].Session = admin.Down }, "SessionDown", ""},
		"unknown":  {func(w *world) { w.routers = nil }, "NotConnected", ""},
		"refused":  {func(w *world) { w.routers = nil; refuse(w, "pe0", "192.0.2.1") }, "Refused", "refused 192.0.2.1: no\ufffd"},
		"impostor": {func(w *world) { refuse(w, "pe0", "192.0.2.9") }, "Synced", "refused 192.0.2.9: no\ufffd"},
		"wrong address": {func(w *world) {
			w.routers, w.peers[0].Spec.Addresses = nil, []string{"192.0.2.1"}
			refuse(w, "pe0", "192.0.2.9")
		}, "Refused", "refused 192.0.2.9: no\ufffd"},
		"admitted since": {func(w *world) {
			refuse(w, "pe0", "192.0.2.1")
			w.routers[0].Since = w.now.Add(2 * time.Second)
		}, "Synced", ""},
	} {
		w := newWorld(t, 1)
		c.change(w)
		w.round(1)
		status, lastError := w.peers[0].Status, ""
		if status.LastError != nil {
			lastError = status.LastError.Message
		}
		if ready := meta.FindStatusCondition(status.Conditions, v1alpha1.ConditionReady); ready.Reason != c.reason || lastError != c.lastError {
			t.Errorf("%s: %+v, last error %q", name, ready, lastError)
		}
	}
}

func TestPrefixShowsItsWorstRouter(t *testing.T) {
	w := newWorld(t, 0)
	w.declare("site", v1alpha1.PCCPeerSpec{Addresses: []string{"192.0.2.0/24"}})
	for _, id := range []string{"a", "b", "c"} {
		w.connect(id, "192.0.2.1")
	}
	w.routers[0].Sync, w.routers[1].Session = admin.Syncing, admin.Down
	w.round(1)
	status := w.peers[0].Status
	if ready := meta.FindStatusCondition(status.Conditions, v1alpha1.ConditionReady); status.Routers != 3 || status.ID != "b" || !strings.HasPrefix(ready.Message, "router b:") {
		t.Errorf("%+v", status)
	}
}

func TestSilentEtcdLeavesTheLastKnownState(t *testing.T) {
	w := newWorld(t, 1)
	w.round(1)
	w.etcdSilent, w.notStored = true, errors.New("no etcd")
	w.declare("new", v1alpha1.PCCPeerSpec{SpeakerEntityID: "new"})
	w.round(2)
	known, added := w.peers[0].Status, w.peers[1].Status
	if reason(known.Conditions, "Ready") != "EtcdUnavailable" || reason(known.Conditions, "Accepted") != "Accepted" || known.Session != "Up" {
		t.Errorf("%+v", known)
	}
	if reason(added.Conditions, "Accepted") != NotStored {
		t.Errorf("a PCCPeer that etcd has not got: %+v", added)
	}
}

func TestGenerationIsObservedOnlyOnceResolved(t *testing.T) {
	w := newWorld(t, 1)
	p := w.planner()
	w.peers[0].Generation++
	if write := p.peer(&w.peers[0]); write != nil {
		t.Errorf("it would write %+v", write.after)
	}
}
