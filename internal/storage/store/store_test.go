package store_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"flag"
	"hash/crc32"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/pce-operator/pce-operator/internal/protocol/describe"
	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/internal/testing/storetest"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

var (
	keys  = store.KeysOf("core")
	small = store.Layout{ChunkPayload: 400, LogEntries: 4, LSPsPerLogEntry: 64}
)

func init() { _ = flag.Set("rapid.seed", "8232") }

func apply(table *lspdb.Table, m pcep.Message) error {
	reports, err := pcep.Reports(nil, pceptest.Bytes(m))
	for i := range reports {
		err = errors.Join(err, table.Apply(&reports[i], pcep.MaxPLSPID, nil))
	}
	return err
}

func flush(etcd storetest.Memory, w *store.Writer) error {
	for w.Pending() != nil {
		if err := w.Done(etcd.Commit(w.Pending())); err != nil {
			return err
		}
	}
	return nil
}

func claim(etcd storetest.Memory, id string, layout store.Layout) (*store.Writer, *lspdb.Table) {
	snapshot := etcd.Load(keys, id)
	w := keys.Claim(snapshot, 7, snapshot.Head.Status, store.ControlWrite{}, layout)
	if err := flush(etcd, w); err != nil {
		panic(err)
	}
	return w, snapshot.Table
}

func dump(table *lspdb.Table) map[uint32]string {
	tunnels := map[uint32]string{}
	for _, plspID := range table.PLSPIDs() {
		tunnels[plspID] = string(table.Get(plspID))
	}
	return tunnels
}

// A commit may stop after any transaction, and each may be sent twice.
func TestReaderSeesTheOldStateOrTheNew(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		etcd := storetest.Memory{}
		w, table := claim(etcd, "pe1", small)
		committed := dump(table)
		for range rapid.IntRange(1, 20).Draw(t, "commits") {
			for range rapid.IntRange(0, 15).Draw(t, "reports") {
				_ = apply(table, pceptest.PCRpt(pceptest.Report{
					PLSPID: rapid.Uint32Range(1, 20).Draw(t, "plspID"), LSPID: rapid.Uint16Range(0, 2).Draw(t, "lspID"),
					Flags: rapid.SampledFrom([]pcep.LSPFlags{0, 0, pcep.LSPRemove}).Draw(t, "flags"), Via: rapid.Byte().Draw(t, "via"),
				}))
			}
			for w.Commit(store.Status{}, table, store.ControlWrite{}); w.Pending() != nil && rapid.IntRange(0, 9).Draw(t, "crash") > 0; {
				if rapid.Bool().Draw(t, "answer lost") {
					etcd.Commit(w.Pending())
				}
				if err := w.Done(etcd.Commit(w.Pending())); err != nil {
					t.Fatal(err)
				}
			}
			if w.Pending() == nil {
				committed = dump(table)
			} else {
				w, table = claim(etcd, "pe1", small)
			}
			got := etcd.Load(keys, "pe1")
			if got.Err != nil || !maps.Equal(dump(got.Table), committed) || len(etcd) != 1+int(got.Head.Next-got.Head.First) {
				t.Fatalf("read %d LSPs from %d keys, want %d: %v", got.Table.Len(), len(etcd), len(committed), got.Err)
			}
		}
	})
}

func TestIncompressibleLSPsFitInTransactions(t *testing.T) {
	etcd := storetest.Memory{}
	w, table := claim(etcd, "pe1", store.DefaultLayout)
	noise := rand.NewChaCha8([32]byte{})
	var refused error
	for i := range 60 {
		data := make([]byte, 65_000)
		_, _ = noise.Read(data)
		m := pceptest.PCRpt(pceptest.Report{PLSPID: uint32(1 + i/6), LSPID: uint16(1 + i%6)})
		m.Objects = append(m.Objects, pcep.Object{Body: &pcep.Vendor{Data: data}})
		refused = errors.Join(refused, apply(table, m))
	}
	for w.Commit(store.Status{}, table, store.ControlWrite{}); w.Pending() != nil; _ = w.Done(etcd.Commit(w.Pending())) {
		if size := w.Pending().Size(); size > store.MaxValue {
			t.Fatalf("a transaction of %d bytes", size)
		}
	}
	if got := etcd.Load(keys, "pe1"); !errors.Is(refused, lspdb.ErrLimit) || !maps.Equal(dump(got.Table), dump(table)) {
		t.Errorf("refused: %v; read back: %v", refused, got.Err)
	}
}

