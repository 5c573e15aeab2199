package database_test

import (
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/bgpls"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
)

// lan puts routers on a LAN, with no link descriptor at all. Router n's metric is n.
func (d igp) lan(pseudonode bgpls.IGPID, routers ...byte) (routes []route) {
	for _, n := range routers {
		routes = append(routes, d.node(n), d.bare(d.id(n), pseudonode, uint32(n)), d.bare(pseudonode, d.id(n), 0))
	}
	return routes
}

func TestALANIsOneHop(t *testing.T) {
	ospf := igp{Protocol: bgpls.OSPFv2, Area: 1}
	for d, pseudonode := range map[igp]bgpls.IGPID{level2: level2.id(1) + "\x02", ospf: ospf.id(1) + "\x0a\x00\x00\x01"} {
		w := newWorld(t)
		routes := d.lan(pseudonode, 1, 2, 3)
		routes[4].attribute.AdjacencySIDs = []bgpls.SID{{Flags: 0x20, Value: 24001, Neighbor: d.id(1)}, {Flags: 0x20, Value: 24003, Neighbor: d.id(3)}}
		routes[4].attribute.EndXSIDs = []bgpls.SRv6SID{{SRv6SID: ted.SRv6SID{SID: addr("fc00::3"), Behavior: 5}, Neighbor: d.id(3)}}
		routes[7].LocalAddresses = []netip.Addr{addr("10.0.0.3")}
		s := w.dump("a", append(routes, d.node(1).with(func(r *route) { r.Local = pseudonode }))...)
		w.expect("r1-r2 r1-r3 r2-r3")
		to1, to3 := w.link("r2", "r1"), w.link("r2", "r3")
		w.equal("3 2 [{24001 false}] [{24003 false}] 0 1 [10.0.0.3]", len(w.peer.TED.Nodes), to3.IGPMetric, to1.AdjacencySIDs, to3.AdjacencySIDs, len(to1.EndXSIDs), len(to3.EndXSIDs), to3.Remote)
		w.equal("true false", to1.Interface == to3.Interface, to3.Interface == w.link("r1", "r3").Interface)

		w.withdraw(s, routes[8]) // the pseudonode no longer lists r3
		w.expect("r1-r2")
	}
}

func TestALANOfBothLevelsCountsOnceAndOutlastsItsDIS(t *testing.T) {
	w := newWorld(t)
	old := level1.lan(level1.id(1)+"\x01", 1, 2)
	s := w.dump("a", slices.Concat(old, level2.lan(level2.id(2)+"\x01", 1, 2))...)
	before := w.link("r1", "r2")
	w.withdraw(s, old[1], old[2], old[4], old[5])
	w.equal("2 1 true", len(before.Areas), len(w.link("r1", "r2").Areas), before.ID == w.link("r1", "r2").ID)
}

func TestALinkOfTwoIGPsHasOneBandwidth(t *testing.T) {
	w := newWorld(t)
	w.dump("a", level2.network(1, 2, 2, 3)...)
	w.dump("b", igp{Protocol: bgpls.OSPFv2}.network(1, 2, 2, 3)...)
	toR1, toR3 := w.between("r2", "r1"), w.between("r2", "r3")
	w.equal("2 2", len(toR1), len(toR3))
	w.equal("true true false", toR1[0].Interface == toR1[1].Interface, toR3[0].Interface == toR3[1].Interface, toR1[0].Interface == toR3[0].Interface)
}

