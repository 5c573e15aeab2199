package lspdb

import (
	"bytes"
	"maps"
	"math/rand/v2"
	"testing"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

func TestArenaAgreesWithAMapAndStaysCompact(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var table Table
	model := map[uint32]Tunnel{}
	for i := range 20_000 {
		plspID := 1 + r.Uint32N(300)
		handedOut, was := table.Get(plspID), model[plspID]
		tunnel := Tunnel(bytes.Repeat([]byte{byte(i)}, []int{1, 100, 130, 200, maxBlock - 3, 2 * maxBlock}[min(r.IntN(4)+r.IntN(100)/98*2, 5)]))
		if r.IntN(5) == 0 {
			tunnel = nil
		}
		table.Restore(plspID, tunnel)
		if model[plspID] = tunnel; !bytes.Equal(handedOut, was) || !bytes.Equal(table.Get(plspID), tunnel) {
			t.Fatalf("step %d: PLSP-ID %d differs", i, plspID)
		}
	}
	held := 0
	for _, block := range table.tunnels.blocks {
		held += cap(block)
	}
	if held > 2*table.Bytes()+maxBlock {
		t.Errorf("%d bytes are held for %d", held, table.Bytes())
	}
}

func TestChangesNeverOutgrowTheTable(t *testing.T) {
	var table Table
	for plspID := range uint32(5000) {
		for _, flags := range []pcep.LSPFlags{0, pcep.LSPRemove} {
			if err := table.Apply(&pcep.Report{PLSPID: 1 + plspID, Flags: flags}, 1, nil); err != nil {
				t.Fatal(err)
			}
		}
	}
	if ids, all := table.Unsaved.Take(); !all || len(ids) > 0 {
		t.Errorf("%d changes are listed", len(ids))
	}
}

func TestIndexAgreesWithAMapAndGrowsOnlyWithItsEntries(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 3))
	var x index
	model, most := map[uint32]place{}, 0
	for i := range 20_000 {
		plspID, p := r.Uint32N([]uint32{50, 3000, pcep.MaxPLSPID}[r.IntN(100)/45]), place(r.IntN(3))
		x.set(plspID, p)
		if model[plspID] = p; p == nowhere {
			delete(model, plspID)
		}
		if most = max(most, len(model)); x.get(plspID) != p || x.len != len(model) || len(x.dense) > maxSpread*(most+denseSlack) {
			t.Fatalf("step %d: PLSP-ID %d is at %d, among %d in a slice of %d", i, plspID, x.get(plspID), x.len, len(x.dense))
		}
	}
	if !maps.Equal(maps.Collect(x.all()), model) || len(x.sparse) == 0 || len(x.sparse) == x.len {
		t.Errorf("%d of %d entries are in the map, or they differ", len(x.sparse), x.len)
	}
}
