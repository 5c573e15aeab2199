package placement_test

import (
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	ct "github.com/pce-operator/pce-operator/pcepd/internal/control/controltest"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/placement"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

var epoch = time.Unix(1<<30, 0)

func promise(hops ...uint32) *store.Promise {
	return &store.Promise{Route: lspstate.AppendRoute(nil, ct.Hops(hops...)), Bits: 8}
}

func TestBackOffDoublesUpToFiveMinutes(t *testing.T) {
	u, now := placement.Update{}, epoch
	for _, seconds := range []time.Duration{10, 20, 40, 80, 160, 300, 300} {
		u = u.Asking(now, "move", promise(2, 4))
		if wait := u.Deadline(now).Sub(now); wait != seconds*time.Second || len(u.Promises) != 1 {
			t.Fatalf("waits %v with %d promises, want %d s and one", wait, len(u.Promises), seconds)
		}
		now = u.Deadline(now)
	}
}

func TestReplacedPathStaysPromisedUntilTheRouterIsPastIt(t *testing.T) {
	var table lspdb.Table
	u := placement.Update{}.Asking(epoch, "first", promise(2, 4)).Asking(epoch, "second", promise(3, 4))
	u.Name, u.SRPID = "lsp1", 2
	observe := func(after time.Duration, r ct.Report) int {
		r.PLSPID = 1
		tunnel := r.Apply(t, &table)
		lsp := lspstate.Read(1, tunnel)
		next, _ := u.Observe(epoch.Add(after), &lsp, tunnel, false)
		return len(next.Promises)
	}
	for _, c := range []struct {
		name   string
		after  time.Duration
		report ct.Report
		want   int
	}{
		{"neither is taken", time.Second, ct.Report{Hops: ct.Hops(16004)}, 2},
		{"neither is taken for a minute", time.Minute, ct.Report{Hops: ct.Hops(16004)}, 1},
		{"the second is reported, but not as an answer", time.Second, ct.Report{Hops: ct.Hops(3, 4)}, 1},
		{"the second is answered", time.Second, ct.Report{SRPID: 2, Hops: ct.Hops(3, 4)}, 0},
		{"the first path is back", time.Second, ct.Report{Hops: ct.Hops(2, 4)}, 2},
		{"make-before-break has begun", time.Second, ct.Report{SRPID: 2, LSPID: 2, Hops: ct.Hops(3, 4)}, 2},
		{"and has ended", time.Second, ct.Report{Flags: pcep.LSPRemove}, 0},
	} {
		if got := observe(c.after, c.report); got != c.want {
			t.Errorf("%s: %d promises, want %d", c.name, got, c.want)
		}
	}
}
