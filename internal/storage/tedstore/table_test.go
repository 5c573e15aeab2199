package tedstore_test

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/storage/tedstore"
	"github.com/pce-operator/pce-operator/internal/testing/storetest"
)

var keys = tedstore.KeysOf(store.KeysOf("test"))

// load brings a table up to what etcd has.
func load(table *tedstore.Table, etcd storetest.Memory) *tedstore.Table {
	table.Reset()
	for key, value := range etcd {
		if source, _ := keys.SourceOf(key); source == table.Source {
			table.Set(key, value)
		}
	}
	table.Refresh(nil)
	return table
}

func commit(t *testing.T, etcd storetest.Memory, w tedstore.Write) {
	t.Helper()
	for _, txn := range w {
		if !etcd.CommitTED(txn) {
			t.Fatal("a compare failed")
		}
	}
}

// Two writers' transactions interleave, and some writes stop half way. A reader
// that follows, and one that starts anew, must always have what the last finished write made.
func TestReadersSeeOnlyWholeWrites(t *testing.T) {
	random, etcd, source := rand.New(rand.NewPCG(1, 1)), storetest.Memory{}, tedstore.Feed("rr/1")
	follower, want, staged := keys.NewTable(source), map[string]string{}, 0
	var writers [2]struct {
		write  tedstore.Write
		result map[string]string
	}
	for step := range 300 {
		w := &writers[random.IntN(2)]
		if len(w.write) == 0 || random.IntN(20) == 0 {
			table := load(keys.NewTable(source), etcd)
			var changes []tedstore.Record
			w.result = maps.Clone(table.Records)
			for _, n := range random.Perm(12)[:random.IntN(8)] {
				r := tedstore.Record{Key: fmt.Sprint("\xff", n), Value: strings.Repeat(fmt.Sprint(step%10), []int{0, 1, 1, 1, 1, 300_000}[random.IntN(6)])}
				if changes, w.result[r.Key] = append(changes, r), r.Value; r.Value == "" {
					delete(w.result, r.Key)
				}
			}
			table.Head.Entries += 2000 * (random.IntN(4) / 3) // so that a checkpoint is due
			w.write = table.Write(table.Head, changes, random.Uint64())
			staged += min(1, len(w.write)-1)
		}
		if !etcd.CommitTED(w.write[0]) {
			w.write = nil
		} else if w.write = w.write[1:]; len(w.write) == 0 {
			want = w.result
		}
		for _, reader := range []*tedstore.Table{follower, keys.NewTable(source)} {
			if load(reader, etcd); reader.Err != nil || !maps.Equal(reader.Records, want) {
				t.Fatalf("step %d: a reader has %q, want %q: %v", step, slices.Sorted(maps.Keys(reader.Records)), slices.Sorted(maps.Keys(want)), reader.Err)
			}
		}
	}
	if staged < 10 {
		t.Errorf("only %d writes took several transactions", staged)
	}
}

func TestTheLogIsFolded(t *testing.T) {
	etcd, table := storetest.Memory{}, keys.NewTable(tedstore.Declared)
	for n := range uint64(1100) {
		w := table.Write(table.Head, []tedstore.Record{{Key: "key", Value: fmt.Sprint(n)}}, n)
		commit(t, etcd, w)
		for _, op := range w[0].Ops {
			if op.Value != nil {
				table.Set(op.Key, op.Value)
			}
		}
		table.Refresh(nil)
	}
	if got := load(keys.NewTable(tedstore.Declared), etcd).Records["key"]; got != "1099" || len(etcd) > 100 {
		t.Errorf("etcd has %d keys, and the value %q", len(etcd), got)
	}
}

func TestDamageKeepsTheLastRecordsAndIsRepaired(t *testing.T) {
	etcd, table := storetest.Memory{}, keys.NewTable(tedstore.Declared)
	commit(t, etcd, table.Write(tedstore.Head{}, []tedstore.Record{{Key: "a", Value: "1"}}, 1))
	commit(t, etcd, load(table, etcd).Write(table.Head, []tedstore.Record{{Key: "a", Value: "2"}}, 2))
	delete(etcd, keys.Chunks(tedstore.Declared)+"0000000000000002")
	if load(table, etcd); !errors.Is(table.Err, store.ErrDamaged) || table.Records["a"] != "1" {
		t.Fatalf("records %v, error %v", table.Records, table.Err)
	}
	commit(t, etcd, table.Write(table.Head, nil, 3))
	if fresh := load(keys.NewTable(tedstore.Declared), etcd); fresh.Err != nil || fresh.Records["a"] != "1" {
		t.Errorf("records %v, error %v", fresh.Records, fresh.Err)
	}
}