func TestLevelsAndTopologiesAreOneLink(t *testing.T) {
	w := newWorld(t)
	ipv6 := func(a, b byte, local, remote string) route {
		return level2.half(a, b).with(func(r *route) {
			r.Topology, r.LocalAddresses, r.RemoteAddresses, r.attribute.IGPMetric = 2, []netip.Addr{addr(local)}, []netip.Addr{addr(remote)}, new(uint32(99))
		})
	}
	s := w.dump("a", slices.Concat(level1.network(1, 2), level2.network(1, 2), []route{ipv6(1, 2, "2001:db8::1", "2001:db8::2"), ipv6(2, 1, "2001:db8::2", "2001:db8::1")})...)
	link := w.link("r1", "r2")
	w.equal("2 10 [10.1.2.1 2001:db8::1] [10.1.2.2 2001:db8::2]", len(w.peer.TED.Nodes), link.IGPMetric, link.Local, link.Remote)
	w.withdraw(s, level1.half(1, 2), level1.half(2, 1))
	w.expect("r1-r2")

	// Each level makes its own two-way check.
	w.send(s, level1.half(1, 3), level2.half(3, 1), level2.node(3))
	w.expect("r1-r2")
}

func TestParallelLinksFindTheirOwnReverse(t *testing.T) {
	unnumbered := func(a, b byte, local, remote uint32) route {
		return level2.bare(level2.id(a), level2.id(b), local).with(func(r *route) { r.LocalID, r.RemoteID = local, remote })
	}
	for name, describe := range map[string]func(r *route){
		"identifiers in the NLRI": func(*route) {},
		"identifiers in the attribute": func(r *route) {
			r.attribute.LocalID, r.attribute.RemoteID = r.LocalID, r.RemoteID
			r.LocalAddresses, r.LocalID, r.RemoteID = []netip.Addr{netip.AddrFrom4([4]byte{10, 0, byte(r.LocalID), 1})}, 0, 0
		},
		"only a local address": func(r *route) {
			r.LocalAddresses, r.LocalID, r.RemoteID = []netip.Addr{netip.AddrFrom4([4]byte{10, 0, byte(r.LocalID + r.RemoteID), r.Local[5]})}, 0, 0
		},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			routes := []route{unnumbered(1, 2, 1, 40), unnumbered(2, 1, 40, 1), unnumbered(1, 2, 2, 30), unnumbered(2, 1, 30, 2)}
			for i := range routes {
				describe(&routes[i])
			}
			s := w.dump("a", append(routes, level2.node(1), level2.node(2))...)
			w.expect("r1-r2 r1-r2")
			ids := map[uint32]ted.LinkID{}
			for _, link := range w.between("r1", "r2") {
				reverse, _ := w.peer.TED.LinkByID(link.Reverse)
				w.equal(map[uint32]string{1: "40", 2: "30"}[link.IGPMetric], w.peer.TED.Links[reverse].IGPMetric)
				ids[link.IGPMetric] = link.ID
			}
			w.withdraw(s, routes[0])
			w.equal("30 true", w.link("r2", "r1").IGPMetric, w.link("r1", "r2").ID == ids[2])
		})
	}
}

func TestANumberedAndAnUnnumberedLinkAreTwo(t *testing.T) {
	w := newWorld(t)
	w.dump("a", append(level2.network(1, 2),
		level2.bare(level2.id(1), level2.id(2), 5).with(func(r *route) { r.LocalID, r.RemoteID = 1, 2 }),
		level2.bare(level2.id(2), level2.id(1), 5).with(func(r *route) { r.LocalID, r.RemoteID = 2, 1 }))...)
	w.expect("r1-r2 r1-r2")
}

func TestALinkNeedsBothDirectionsAndBothNodes(t *testing.T) {
	w := newWorld(t)
	s := w.dump("a", level2.half(1, 2), level2.half(2, 1), level2.half(1, 3), level2.node(1), level2.node(3))
	w.expect("")
	w.send(s, level2.node(2))
	w.expect("r1-r2")
	w.send(s, level2.half(3, 1))
	w.expect("r1-r2 r1-r3")
	w.withdraw(s, level2.half(2, 1))
	w.expect("r1-r3")
	w.withdraw(s, level2.node(3)) // and not its links
	w.expect("")
}

