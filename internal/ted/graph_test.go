package ted

import (
	"errors"
	"fmt"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/pcepd/topology"
)

var addr = netip.MustParseAddr

func srgb(first uint32) *topology.NodeDetails {
	return &topology.NodeDetails{SRGB: []topology.LabelRange{{First: first, Last: first + 999}}}
}

// sample has SRGBs that differ, parallel links, and a link with values for each direction.
func sample() *topology.Topology {
	return &topology.Topology{
		Nodes: []topology.Node{
			{Name: "a", RouterID: addr("192.0.2.1"), NodeSID: 16001, Details: srgb(16000)},
			{Name: "b", RouterID: addr("192.0.2.2"), NodeSID: 800002, Details: srgb(800000)},
			{Name: "c", RouterID: addr("192.0.2.3"), NodeSID: 16003, Details: srgb(16000)},
		},
		Links: []topology.Link{
			{
				A: "a", B: "b", IGPMetric: 10, TEMetric: 10, AAddress: addr("10.0.0.1"), BAddress: addr("10.0.0.2"), ASID: 24001,
				ADetails: &topology.InterfaceDetails{ProtectedSID: 24002, Addresses: []netip.Addr{addr("2001:db8::1")}},
				Reverse:  &topology.Direction{IGPMetric: 20, TEMetric: 5, Bandwidth: new(uint64(1000))},
			},
			{A: "b", B: "a", IGPMetric: 10, TEMetric: 10},
			{A: "b", B: "c", IGPMetric: 10, TEMetric: 10, Delay: time.Millisecond},
		},
	}
}

func declared(t *testing.T, spec *topology.Topology) *Graph {
	t.Helper()
	g, err := Declared(spec)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func TestDeclared(t *testing.T) {
	g := declared(t, sample())
	fromA, _ := g.NodeLabel(0, 1)
	fromB, _ := g.NodeLabel(1, 2)
	at, _ := g.At(addr("2001:db8::1"))
	got := fmt.Sprint(fromA, fromB, g.PrefixLabel(1, 800001), g.PrefixLabel(0, 800001), at, g.Out(1), g.In(2), g.Links[1].IGPMetric, g.Links[1].Remote, g.Links[0].AdjacencySIDs)
	if want := "16002 800003 [0] [] 0 [1 2 4] [4] 20 [10.0.0.1 2001:db8::1] [{24001 false} {24002 true}]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	// Format 1 plans name a link by the FNV-1a hash of its ends and its place among parallel links.
	if g.Links[0].ID != LinkID(hash("a\x00b\x000")) || g.Links[3].ID != LinkID(hash("a\x00b\x001")) {
		t.Error("the link IDs are not those of format 1")
	}
	again, want := NewGraph(1, g.Nodes, g.Links), sample()
	want.Links[1].A, want.Links[1].B = "a", "b"
	if !reflect.DeepEqual(again.Topology(), want) {
		t.Errorf("the graph exports as %+v", again.Topology())
	}
	if got := fmt.Sprint(g.TopologyLink(2)) + ", " + fmt.Sprint(again.TopologyLink(2)); got != "1 false, 1 true" {
		t.Errorf("the link from b to a is at %s", got)
	}
}

func TestALinkNeedsItsEndsAndItsReverse(t *testing.T) {
	whole := declared(t, sample())
	g := NewGraph(1, whole.Nodes[:2], whole.Links[1:])
	if len(g.Links) != 2 || g.Links[0].ID != whole.Links[2].ID || g.Reverse(0) != 1 {
		t.Errorf("the links are %+v", g.Links)
	}
}

func TestProblems(t *testing.T) {
	for want, spoil := range map[string]func(*topology.Topology){
		`node "c": SID index 2 is also that of node "b"`: func(t *topology.Topology) { t.Nodes[2].NodeSID = 16002 },
		`node "c": SID 16003 is not in its SRGB`:         func(t *topology.Topology) { t.Nodes[2].Details = nil },
		`node "a": SRGB range 16000 to 16999`:            func(t *topology.Topology) { t.Nodes[0].LabelRange = topology.LabelRange{First: 16999, Last: 17000} },
		`node "b": address 192.0.2.1 belongs to node "a"`: func(t *topology.Topology) {
			t.Nodes[1].Details.Addresses = []netip.Addr{addr("192.0.2.1")}
		},
		`SRv6 SID 10.0.0.9 is not an IPv6 address`: func(t *topology.Topology) { t.Nodes[0].Details.EndSIDs = []SRv6SID{{SID: addr("10.0.0.9")}} },
		`SID 800500 is in the SRGB of node "b"`:    func(t *topology.Topology) { t.Links[2].ASID = 800500 },
		`node "a" has SID 24002 on another link`:   func(t *topology.Topology) { t.Links[1].BSID = 24002 },
		`its metrics must be positive`:             func(t *topology.Topology) { t.Links[0].Reverse.TEMetric = 0 },
		`there is no node "d"`:                     func(t *topology.Topology) { t.Links[2].B = "d" },
	} {
		spec := sample()
		spoil(spec)
		_, err := Declared(spec)
		if problem, ok := errors.AsType[*Problem](err); !ok || !strings.Contains(problem.Message, want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestCompare(t *testing.T) {
	before := declared(t, sample())
	for name, c := range map[string]struct {
		change func(*topology.Topology)
		want   string
	}{
		"staleness and position": {func(t *topology.Topology) { t.Links[0].Stale, t.Nodes[0].Stale, t.Nodes[1].Position.X = true, true, 1 }, "[] false"},
		"a link is gone":         {func(t *topology.Topology) { t.Links = t.Links[:2] }, "[4 5] false"},
		"a new link":             {func(t *topology.Topology) { t.Links = append(t.Links, t.Links[2]) }, "[] true"},
		"one way costs more":     {func(t *topology.Topology) { t.Links[0].IGPMetric++ }, "[0] false"},
		"one way costs less":     {func(t *topology.Topology) { t.Links[0].Reverse.TEMetric-- }, "[1] true"},
		"a limit":                {func(t *topology.Topology) { t.Links[0].Bandwidth = new(uint64(1)) }, "[0] false"},
		"no limit":               {func(t *topology.Topology) { t.Links[0].Reverse.Bandwidth = nil }, "[1] true"},
		"an adjacency SID":       {func(t *topology.Topology) { t.Links[0].ASID = 24009 }, "[0] true"},
		"overload":               {func(t *topology.Topology) { t.Nodes[2].Overload = true }, "[4 5] false"},
		"a node SID":             {func(t *topology.Topology) { t.Nodes[2].NodeSID++ }, "[4 5] true"},
	} {
		spec := sample()
		c.change(spec)
		change := Compare(before, declared(t, spec))
		worse := []int{}
		for _, id := range change.Worse {
			worse = append(worse, slices.IndexFunc(before.Links, func(l Link) bool { return l.ID == id }))
		}
		if got := fmt.Sprint(worse, change.Better); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
	if c := Compare(nil, before); !c.Better || len(Compare(before, nil).Worse) != len(before.Links) {
		t.Errorf("the first graph is the change %+v", c)
	}
}
