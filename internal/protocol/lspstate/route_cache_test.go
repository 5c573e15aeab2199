package lspstate_test

import (
	"net/netip"
	"testing"

	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

func TestRouteCacheReadsWhatParseRouteDoes(t *testing.T) {
	prefix := func(s string, loose bool) pcep.Hop {
		return pcep.Hop{Loose: loose, Subobject: pcep.PrefixHop{Prefix: netip.MustParsePrefix(s)}}
	}
	var cache lspstate.RouteCache
	for _, hops := range [][]pcep.Hop{
		nil,
		{prefix("192.0.2.1/32", false), prefix("192.0.2.1/32", true)},
		{{Subobject: pcep.SRLabel(16001)}, prefix("192.0.2.1/32", true)},
		{prefix("192.0.2.1/32", false), prefix("2001:db8::1/128", false)},
	} {
		if got := cache.Parse(lspstate.AppendRoute(nil, hops)); !lspstate.SameRoute(got, hops) {
			t.Errorf("read %v as %v", hops, got)
		}
	}
	route := lspstate.AppendRoute(nil, []pcep.Hop{prefix("192.0.2.1/32", false)})
	if allocations := testing.AllocsPerRun(10, func() { cache.Parse(route) }); allocations > 0 {
		t.Errorf("a known hop takes %v allocations", allocations)
	}
}