func TestKeysOfPCCsAndClustersNeverNest(t *testing.T) {
	etcd, ids := storetest.Memory{}, []string{"a", "a/", "a/0000000000000000", "a0", "../config", "a%2F"}
	for _, id := range ids {
		w, table := claim(etcd, id, small)
		_ = apply(table, pceptest.PCRpt(pceptest.Report{PLSPID: 1}))
		w.Commit(store.Status{}, table, store.ControlWrite{})
		_ = flush(etcd, w)
	}
	etcd.Commit(new(keys.Forget("a", etcd[keys.Head("a")])))
	for _, id := range ids[1:] {
		if got := etcd.Load(keys, id); got.Table.Len() != 1 || store.IDOf(keys.Head(id)) != id {
			t.Errorf("%q: %+v", id, got)
		}
	}
	if n := len(etcd.Under(string(store.KeysOf("core/heads")))); n != 0 || len(etcd) != 2*len(ids[1:]) {
		t.Errorf("another cluster sees %d of %d keys", n, len(etcd))
	}
}

// reseal gives a value a right checksum again.
func reseal(value []byte) []byte {
	if value = bytes.Clone(value); len(value) >= 4 {
		binary.BigEndian.PutUint32(value, crc32.Checksum(value[4:], crc32.MakeTable(crc32.Castagnoli)))
	}
	return value
}

func TestNewerFormatIsNotTakenForDamage(t *testing.T) {
	value := store.Encode(store.Head{ID: "pe1"})
	value[4]++
	_, flipped := store.DecodeHead("pe1", value)
	_, newer := store.DecodeHead("pe1", reseal(value))
	if !errors.Is(flipped, store.ErrDamaged) || !errors.Is(newer, store.ErrNewerFormat) {
		t.Errorf("flipped: %v; newer: %v", flipped, newer)
	}
}

// The fuzzer gets right checksums for free, so that it reaches the parsers behind them.
func FuzzRead(f *testing.F) {
	for _, value := range golden(f, "format1") {
		f.Add(value, value, uint16(1))
	}
	f.Fuzz(func(t *testing.T, head, chunk []byte, lsps uint16) {
		chunk = reseal(chunk)
		chunks := map[string][]byte{keys.Chunks("pe1") + "0000000000000000": chunk}
		fitting := store.Head{ID: "pe1", Next: 1, Sum: crc32.Checksum(chunk, crc32.MakeTable(crc32.Castagnoli)), LSPs: int(lsps % 64)}
		fitting.Version = 42
		for _, value := range [][]byte{head, reseal(head), store.Encode(fitting)} {
			got := keys.Read("pe1", store.Raw{Head: value, Chunks: chunks})
			if got.Table.Len() != got.Head.LSPs || got.Err != nil && (got.Head.Version != 0 || got.Table.Len() != 0) {
				t.Fatalf("%d LSPs under %+v, with %v", got.Table.Len(), got.Head, got.Err)
			}
			for _, plspID := range got.Table.PLSPIDs() {
				if tunnel := got.Table.Get(plspID); !tunnel.Same(tunnel) || describe.Tunnel(plspID, tunnel).PLSPID != plspID {
					t.Fatalf("PLSP-ID %d: %x", plspID, tunnel)
				}
			}
		}
	})
}

func TestSlotsGoByPriorityOverAllInstances(t *testing.T) {
	queue := func(running int, priorities ...int32) store.Queue {
		q := store.Queue{Running: running}
		for i, priority := range priorities {
			q.Waiting = append(q.Waiting, store.Ticket{Priority: priority, Since: int64(i)})
		}
		return q
	}
	a, b := queue(1, 9, 5, 1), queue(1, 7, 6)
	for limit, want := range map[int][]int{1: {0, 0}, 2: {0, 0}, 3: {1, 0}, 5: {1, 2}, 6: {2, 2}, 64: {3, 2}} {
		if got := []int{a.Startable([]store.Queue{b}, limit), b.Startable([]store.Queue{a}, limit)}; !slices.Equal(got, want) {
			t.Errorf("limit %d: %v start, want %v", limit, got, want)
		}
	}
}

func TestExpiryCountsOnlyUnbrokenIdleness(t *testing.T) {
	var e store.Expiry
	scan := func(second int64, head string) time.Duration {
		defer e.EndScan()
		return e.Idle("pe1", []byte(head), time.Unix(second, 0)) / time.Second
	}
	got := []time.Duration{scan(100, "a"), scan(160, "a"), scan(170, "b"), scan(175, "b")}
	e.EndScan() // a scan in which the PCC had a session
	if got = append(got, scan(200, "b")); !slices.Equal(got, []time.Duration{0, 60, 0, 5, 0}) {
		t.Errorf("idle for %v", got)
	}
}
