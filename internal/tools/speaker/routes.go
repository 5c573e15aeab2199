package speaker

import (
	"encoding/binary"
	"fmt"
	"net/netip"

	"github.com/pce-operator/pce-operator/internal/protocol/bgpls"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// Route is an NLRI and its BGP-LS attribute, encoded.
type Route struct{ NLRI, Attribute []byte }

var level2 = ted.Domain{Protocol: bgpls.ISISLevel2}

// defaultSRGB is announced for nodes that declare none, if it has all their SIDs.
var defaultSRGB = topology.LabelRange{First: 16000, Last: 23999}

// Routes returns a topology as an IS-IS level 2 network would announce it: the
// routes of its nodes, and for each link those of its two directions.
func Routes(t *topology.Topology) (nodes []Route, links [][2]Route, err error) {
	g, err := ted.Declared(t)
	if err != nil {
		return nil, nil, err
	}
	shared := defaultSRGB
	for _, node := range t.Nodes {
		if node.NodeSID != 0 {
			shared.First, shared.Last = min(shared.First, node.NodeSID), max(shared.Last, node.NodeSID)
		}
	}
	for n := range g.Nodes {
		if len(g.Nodes[n].Name) > 255 {
			return nil, nil, fmt.Errorf("node %q: a host name has at most 255 bytes", g.Nodes[n].Name)
		}
		nodes = append(nodes, nodeRoutes(&g.Nodes[n], shared)...)
	}
	for l := 0; l < len(g.Links); l += 2 {
		links = append(links, [2]Route{linkRoute(&g.Links[l], l, l+1), linkRoute(&g.Links[l+1], l+1, l)})
	}
	return nodes, links, nil
}

// systemID follows from the node's name, so that all speakers of one topology agree.
func systemID(id ted.NodeID) bgpls.IGPID {
	return bgpls.IGPID(binary.BigEndian.AppendUint64(nil, uint64(id))[2:])
}

func nodeRoutes(n *ted.Node, shared topology.LabelRange) (routes []Route) {
	add := func(nlri bgpls.NLRI, a bgpls.Attribute) {
		nlri.Domain, nlri.Local = level2, systemID(n.ID)
		routes = append(routes, Route{nlri.Bytes(), a.Bytes()})
	}
	node := bgpls.Attribute{Name: n.Name, RouterIDs: []netip.Addr{n.RouterID}, SRGB: n.SRGB, MSD: n.MSD, SRv6MSD: n.SRv6MSD, Overload: n.Overload}
	if len(n.SRGB) == 0 && len(n.PrefixSIDs) > 0 {
		node.SRGB = []topology.LabelRange{shared}
	}
	add(bgpls.NLRI{Type: bgpls.NodeNLRI}, node)
	for _, address := range append([]netip.Addr{n.RouterID}, n.Addresses...) {
		prefix := bgpls.NLRI{Type: bgpls.Prefix6NLRI, Prefix: netip.PrefixFrom(address, address.BitLen())}
		if address.Is4() {
			prefix.Type = bgpls.Prefix4NLRI
		}
		var a bgpls.Attribute
		for _, sid := range n.PrefixSIDs {
			if sid.IsLabel {
				sid.Value -= shared.First
			}
			if sid.Prefix == prefix.Prefix {
				a.PrefixSIDs = append(a.PrefixSIDs, bgpls.SID{Flags: bgpls.ISISPrefixNode, Algorithm: sid.Algorithm, Value: sid.Value, Wide: true})
			}
		}
		add(prefix, a)
	}
	for _, sid := range n.EndSIDs {
		add(bgpls.NLRI{Type: bgpls.SRv6SIDNLRI, SID: sid.SID}, bgpls.Attribute{Behavior: sid.Behavior, Algorithm: sid.Algorithm})
	}
	return routes
}

func linkRoute(l *ted.Link, index, reverse int) Route {
	nlri := bgpls.NLRI{Type: bgpls.LinkNLRI, Domain: level2, Local: systemID(l.From), Remote: systemID(l.To), LocalAddresses: l.Local, RemoteAddresses: l.Remote}
	if len(l.Local) == 0 {
		nlri.LocalID, nlri.RemoteID = uint32(index+1), uint32(reverse+1)
	}
	a := bgpls.Attribute{IGPMetric: &l.IGPMetric, TE: bgpls.TE{TEMetric: l.TEMetric, Delay: l.Delay, AdminGroup: &l.Affinities, SRLGs: l.SRLGs}}
	if l.Bandwidth != nil {
		a.Reservable = new(float32(*l.Bandwidth) / 8)
	}
	for _, sid := range l.AdjacencySIDs {
		s := bgpls.SID{Flags: bgpls.ISISAdjacencyLabel, Value: sid.Label}
		if sid.Protected {
			s.Flags |= bgpls.ISISAdjacencyBackup
		}
		a.AdjacencySIDs = append(a.AdjacencySIDs, s)
	}
	for _, sid := range l.EndXSIDs {
		a.EndXSIDs = append(a.EndXSIDs, bgpls.SRv6SID{SRv6SID: sid})
	}
	return Route{nlri.Bytes(), a.Bytes()}
}
