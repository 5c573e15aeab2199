package store_test

import (
	"hash/crc32"
	"maps"
	"testing"

	"pgregory.net/rapid"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/internal/testing/storetest"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

func TestPackingChangesNoLSPAndHidesNoDelegatedOne(t *testing.T) {
	var packedByOwner, packedWhenRead int
	rapid.Check(t, func(t *rapid.T) {
		etcd, model := storetest.Memory{}, &lspdb.Table{}
		w, table := claim(etcd, "pe1", small)
		check := func() {
			delegated := false
			for _, tunnel := range model.All() {
				delegated = delegated || lspstate.Delegated(tunnel)
			}
			if delegated && table.IsPacked() || table.Len() != model.Len() || table.Bytes() != model.Bytes() {
				t.Fatalf("%d LSPs of %d bytes, want %d of %d; delegated: %v", table.Len(), table.Bytes(), model.Len(), model.Bytes(), delegated)
			}
		}
		t.Repeat(map[string]func(*rapid.T){
			"": func(*rapid.T) { check() },
			"report": func(t *rapid.T) {
				m := pceptest.PCRpt(pceptest.Report{
					PLSPID: rapid.Uint32Range(1, 8).Draw(t, "plspID"), Via: rapid.Byte().Draw(t, "via"),
					Flags: rapid.SampledFrom([]pcep.LSPFlags{0, 0, 0, 0, pcep.LSPRemove, pcep.LSPDelegate}).Draw(t, "flags"),
				})
				_, _ = apply(table, m), apply(model, m)
			},
			"commit": func(*rapid.T) {
				w.Commit(store.Status{}, table, store.ControlWrite{})
				_ = flush(etcd, w)
			},
			"pack": func(*rapid.T) {
				if w.Pack(table); table.IsPacked() {
					packedByOwner++
				}
			},
			"take over": func(*rapid.T) {
				w.Commit(store.Status{}, table, store.ControlWrite{})
				_ = flush(etcd, w)
				snapshot := etcd.LoadPacked(keys, "pe1")
				w, table = keys.Claim(snapshot, 7, store.Status{}, store.ControlWrite{}, small), snapshot.Table
				if _ = flush(etcd, w); table.IsPacked() {
					packedWhenRead++
				}
			},
			"read": func(t *rapid.T) {
				if !maps.Equal(dump(table), dump(model)) || table.Err() != nil {
					t.Fatalf("the LSPs differ: %v", table.Err())
				}
			},
		})
	})
	if packedByOwner == 0 || packedWhenRead == 0 {
		t.Errorf("%d tables were packed by their owner, and %d when they were read", packedByOwner, packedWhenRead)
	}
}

func storeThreeLSPs() storetest.Memory {
	etcd := storetest.Memory{}
	w, table := claim(etcd, "pe1", store.DefaultLayout)
	for plspID := range uint32(3) {
		_ = apply(table, pceptest.PCRpt(pceptest.Report{PLSPID: 1 + plspID}))
	}
	w.Commit(store.Status{Version: 42}, table, store.ControlWrite{})
	_ = flush(etcd, w)
	return etcd
}

func TestPackedLSPsAreVerifiedBeforeTheirVersionIsOffered(t *testing.T) {
	etcd := storeThreeLSPs()
	if got := etcd.LoadPacked(keys, "pe1"); !got.Table.IsPacked() || got.Head.Version != 42 {
		t.Fatalf("the sound state reads as %+v", got)
	}
	key := keys.Chunks("pe1") + "0000000000000000"
	sound := etcd[key]
	for i := range sound {
		flipped := append([]byte{}, sound...)
		flipped[i] ^= 1
		// With its own checksum made right, a chunk is still not the one that the head names.
		for _, etcd[key] = range [][]byte{flipped, sound[:i], reseal(flipped)} {
			if got := etcd.LoadPacked(keys, "pe1"); string(etcd[key]) != string(sound) && (got.Err == nil || got.Head.Version != 0 || got.Table.Len() != 0) {
				t.Fatalf("byte %d: %+v", i, got)
			}
		}
	}
}

// Only a faulty writer could store such chunks.
func TestLSPsThatCannotBeUnpackedLoseTheirVersion(t *testing.T) {
	etcd := storeThreeLSPs()
	head, chunk := etcd.Load(keys, "pe1").Head, store.Encode("no LSPs")
	head.Sum = crc32.Checksum(chunk, crc32.MakeTable(crc32.Castagnoli))
	etcd[keys.Head("pe1")], etcd[keys.Chunks("pe1")+"0000000000000000"] = store.Encode(head), chunk

	snapshot := etcd.LoadPacked(keys, "pe1")
	w := keys.Claim(snapshot, 7, head.Status, store.ControlWrite{}, small)
	if _ = flush(etcd, w); snapshot.Table.Get(1) != nil || snapshot.Table.Err() == nil {
		t.Fatal("the chunk was unpacked")
	}
	w.Commit(head.Status, snapshot.Table, store.ControlWrite{})
	_ = flush(etcd, w)
	if got := etcd.Load(keys, "pe1"); got.Err != nil || got.Head.Version != 0 || got.Table.Len() != 0 {
		t.Errorf("etcd holds %+v", got)
	}
}
