package ted

import (
	"cmp"
	"net/netip"
	"reflect"
	"slices"

	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// Topology returns the graph as the admin API shows it. The caller must not change it.
func (g *Graph) Topology() *topology.Topology {
	g.exportOnce.Do(g.export)
	return g.exported
}

// TopologyLink returns where a link is in Topology's Links, and whether it leads from B to A.
func (g *Graph) TopologyLink(l LinkIndex) (index int, reversed bool) {
	g.exportOnce.Do(g.export)
	return int(g.exportedIndex[l] / 2), g.exportedIndex[l]%2 == 1
}

func (g *Graph) export() {
	// A declared topology keeps its order. Any other lists its links in the order of their nodes.
	forward := make([]LinkIndex, 0, len(g.Links)/2)
	for l := range LinkIndex(len(g.Links)) {
		if from, to := g.Ends(l); g.exported != nil && l%2 == 0 || g.exported == nil && from < to {
			forward = append(forward, l)
		}
	}
	if g.exported == nil {
		slices.SortStableFunc(forward, func(a, b LinkIndex) int {
			return cmp.Or(cmp.Compare(g.ends[a].from, g.ends[b].from), cmp.Compare(g.ends[a].to, g.ends[b].to))
		})
	}
	g.exportedIndex = make([]int32, len(g.Links))
	for i, l := range forward {
		g.exportedIndex[l], g.exportedIndex[g.Reverse(l)] = int32(2*i), int32(2*i+1)
	}
	if g.exported != nil {
		return
	}
	g.exported = &topology.Topology{Nodes: make([]topology.Node, len(g.Nodes)), Links: make([]topology.Link, len(forward))}
	for n := range g.Nodes {
		g.exported.Nodes[n] = g.exportNode(NodeIndex(n))
	}
	for i, l := range forward {
		g.exported.Links[i] = g.exportLink(l)
	}
}

func (g *Graph) exportNode(n NodeIndex) topology.Node {
	node := &g.Nodes[n]
	out := topology.Node{
		Name: node.Name, RouterID: node.RouterID, Peer: node.Peer, LabelRange: node.LabelRange, Position: node.Position,
		Overload: node.Overload, Stale: node.Stale,
	}
	d := topology.NodeDetails{Addresses: node.Addresses, SRGB: node.SRGB, EndSIDs: node.EndSIDs, Locators: node.Locators, MSD: node.MSD, SRv6MSD: node.SRv6MSD}
	own, _ := g.NodeSID(n)
	out.NodeSID, _ = g.NodeLabel(n, n)
	for _, sid := range node.PrefixSIDs {
		if sid != own || out.NodeSID == 0 {
			d.PrefixSIDs = append(d.PrefixSIDs, sid)
		}
	}
	out.Details = orNil(d)
	return out
}

func (g *Graph) exportLink(l LinkIndex) topology.Link {
	from, to := g.Ends(l)
	f, r := &g.Links[l], &g.Links[g.Reverse(l)]
	out := topology.Link{
		A: g.Nodes[from].Name, B: g.Nodes[to].Name, Stale: f.Stale || r.Stale,
		IGPMetric: f.IGPMetric, TEMetric: f.TEMetric, Delay: f.Delay, Bandwidth: f.Bandwidth, Affinities: f.Affinities, SRLGs: f.SRLGs,
	}
	if !sameValues(f, r) {
		out.Reverse = &topology.Direction{
			IGPMetric: r.IGPMetric, TEMetric: r.TEMetric, Delay: r.Delay, Bandwidth: r.Bandwidth, Affinities: r.Affinities, SRLGs: r.SRLGs,
		}
	}
	out.AAddress, out.ASID, out.ADetails = exportInterface(f)
	out.BAddress, out.BSID, out.BDetails = exportInterface(r)
	return out
}

func exportInterface(l *Link) (address netip.Addr, sid uint32, details *topology.InterfaceDetails) {
	d := topology.InterfaceDetails{ID: l.LocalID, EndXSIDs: l.EndXSIDs}
	if len(l.Local) > 1 {
		d.Addresses = l.Local[1:]
	}
	for _, s := range slices.Backward(l.AdjacencySIDs) {
		if s.Protected {
			d.ProtectedSID = s.Label
		} else {
			sid = s.Label
		}
	}
	return firstOr(l.Local, netip.Addr{}), sid, orNil(d)
}

func orNil[T any](value T) *T {
	if reflect.ValueOf(&value).Elem().IsZero() {
		return nil
	}
	return &value
}
