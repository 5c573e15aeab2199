package bandwidth_test

import (
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/internal/testing/storetest"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/bandwidth"
	ct "github.com/pce-operator/pce-operator/pcepd/internal/control/controltest"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

var keys = store.KeysOf("test")

// cluster is a store, its writers, and a DB that watches it.
type cluster struct {
	t       *testing.T
	now     time.Time
	net     *network.Network
	etcd    storetest.Memory
	seen    storetest.Memory
	db      *bandwidth.DB
	tables  map[string]*lspdb.Table
	writers map[string]*store.Writer
}

func newCluster(t *testing.T) *cluster {
	return &cluster{
		t: t, now: time.Unix(1<<30, 0), net: ct.Network(t, nil, ct.Square()), etcd: storetest.Memory{}, db: bandwidth.NewDB(keys),
		tables: map[string]*lspdb.Table{}, writers: map[string]*store.Writer{},
	}
}

// commit stores reports, and a plan unless that is nil.
func (c *cluster) commit(id string, plan *store.Plan, reports ...ct.Report) {
	run := func() {
		for w := c.writers[id]; w.Pending() != nil; {
			if err := w.Done(c.etcd.Commit(w.Pending())); err != nil {
				c.t.Fatal(err)
			}
		}
	}
	if c.writers[id] == nil {
		layout := store.Layout{ChunkPayload: 200, LogEntries: 3, LSPsPerLogEntry: 64}
		c.tables[id], c.writers[id] = &lspdb.Table{}, keys.Claim(c.etcd.Load(keys, id), 1, store.Status{}, store.ControlWrite{}, layout)
		run()
	}
	for _, r := range reports {
		r.Apply(c.t, c.tables[id])
	}
	var write store.ControlWrite
	if plan != nil {
		write.Plan = store.Encode(plan)
	}
	c.writers[id].Commit(store.Status{}, c.tables[id], write)
	run()
}

// watch gives the DB all that changed since the last time, as one batch.
func (c *cluster) watch() {
	changes := map[string][]byte{}
	for key := range c.seen {
		if c.etcd[key] == nil {
			changes[key] = nil
		}
	}
	for key, value := range c.etcd {
		if was := c.seen[key]; was == nil || &was[0] != &value[0] {
			changes[key] = value
		}
	}
	c.seen = maps.Clone(c.etcd)
	c.db.Apply(keys.Commits(changes), changes[keys.Booking()], false, unobserved{})
}

func (c *cluster) load() *bandwidth.Load {
	c.watch()
	return c.db.Load(c.net, c.now, 0)
}

// has checks the load on a-b, b-d, a-c and c-d.
func (c *cluster) has(want ...uint64) {
	c.t.Helper()
	l := c.load()
	if got := []uint64{l.Booked(ct.AB), l.Booked(ct.BD), l.Booked(ct.AC), l.Booked(ct.CD)}; !slices.Equal(got, want) {
		c.t.Fatalf("the load is %v, want %v", got, want)
	}
}

func (c *cluster) promise(bits uint64, hops ...uint32) store.Promise {
	return store.Promise{From: uint64(c.net.TED.Nodes[0].ID), Route: lspstate.AppendRoute(nil, ct.Hops(hops...)), Bits: bits}
}

func TestPromiseAndItsReportAreOneReservation(t *testing.T) {
	c := newCluster(t)
	plan := &store.Plan{Updates: []store.Update{{PLSPID: 1, Promises: []store.Promise{c.promise(40, 2, 4)}}}}
	c.commit("a", plan, ct.Report{PLSPID: 1, Hops: ct.Hops(3, 4), Bits: 40})
	c.has(40, 40, 40, 40)
	c.commit("a", nil, ct.Report{PLSPID: 1, LSPID: 2, Hops: ct.Hops(2, 4), Bits: 40})
	c.has(40, 40, 40, 40)
	c.commit("a", nil, ct.Report{PLSPID: 1, Flags: pcep.LSPRemove})
	c.has(40, 40, 0, 0)
	c.commit("a", &store.Plan{})
	c.has(40, 40, 0, 0)
}

func TestLoadOfAnAbsentRouterFollowsTheTopology(t *testing.T) {
	c := newCluster(t)
	c.commit("a", nil, ct.Report{PLSPID: 1, Hops: ct.Hops(16004), Bits: 80})
	c.has(80, 80, 0, 0)
	square := ct.Square()
	square.Links[1].IGPMetric = 20
	c.net = ct.Network(t, c.net, square)
	c.has(40, 40, 40, 40)
}

func TestReplyLapsesWithNobodyToRemoveIt(t *testing.T) {
	c := newCluster(t)
	promise := c.promise(90, 2, 4)
	promise.Until = c.now.Add(30 * time.Second).UnixMilli()
	c.commit("a", &store.Plan{Replies: []store.Reply{{Promise: promise}}})
	c.now = c.now.Add(29 * time.Second)
	c.has(90, 90, 0, 0)
	c.now = c.now.Add(time.Second)
	c.has(0, 0, 0, 0)
}

func TestPromisesOfTheFirstReleaseCount(t *testing.T) {
	c := newCluster(t)
	id := func(l ted.LinkIndex) uint64 { return uint64(c.net.TED.Links[l].ID) }
	report := ct.Report{PLSPID: 1, Hops: ct.Hops(2, 4), Bits: 40}
	c.commit("a", &store.Plan{Load: map[uint64]uint64{id(ct.AB): 40, id(ct.AC): 24}}, report)
	c.has(40, 40, 24, 0)

	plan := &store.Plan{Replies: []store.Reply{{Promise: c.promise(8, 3, 4)}}}
	want := map[uint64]uint64{id(ct.AB): 40, id(ct.BD): 40, id(ct.AC): 8, id(ct.CD): 8}
	if got := bandwidth.Totals(ct.Router(c.net), c.tables["a"], plan, c.now); !maps.Equal(got, want) {
		t.Errorf("the first release is told %v, want %v", got, want)
	}
}

func TestOnlyTheFirstOfTwoMovesRelievesALink(t *testing.T) {
	c := newCluster(t)
	c.commit("a", nil, ct.Report{PLSPID: 1, Hops: ct.Hops(2, 4), Bits: 40}, ct.Report{PLSPID: 2, Hops: ct.Hops(2, 4), Bits: 40},
		ct.Report{PLSPID: 3, Hops: ct.Hops(2, 4), Bits: 40})
	old := bandwidth.Reservation{ct.AB: 40, ct.BD: 40}
	move := &bandwidth.Booking{Held: old, Settled: old, Need: bandwidth.Reservation{ct.AC: 40, ct.CD: 40}, Relieves: ct.AB}
	draft := c.load().Draft()
	if len(draft.Overbooked()) != 2 || !draft.Admits(move) {
		t.Fatal("no LSP may leave the overbooked links")
	}
	if draft.Add(move); draft.Admits(move) {
		t.Error("a second LSP of the same round may leave too")
	}
	c.commit("a", &store.Plan{Updates: []store.Update{{PLSPID: 1, Promises: []store.Promise{c.promise(40, 3, 4)}}}})
	if draft = c.load().Draft(); draft.Admits(move) || draft.Admits(&bandwidth.Booking{Need: bandwidth.Reservation{ct.AB: 8}, Relieves: ted.None}) {
		t.Error("a later LSP may leave too, or take what the first has not freed yet")
	}
}

func TestIncrementalCountEqualsASumOverAllLSPs(t *testing.T) {
	routes := [][]uint32{{2, 4}, {3, 4}, {16004}, {16003, 16004}}
	for seed := range uint64(50) {
		c, dice := newCluster(t), rand.New(rand.NewPCG(seed, 10))
		for range 60 {
			id := string(rune('a' + dice.IntN(3)))
			r := ct.Report{PLSPID: 1 + dice.Uint32N(8), Hops: ct.Hops(routes[dice.IntN(4)]...), Bits: float32(8 * dice.IntN(4))}
			switch n := dice.IntN(20); {
			case n == 0 && c.writers[id] != nil:
				c.etcd.Commit(new(keys.Forget(id, c.etcd[keys.Head(id)])))
				c.writers[id], c.tables[id] = nil, &lspdb.Table{}
			case n < 5:
				r.Flags = pcep.LSPRemove
				fallthrough
			default:
				c.commit(id, nil, r)
			}
			if dice.IntN(2) == 0 {
				c.watch()
			} else if dice.IntN(2) == 0 {
				var upper, lower uint64
				for _, table := range c.tables {
					for _, plspID := range table.PLSPIDs() {
						lsp := lspstate.Read(plspID, table.Get(plspID))
						if path := lsp.Newest(); lspstate.SameRoute(path.ERO, ct.Hops(2, 4)) || len(path.ERO) == 1 {
							upper += path.Bandwidth()
						} else {
							lower += path.Bandwidth()
						}
					}
				}
				c.has(upper, upper, lower, lower)
			}
		}
	}
}

type unobserved struct{}

func (unobserved) Reset(string)                     {}
func (unobserved) Set(string, uint32, lspdb.Tunnel) {}

func TestManyPCCsAreEachCountedOnce(t *testing.T) {
	c := newCluster(t)
	for i := range 101 {
		c.commit(strconv.Itoa(i), nil, ct.Report{PLSPID: 1, Hops: ct.Hops(16004), Bits: 8})
	}
	c.has(808, 808, 0, 0)
	c.commit("7", nil, ct.Report{PLSPID: 1, Hops: ct.Hops(3, 4), Bits: 8})
	c.has(800, 800, 8, 8)
}
