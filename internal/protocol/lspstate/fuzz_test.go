package lspstate

import (
	"testing"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Whatever two messages a router sends, each stored report is a valid report, the
// scans agree with Read, and the update for an LSP that the PCE would control encodes.
func FuzzStoredReports(f *testing.F) {
	rich := withBindings(report(1, &pcep.Association{Type: 6, Source: head}, bandwidth(8), rro, algorithm(0, 0), bound(4, 16)), bindingTLV(0, 1111))
	first, _ := rich.AppendBinary(nil)
	second, _ := report(2, &pcep.XRO{Hops: []pcep.Hop{{Subobject: pcep.SRLGHop(1)}}}).AppendBinary(nil)
	f.Add(first[4:], second[4:])
	f.Fuzz(func(t *testing.T, first, second []byte) {
		frame := func(body []byte) pcep.Frame { return append([]byte{0x20, byte(pcep.MsgPCRpt), 0, 0}, body...) }
		var table lspdb.Table
		for _, body := range [][]byte{first, second} {
			reports, _ := pcep.Reports(nil, frame(body))
			for i := range reports {
				if reports[i].PLSPID != 0 {
					_ = table.Apply(&reports[i], 4, nil) // over the limit, nothing changes
				}
			}
		}
		for _, plspID := range table.PLSPIDs() {
			tunnel := table.Get(plspID)
			l, i := Read(plspID, tunnel), 0
			for bits := range Reservations(tunnel) {
				p := &l.Paths[i]
				if reports, err := pcep.Reports(nil, frame(p.Report)); err != nil || len(reports) != 1 || bits != p.Bandwidth() {
					t.Fatalf("stored %x, with %d bit/s: %v", p.Report, bits, err)
				}
				i++
			}
			if Source(tunnel) != l.Source || Delegated(tunnel) != (l.Delegation == IsDelegated) {
				t.Fatalf("the scans of %x differ", tunnel)
			}
			if _, err := l.Update(1, labels(16)).AppendBinary(nil); err != nil && l.Constraints(4).Unsupported == nil {
				t.Fatalf("the update for %x: %v", tunnel, err)
			}
		}
	})
}