func TestChangesSettleIntoOneTED(t *testing.T) {
	w := newWorld(t)
	s := w.dump("a", level2.network(1, 2, 1, 3, 2, 3)...)
	w.changes = nil
	for _, r := range []route{level2.half(1, 3), level2.half(3, 1), level2.half(2, 3), level2.half(3, 2)} {
		s.Send(r.withdraw())
		w.Now = w.Now.Add(10 * time.Millisecond)
		w.Step()
	}
	w.Run(time.Second)
	w.expectChanges("r1-r2")
}

func TestLinkValues(t *testing.T) {
	const (
		flexAlgo = "0462 0010 04000000 10000000 0444 0004 00000063"
		srPolicy = "0462 001c 04000000 40000000 0444 0004 00000007 045b 0008 0000000a 00000000"
	)
	for want, change := range map[string]func(*route){
		"10 10 0s unlimited 0 []":             func(r *route) { r.attribute.IGPMetric, r.more = nil, pceptest.Hex("0447 0001 0a"+flexAlgo) },
		"10 7 10µs unlimited 0 []":            func(r *route) { r.more = pceptest.Hex(srPolicy + flexAlgo) },
		"16777215 16777215 0s unlimited 0 []": func(r *route) { r.attribute.IGPMetric = nil },
		"1 1 0s 100000000000 0 []": func(r *route) {
			r.attribute.IGPMetric, r.attribute.MaxBandwidth, r.attribute.Reservable = new(uint32(0)), new(float32(12.5e9)), new(float32(0))
		},
		"10 12 1ms 8000 6 [7 8]": func(r *route) {
			r.attribute.TE = bgpls.TE{TEMetric: 12, Delay: time.Millisecond, MaxBandwidth: new(float32(2000)), Reservable: new(float32(1000)), SRLGs: []uint32{7, 8}}
			r.more = pceptest.Hex("0495 0008 00000006 00000001" + srPolicy)
		},
	} {
		w := newWorld(t)
		w.dump("a", append(level2.network(1, 2), level2.half(1, 2).with(change))...)
		l, bandwidth := w.link("r1", "r2"), any("unlimited")
		if l.Bandwidth != nil {
			bandwidth = *l.Bandwidth
		}
		w.equal(want, l.IGPMetric, l.TEMetric, l.Delay, bandwidth, l.Affinities, l.SRLGs)
		w.equal("10", w.link("r2", "r1").TEMetric)
	}
}

func TestEverySIDOfALinkIsKept(t *testing.T) {
	for d, flags := range map[igp][3]uint8{level2: {0x70, 0x30, 0x38}, {Protocol: bgpls.OSPFv2}: {0xe0, 0x60, 0x70}} {
		w := newWorld(t)
		w.dump("a", append(d.network(1, 2), d.half(1, 2).with(func(r *route) {
			r.attribute.AdjacencySIDs = []bgpls.SID{{Flags: flags[0], Value: 24000}, {Flags: flags[1], Value: 24001}, {Flags: flags[2], Value: 24002}, {Value: 17, Wide: true}}
			for i, algorithm := range []uint8{0, 0, 129, 129, 130, 130} {
				sid := ted.SRv6SID{SID: netip.AddrFrom16([16]byte{0xfc, 15: byte(i)}), Behavior: 5, Algorithm: algorithm, Protected: i%2 == 0}
				r.attribute.EndXSIDs = append(r.attribute.EndXSIDs, bgpls.SRv6SID{SRv6SID: sid})
			}
		}))...)
		link := w.link("r1", "r2")
		w.equal("[{24000 true} {24001 false}] 6 {fc00::4 5 130 true}", link.AdjacencySIDs, len(link.EndXSIDs), link.EndXSIDs[4])
	}
}

func TestAnUnreadableAttributeChangesNothing(t *testing.T) {
	w := newWorld(t)
	s := w.dump("a", level2.network(1, 2)...)
	w.changes = nil
	w.send(s, level2.half(1, 2).with(func(r *route) { r.more = []byte{4} }))
	w.Run(time.Second)
	w.expectChanges()
	w.equal("<nil> 1", s.Err, w.Feed("a").Malformed)
}
