package lspstate

import (
	"net/netip"
	"testing"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

var head, tail = netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("192.0.2.4")

func labels(values ...uint32) []pcep.Hop { return LabelRoute(values) }

func bandwidth(bits float32) *pcep.Bandwidth { return &pcep.Bandwidth{BytesPerSecond: bits / 8} }

// report is a delegated SR path from head to tail, with more objects after its ERO.
func report(lspID uint16, more ...pcep.Body) pcep.Message {
	ids, _ := pcep.LSPIdentifiers{Sender: head, LSPID: lspID, ExtendedTunnelID: head, Endpoint: tail}.TLV()
	return pcep.NewMessage(pcep.MsgPCRpt, append([]pcep.Body{
		&pcep.SRP{TLVs: pcep.TLVs{pcep.SetupSR.TLV()}},
		&pcep.LSP{PLSPID: 7, Flags: pcep.LSPDelegate | pcep.LSPAdministrative, TLVs: pcep.TLVs{ids, {Type: pcep.TLVSymbolicPathName, Value: []byte("gold")}}},
		&pcep.ERO{Hops: labels(16003, 16004)},
	}, more...)...)
}

// stored returns the tunnel that the reports make.
func stored(t testing.TB, reports ...pcep.Message) lspdb.Tunnel {
	t.Helper()
	var table lspdb.Table
	for _, m := range reports {
		frame, err := m.AppendBinary(nil)
		if err != nil {
			t.Fatal(err)
		}
		cut, err := pcep.Reports(nil, frame)
		if err == nil {
			err = table.Apply(&cut[0], 1, nil)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return table.Get(7)
}

func read(t testing.TB, reports ...pcep.Message) *LSP { return new(Read(7, stored(t, reports...))) }
