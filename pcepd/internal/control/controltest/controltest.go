// Package controltest has the network and the reports that the tests of control's packages share.
package controltest

import (
	"fmt"
	"net/netip"
	"testing"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// The links of Square, in the direction from a to d.
const (
	AB ted.LinkIndex = 2 * iota
	BD
	AC
	CD
)

// Address returns the router ID of a node of Square: 1 is a. Its node SID is 16000 more.
func Address(node uint32) netip.Addr { return netip.AddrFrom4([4]byte{192, 0, 2, byte(node)}) }

// Square is a-b-d, with IGP metrics of 10, beside a-c-d, with 15. Each link has 100 bit/s.
func Square() *topology.Topology {
	t := &topology.Topology{}
	for i, name := range []string{"a", "b", "c", "d"} {
		t.Nodes = append(t.Nodes, topology.Node{
			Name: name, RouterID: Address(uint32(1 + i)), NodeSID: uint32(16001 + i), LabelRange: topology.LabelRange{First: 100, Last: 199},
		})
	}
	for i, ends := range []string{"ab", "bd", "ac", "cd"} {
		metric := uint32(10 + i/2*5)
		t.Links = append(t.Links, topology.Link{A: ends[:1], B: ends[1:], IGPMetric: metric, TEMetric: metric, Bandwidth: new(uint64(100))})
	}
	return t
}

// Network indexes a topology and intents. Its TED follows that of previous, which may be nil.
func Network(t testing.TB, previous *network.Network, declared *topology.Topology, intents ...settings.Intent) *network.Network {
	t.Helper()
	graph, err := ted.Declared(declared)
	if err != nil {
		t.Fatal(err)
	}
	n := network.New(settings.NewAdmission(&settings.Config{AdmitAny: true, Intents: intents}), "test")
	if previous != nil {
		n.TED = previous.TED
	}
	n.TED = n.TED.Next(graph)
	return n
}

// Router returns node a, with every capability.
func Router(n *network.Network) network.Router {
	all := network.Capabilities{Flags: pcep.LSPUpdate | pcep.LSPInstantiation, SR: true, RSVP: true, PCECC: true}
	return network.Router{ID: "a", Address: Address(1), Capabilities: all}.In(n)
}

// Hops returns an ERO. Numbers below 256 are nodes, and others labels.
func Hops(numbers ...uint32) (hops []pcep.Hop) {
	for _, n := range numbers {
		if n < 256 {
			hops = append(hops, pcep.Hop{Subobject: pcep.PrefixHop{Prefix: netip.PrefixFrom(Address(n), 32)}})
		} else {
			hops = append(hops, pcep.Hop{Subobject: pcep.SRLabel(n)})
		}
	}
	return hops
}

// Report is a report of a path from a to d that is up.
type Report struct {
	PLSPID, SRPID uint32
	LSPID         uint16
	// Name is by default made from the PLSP-ID.
	Name       string
	Flags      pcep.LSPFlags
	Hops       []pcep.Hop
	Bits       float32
	Attributes []pcep.Body
}

// Apply gives a table the report, and returns the tunnel.
func (r Report) Apply(t testing.TB, table *lspdb.Table) lspdb.Tunnel {
	t.Helper()
	if r.Name == "" {
		r.Name = fmt.Sprint("lsp", r.PLSPID)
	}
	ids, _ := pcep.LSPIdentifiers{Sender: Address(1), LSPID: max(1, r.LSPID), ExtendedTunnelID: Address(1), Endpoint: Address(4)}.TLV()
	bodies := []pcep.Body{&pcep.SRP{ID: r.SRPID}, &pcep.LSP{
		PLSPID: r.PLSPID, Flags: r.Flags.WithOperational(pcep.OperUp), TLVs: pcep.TLVs{ids, {Type: pcep.TLVSymbolicPathName, Value: []byte(r.Name)}},
	}, &pcep.ERO{Hops: r.Hops}}
	if r.Bits > 0 {
		bodies = append(bodies, &pcep.Bandwidth{BytesPerSecond: r.Bits / 8})
	}
	const header = 4
	wire, err := pcep.NewMessage(pcep.MsgPCRpt, append(bodies, r.Attributes...)...).AppendBinary(nil)
	if err == nil {
		err = table.Apply(&pcep.Report{PLSPID: r.PLSPID, LSPID: max(1, r.LSPID), Flags: r.Flags, Name: []byte(r.Name), Bytes: wire[header:]}, pcep.MaxPLSPID, nil)
	}
	if err != nil {
		t.Fatal(err)
	}
	return table.Get(r.PLSPID)
}
