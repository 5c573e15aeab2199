package initiation_test

import (
	"testing"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	ct "github.com/pce-operator/pce-operator/pcepd/internal/control/controltest"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/initiation"
)

// The LSP has 80 bit/s by node 2, and has been promised 24 by node 3.
func TestAcceptedLowersOnlyWhatNoPathNeeds(t *testing.T) {
	byTwo, byThree := ct.Hops(2, 4), ct.Hops(3, 4)
	promises := []store.Promise{{Route: lspstate.AppendRoute(nil, byThree), Bits: 24}}
	for name, c := range map[string]struct {
		reports []ct.Report
		want    uint64
	}{
		"it has moved":                   {[]ct.Report{{Hops: byThree}}, 24},
		"it reports more than promised":  {[]ct.Report{{Hops: byThree, Bits: 40}}, 40},
		"it reports more than it had":    {[]ct.Report{{Hops: byThree, Bits: 96}}, 80},
		"it took a route of its own":     {[]ct.Report{{Hops: ct.Hops(4)}}, 80},
		"the old path has its bandwidth": {[]ct.Report{{Hops: byTwo, Bits: 80}, {LSPID: 2, Hops: byThree}}, 24},
		"the old path reports none":      {[]ct.Report{{Hops: byTwo}, {LSPID: 2, Hops: byThree, Bits: 24}}, 80},
	} {
		var table lspdb.Table
		for _, report := range c.reports {
			report.PLSPID = 9
			report.Apply(t, &table)
		}
		if got := initiation.Accepted(&store.Intent{PLSPID: 9, Bandwidth: 80}, promises, table.Get(9)); got != c.want {
			t.Errorf("%s: %d bit/s, want %d", name, got, c.want)
		}
	}
}
