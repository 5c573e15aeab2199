package database_test

import (
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/bgpls"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

func index(n uint32) bgpls.SID { return bgpls.SID{Value: n, Wide: true} }

func (w *world) label(reader, target string) uint32 {
	label, _ := w.peer.TED.NodeLabel(w.index(reader), w.index(target))
	return label
}

func (w *world) at(address string) string {
	if n, ok := w.peer.TED.At(addr(address)); ok {
		return w.peer.TED.Nodes[n].Name
	}
	return "none"
}

func TestALabelComesFromTheReadersSRGB(t *testing.T) {
	w := newWorld(t)
	w.dump("a", level2.node(1), level2.node(3), level2.node(4),
		level2.node(2).with(func(r *route) {
			r.attribute.SRGB = []topology.LabelRange{{First: 800000, Last: 800001}, {First: 100000, Last: 100999}}
		}),
		level2.prefix(1, "192.0.2.1/32", index(0)),
		level2.prefix(3, "192.0.2.3/32", bgpls.SID{Value: 3}), // an index in three bytes
		level2.prefix(4, "192.0.2.4/32", bgpls.SID{Flags: bgpls.PrefixLabel, Value: 17004}))
	w.equal("16000 800000 16003 100001 17004", w.label("r3", "r1"), w.label("r2", "r1"), w.label("r1", "r3"), w.label("r2", "r3"), w.label("r2", "r4"))
}

func TestAnycastAndLeakedPrefixesAreNoNodesOwn(t *testing.T) {
	w := newWorld(t)
	ospf := igp{Protocol: bgpls.OSPFv2}
	w.dump("a", level2.node(1), level2.node(2), level2.node(3), ospf.node(4),
		level2.prefix(1, "192.0.1.0/32", index(100)), level2.prefix(2, "192.0.1.0/32", index(100)),
		level2.prefix(1, "192.0.2.1/32", index(1), bgpls.SID{Value: 129, Algorithm: 128}),
		level2.prefix(1, "2001:db8::1/128"), level2.prefix(1, "0.0.0.0/0"),
		level2.prefix(2, "192.0.2.1/32", index(1)), // leaked, with no flag
		level2.prefix(3, "198.51.100.1/32", bgpls.SID{Flags: 0x80, Value: 7}),
		level2.prefix(3, "198.51.100.2/32").with(func(r *route) { r.attribute.Down = true }),
		ospf.prefix(4, "198.51.100.3/32", index(8)).with(func(r *route) { r.RouteType = 2 }))
	w.equal("16001 0 0 0 2", w.label("r1", "r1"), w.label("r1", "r2"), w.label("r1", "r3"), w.label("r1", "r4"), len(w.peer.TED.PrefixIndex(100)))
	w.equal("r1 r1 none none none none", w.at("192.0.2.1"), w.at("2001:db8::1"), w.at("192.0.1.0"), w.at("198.51.100.1"), w.at("198.51.100.2"), w.at("198.51.100.3"))
}

func TestNodeValues(t *testing.T) {
	w := newWorld(t)
	sid := func(address string, behavior uint16) route {
		return route{NLRI: bgpls.NLRI{Type: bgpls.SRv6SIDNLRI, Domain: ted.Domain(level2), Local: level2.id(1), SID: addr(address)}, attribute: bgpls.Attribute{Behavior: behavior}}
	}
	w.dump("a", level2.node(1))
	w.dump("b", level2.node(1).with(func(r *route) {
		r.attribute.RouterIDs = []netip.Addr{addr("2001:db8::1"), addr("192.0.2.1"), addr("192.0.2.101")}
		r.attribute.Overload, r.attribute.MSD, r.attribute.SRv6MSD = true, 10, 4
	}), sid("fc00:1::1", 48), sid("fc00:1::d4", 19), level2.prefix(1, "fc00:1::/48").with(func(r *route) { r.attribute.Locator = true }))
	n := w.node("r1")
	w.equal("192.0.2.1 [192.0.2.101 2001:db8::1] true 10 4 [{fc00:1::1 48 0 false}] [fc00:1::/48]", n.RouterID, n.Addresses, n.Overload, n.MSD, n.SRv6MSD, n.EndSIDs, n.Locators)
}

func TestDescriptorsThatDifferNameOneNode(t *testing.T) {
	w := newWorld(t)
	w.dump("a", level2.network(1, 2)...)
	s := w.dump("b", level2.node(1).with(func(r *route) { r.Local += "\x00" }), level2.half(1, 2).with(func(r *route) { r.Remote += "\x00\x00" }))
	// With the AS and BGP-LS Identifier descriptors.
	s.Send(bgpls.Announce(nil, pceptest.Hex("0001 0027 02 0000000000000000 0100 001a 0200 0004 0000fbf4 0201 0004 00000000 0203 0006 000000000002")))
	w.Run(time.Second)
	w.expect("r1-r2")
	w.equal("2 2", len(w.peer.TED.Nodes), w.Feed("b").Nodes)
}

func TestABorderRouterOfTwoIGPsIsOneNode(t *testing.T) {
	w := newWorld(t)
	w.dump("a", level2.network(1, 2)...)
	w.dump("b", slices.Concat(igp{Protocol: bgpls.OSPFv2}.network(2, 3), igp{Protocol: bgpls.OSPFv2, Area: 1}.network(3, 4))...)
	w.expect("r1-r2 r2-r3 r3-r4")
	w.equal("4 false", len(w.peer.TED.Nodes), slices.Equal(w.link("r2", "r3").Areas, w.link("r3", "r4").Areas))
}

func TestEveryNodeGetsAPrintableNameOfItsOwn(t *testing.T) {
	w := newWorld(t)
	named := func(n byte, name string) route {
		return level2.node(n).with(func(r *route) { r.attribute.Name = name })
	}
	w.dump("a", named(1, "twin"), named(2, "twin"), named(3, ""), named(4, "a\x1b[2J\xff\x00"), route{NLRI: level2.node(5).NLRI})
	var names []string
	for _, n := range w.peer.TED.Nodes {
		names = append(names, n.Name)
	}
	w.equal("[0000.0000.0005 192.0.2.3 a_[2J_ twin-192.0.2.1 twin-192.0.2.2]", names)
}

func declared() *topology.Topology {
	return &topology.Topology{
		Nodes: []topology.Node{
			{Name: "paris", RouterID: routerID(1), NodeSID: 16001, Position: topology.Position{X: 2, Y: 49}},
			{Name: "r2", RouterID: addr("198.51.100.2")}, {Name: "r3", RouterID: routerID(3)}, {Name: "stub", RouterID: routerID(9)},
		},
		Links: []topology.Link{
			{A: "paris", B: "r2", IGPMetric: 99, TEMetric: 99, Delay: time.Millisecond, SRLGs: []uint32{7}, ASID: 24001},
			{A: "paris", B: "r3", IGPMetric: 1, TEMetric: 5}, {A: "r2", B: "r3", IGPMetric: 1, TEMetric: 1}, {A: "r3", B: "stub", IGPMetric: 1, TEMetric: 1},
		},
	}
}

func TestADeclarationAddsToWhatIsLearned(t *testing.T) {
	w := newWorld(t)
	w.Declare(declared())
	w.Run(time.Second)
	w.expect("paris-r2 paris-r3 r2-r3 r3-stub")

	s := w.dump("a", append(level2.network(1, 2, 1, 3), level2.half(1, 2).with(func(r *route) { r.attribute.SRLGs = []uint32{8} }))...)
	w.expect("r1-r2 r1-r3 r3-stub")
	n, l := w.node("paris"), w.link("r1", "r2")
	w.equal("r1 paris {2 49} 16001 r2", n.Name, n.Peer, n.Position, w.label("r2", "r1"), w.at("198.51.100.2"))
	w.equal("10 10 1ms [8 7] [{24001 false}] 5", l.IGPMetric, l.TEMetric, l.Delay, l.SRLGs, l.AdjacencySIDs, w.link("r1", "r3").TEMetric)

	// A declaration must not bring back a router that has failed, on this instance or a new one.
	w.withdraw(s, level2.node(3), level2.half(1, 3), level2.half(3, 1))
	w.expect("r1-r2")
	w.equal("r1-r2", links(w.Start().TED))
}
