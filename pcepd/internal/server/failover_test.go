package server

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus/testutil"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/internal/tools/fleet"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

func TestHandOverLetsEveryRouterSkip(t *testing.T) {
	c := newCluster(t, nil)
	a, b := c.start("a"), c.start("b")
	f := fleet.New(fleet.Options{PCCs: 150, LSPs: 10, Router: quick})
	c.connect(f, a, b)
	churn, stop := context.WithTimeout(t.Context(), 300*time.Millisecond)
	defer stop()
	f.Churn(churn, 2000)
	c.converge(f)

	a.stop()
	c.converge(f)
	if got := f.Totals(); got.FullSyncs != 150 || got.DeltaSyncs != 0 || got.Skips == 0 || got.Refusals != 0 {
		t.Errorf("routers saw %+v", got)
	}
	want := fmt.Sprintf("# HELP pcepd_takeovers_total PCCs taken over from another instance.\n"+
		"# TYPE pcepd_takeovers_total counter\npcepd_takeovers_total %d\n", f.Totals().Skips)
	c.must(testutil.GatherAndCompare(b.registry, strings.NewReader(want), "pcepd_takeovers_total"))
}

func TestSilentOwnerIsTakenOverAtTheFirstReconnect(t *testing.T) {
	c := newCluster(t, nil)
	a, b := c.start("a"), c.start("b")
	c.raw(a).open("pe1", "US").sync()
	c.peerIs("pe1", synced)
	a.cutOff()
	c.raw(b).send(pceptest.Open("pe1", "US", 42)).expect("Open USITDF DBv=42", "Keepalive").send(pceptest.Keepalive)
	c.peerIs("pe1", func(p admin.Peer) bool { return synced(p) && p.Instance == "b" && p.LastSync.Mode == admin.Skipped })
}

func TestLiveSessionIsDefendedOnAnyInstance(t *testing.T) {
	c := newCluster(t, nil)
	a, b := c.start("a"), c.start("b")
	first := c.raw(a).open("pe1", "US").sync()
	before := c.peerIs("pe1", synced)
	for _, i := range []*instance{a, b} {
		c.raw(i).send(pceptest.Open("pe1", "US", 0)).expect("PCErr 20/7", "EOF")
		first.expect("Keepalive")
	}
	if after := c.peerIs("pe1", synced); after.Epoch != before.Epoch || after.DBVersion != "42" {
		t.Errorf("peer %+v, was %+v", after, before)
	}
	c.eventually(func() error {
		instances, err := c.api.Instances(t.Context())
		if err != nil || len(instances) != 2 || len(instances[1].Refusals) != 1 || !strings.Contains(instances[1].Refusals[0].Reason, "live session") {
			return fmt.Errorf("instances %+v (%v)", instances, err) //nolint:errorlint // it may be nil
		}
		return nil
	})
}

func TestBackToBackReconnectsAreNeverRefused(t *testing.T) {
	c := newCluster(t, nil)
	instances := []*instance{c.start("a"), c.start("b")}
	for i := range 20 {
		c.must(c.raw(instances[i/2%2]).open("", "U").Close())
	}
	c.raw(instances[0]).open("", "U").sync()
	c.peerIs("127.0.0.1", func(p admin.Peer) bool { return synced(p) && p.Epoch == 21 && p.LSPCount == 1 })
}

func TestStateTimesOutAlsoAfterItsOwnerDied(t *testing.T) {
	c := newCluster(t, func(cfg *settings.Config) { cfg.Policy.StateTimeout = time.Second })
	a, b := c.start("a"), c.start("b")
	c.raw(a).open("orphan", "US").sync()
	c.raw(b).open("stays", "US").sync()
	left := c.raw(b).open("left", "US").sync()
	c.peerIs("orphan", synced)
	c.peerIs("left", synced)
	c.must(left.Close())
	a.cutOff()
	for _, id := range []string{"left", "orphan"} {
		c.peerIs(id, func(p admin.Peer) bool { return p.ID == "" })
		chunks, err := c.client.Get(t.Context(), c.store.Keys.Chunks(id), clientv3.WithPrefix())
		if c.must(err); chunks.Count != 0 {
			t.Errorf("%s has %d chunks left", id, chunks.Count)
		}
	}
	c.peerIs("stays", synced)
}

func TestTimeWithoutAnInstanceDoesNotCount(t *testing.T) {
	const timeout = 4 * time.Second
	c := newCluster(t, func(cfg *settings.Config) { cfg.Policy.StateTimeout = timeout })
	a := c.start("a")
	c.raw(a).open("pe1", "US").sync()
	c.peerIs("pe1", synced)
	a.stop()
	c.peerIs("pe1", func(p admin.Peer) bool { return p.Session == admin.Down && time.Since(p.Since) > timeout })
	b := c.start("b")
	c.eventually(func() error { return expect(b.remembered.Load() == 1, "no scan yet") })
	c.raw(b).send(pceptest.Open("pe1", "US", 42)).expect("Open USITDF DBv=42")
}

func TestSlotsHoldOverAllInstances(t *testing.T) {
	c := newCluster(t, func(cfg *settings.Config) {
		cfg.Policy.MaxConcurrentSyncs = 1
		cfg.Peers = []settings.Peer{{SpeakerEntityID: "high", Priority: 9}, {SpeakerEntityID: "middle", Priority: 5}}
	})
	const trigger = "PCUpd SRP=1 PLSP=0 SYNC"
	a, b, doomed := c.start("a"), c.start("b"), c.start("doomed")
	first := c.raw(a).open("first", "USF").expect(trigger)
	low, middle, high := c.raw(a).open("low", "USF"), c.raw(b).open("middle", "USF"), c.raw(doomed).open("high", "USF")
	c.eventually(func() error {
		queues, err := c.client.Get(t.Context(), c.store.Keys.Queues(), clientv3.WithPrefix())
		c.must(err)
		waiting := 0
		for _, kv := range queues.Kvs {
			q, _ := store.Decode[store.Queue](kv.Value)
			waiting += len(q.Waiting)
		}
		return expect(waiting == 3, "%d wait", waiting)
	})

	first.sync()
	high.expect(trigger)
	if a.slots.Waiting() != 1 || b.slots.Waiting() != 1 {
		t.Error("more than one sync was triggered")
	}
	doomed.cutOff()
	if middle.expect(trigger); a.slots.Waiting() != 1 {
		t.Error("more than one sync was triggered")
	}
	middle.sync()
	low.expect(trigger)
}

func TestPolicyReachesRunningInstances(t *testing.T) {
	c := newCluster(t, nil)
	a := c.start("a")
	r := c.raw(a).open("pe1", "UST").sync()
	c.configure(func(cfg *settings.Config) { cfg.Policy.ResyncInterval = 100 * time.Millisecond })
	r.expect("PCUpd SRP=1 PLSP=0 SYNC")
	c.configure(func(cfg *settings.Config) { cfg.AdmitAny = false })
	r.expect("Close 1", "EOF")
	c.raw(a).send(pceptest.Open("pe1", "US", 0)).expect("PCErr 1/3", "EOF")
}
