package lspdb_test

import (
	"testing"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// A sync of a million LSPs must not make garbage for each.
func TestStagingAReportAllocatesNothing(t *testing.T) {
	reports, err := pcep.Reports(nil, pceptest.Bytes(pceptest.PCRpt(pceptest.Report{PLSPID: 1, LSPID: 1, Via: 1, Flags: pcep.LSPSync})))
	if err != nil {
		t.Fatal(err)
	}
	stage := new(lspdb.Table).Stage(lspdb.Replace)
	// The arena's blocks come to less than one allocation for each report, which rounds down.
	allocations := testing.AllocsPerRun(1000, func() {
		reports[0].PLSPID++
		if err := stage.Apply(&reports[0], 1<<20); err != nil {
			t.Fatal(err)
		}
	})
	if allocations > 0 {
		t.Errorf("%v allocations for each report", allocations)
	}
}
