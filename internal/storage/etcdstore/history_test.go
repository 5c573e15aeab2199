package etcdstore

import (
	"context"
	"encoding/hex"
	"fmt"
	"strings"
	"testing"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/testing/etcdtest"
)

// restorable is a store with versions, behind an endpoint that can lead to a snapshot.
type restorable struct {
	*Store
	t     *testing.T
	proxy *etcdtest.Proxy
}

const restorablePCCs = 150 // more than one batch

func newRestorable(t *testing.T) *restorable {
	t.Parallel()
	r := &restorable{t: t, proxy: etcdtest.NewProxy(t, etcdtest.Start(t))}
	r.Store = r.newProcess()
	r.check(r.Store)
	r.putHeads(7)
	return r
}

func (r *restorable) must(_ any, err error) {
	r.t.Helper()
	if err != nil {
		r.t.Fatal(err)
	}
}

// newProcess returns a store that remembers nothing.
func (r *restorable) newProcess(endpoints ...string) *Store {
	client, err := Dial(Options{Endpoints: append(endpoints, r.proxy.URL)})
	r.must(nil, err)
	r.t.Cleanup(func() { _ = client.Close() })
	return New(client, "test")
}

func (r *restorable) putHeads(version int) {
	for first := 0; first < restorablePCCs; first += 50 {
		var puts []clientv3.Op
		for i := first; i < first+50; i++ {
			head := store.Head{ID: fmt.Sprint("pcc", i), Writes: uint64(version), Status: store.Status{Version: 42}}
			puts = append(puts, clientv3.OpPut(r.Keys.Head(head.ID), string(store.Encode(head))))
		}
		r.must(r.client.Txn(r.t.Context()).Then(puts...).Commit())
	}
}

// check tries again while the client reconnects.
func (r *restorable) check(s *Store) store.History {
	for deadline := time.Now().Add(time.Minute); ; {
		if h, err := s.CheckHistory(r.t.Context()); err == nil || time.Now().After(deadline) {
			r.must(nil, err)
			return h
		}
	}
}

func (r *restorable) advance(revisions int) {
	for range revisions {
		r.must(r.client.Put(r.t.Context(), "/elsewhere", ""))
	}
}

func (r *restorable) wantVersions(s *Store, want int) {
	r.t.Helper()
	got := 0
	for i := range restorablePCCs {
		snapshot, err := s.Load(r.t.Context(), fmt.Sprint("pcc", i))
		if r.must(nil, err); snapshot.Head.Version != 0 {
			got++
		}
	}
	if got != want {
		r.t.Fatalf("%d versions would be offered, want %d", got, want)
	}
}

func (r *restorable) wantCause(s *Store, want string) {
	r.t.Helper()
	if h := r.check(s); !strings.Contains(h.Cause, want) {
		r.t.Fatalf("the history is %+v, want the cause %q", h, want)
	}
}

func TestAnEtcdThatOnlyMovesOnKeepsItsVersions(t *testing.T) {
	r := newRestorable(t)
	r.advance(20)
	r.check(r.newProcess())
	r.check(r.Store)
	r.wantVersions(r.Store, restorablePCCs)
}

func TestHeadsOfAReleaseWithoutHistoryKeepTheirVersions(t *testing.T) {
	r := newRestorable(t)
	r.must(r.client.Delete(r.t.Context(), r.Keys.History()))
	upgraded := r.newProcess()
	r.check(upgraded)
	r.wantVersions(upgraded, restorablePCCs)
}

// No check runs between the restore and the load, as when a router is the first to come.
func TestLoadNoticesARevisionThatWentBack(t *testing.T) {
	r := newRestorable(t)
	other := r.newProcess()
	r.check(other)
	snapshot := etcdtest.Clone(t, r.client)
	r.advance(5)
	r.must(r.Peers(t.Context()))
	r.must(other.Peers(t.Context()))
	r.proxy.Redirect(snapshot)
	r.wantVersions(r.Store, 0)
	r.wantCause(r.Store, "revision has gone back")

	// Another process that saw the same does not undo the full syncs that followed.
	r.putHeads(8)
	r.check(other)
	r.wantVersions(other, restorablePCCs)
}

func TestLostWritesAreNoticedThoughTheRevisionCaughtUp(t *testing.T) {
	r := newRestorable(t)
	snapshot := etcdtest.Clone(t, r.client)
	r.check(r.newProcess())
	r.check(r.Store)
	r.proxy.Redirect(snapshot)
	fresh := &restorable{Store: r.newProcess(), t: t}
	fresh.advance(50)
	r.wantVersions(r.Store, 0)
	r.wantCause(r.Store, "lost writes")
}

func TestANewProcessNoticesANewLog(t *testing.T) {
	r := newRestorable(t)
	r.advance(20)
	r.check(r.newProcess())
	r.proxy.Redirect(etcdtest.Clone(t, r.client))
	fresh := r.newProcess()
	r.wantCause(fresh, "log is shorter")
	r.wantVersions(fresh, 0)
}

func TestWhatTheRecordItselfShows(t *testing.T) {
	for name, record := range map[string]func(store.History) []byte{
		"another cluster":     func(h store.History) []byte { h.ClusterID++; return store.Encode(h) },
		"a withdrawal begun":  func(h store.History) []byte { h.Withdrawing = true; return store.Encode(h) },
		"a record with flaws": func(store.History) []byte { return []byte("x") },
	} {
		t.Run(name, func(t *testing.T) {
			r := newRestorable(t)
			r.must(r.client.Put(t.Context(), r.Keys.History(), string(record(r.check(r.Store)))))
			r.wantVersions(r.newProcess(), 0)
		})
	}
}

func TestEachRequestWithdrawsOnceAndEndsRegistrations(t *testing.T) {
	r := newRestorable(t)
	registration, err := r.newProcess().Register(t.Context(), store.Instance{Incarnation: 1})
	r.must(nil, err)
	r.must(r.WithdrawVersions(t.Context(), "first"))
	r.wantVersions(r.Store, 0)
	r.putHeads(8)
	r.must(r.WithdrawVersions(t.Context(), "first"))
	r.wantVersions(r.Store, restorablePCCs)

	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	if err := registration.Hold(ctx); ctx.Err() != nil {
		t.Errorf("the registration outlived the withdrawal: %v", err)
	}
}

func TestStoredHistoryOpens(t *testing.T) {
	want := store.History{Generation: 1, ClusterID: 2, RaftIndex: 3, Withdrawing: true, Cause: "c", Request: "r"}
	value, _ := hex.DecodeString("19ca919a0100a601010202030304f5056163066172")
	if got, err := store.Decode[store.History](value); got != want {
		t.Errorf("got %+v, error %v; it is now written as %x", got, err, store.Encode(want))
	}
}
