package pcecc

import (
	"net/netip"
	"testing"

	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/ted"
	ct "github.com/pce-operator/pce-operator/pcepd/internal/control/controltest"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

func TestLabelsAreUniqueAndStayWhileTheRangeLasts(t *testing.T) {
	var paths []store.PCECCPath
	for i := range uint32(4) {
		paths = append(paths, store.PCECCPath{Serial: 3 * uint64(i), PLSPID: i, Nodes: []string{"a", "d"}, NextHops: []netip.Addr{ct.Address(4)}})
	}
	tailEnd := func() *allocator {
		return &allocator{node: &ted.Node{Name: "d", LabelRange: topology.LabelRange{First: 100, Last: 102}}, taken: map[uint32]bool{}}
	}
	entries, before := tailEnd().allocate(paths, nil)
	if in := (map[uint32]bool{before[0].In: true, before[3].In: true, before[6].In: true}); len(entries) != 3 || len(in) != 3 {
		t.Fatalf("three labels for four paths gave %v", before)
	}
	if _, after := tailEnd().allocate(paths[1:], entries); after[3] != before[3] || after[6] != before[6] || after[9] != before[0] {
		t.Errorf("%v became %v when the first path went", before, after)
	}
}
