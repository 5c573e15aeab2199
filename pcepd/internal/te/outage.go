package te

import (
	"slices"

	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

func (n *Network) linksOf(outages []topology.Outage) (set linkSet) {
	for _, o := range outages {
		x := n.exclusionsOf(&Query{Constraints: topology.Constraints{ExcludeNodes: o.Nodes, ExcludeLinks: o.Links, ExcludeSRLGs: o.SRLGs}}, false)
		for _, address := range o.Interfaces {
			for _, l := range n.waypointAt(address, 0).links {
				n.addLink(&x.links, l)
			}
		}
		for l := range ted.LinkIndex(len(n.Links)) {
			if x.has(n, l) {
				n.addLink(&set, l)
			}
		}
	}
	return set
}

// Without returns the network with some of it under maintenance, in place of
// any that was before. No path uses that part, but the IGP still does.
func (n *Network) Without(outages ...topology.Outage) *Network {
	return &Network{Graph: n.Graph, index: n.index, unused: n.linksOf(outages)}
}

// UnderMaintenance reports whether a route crosses a link that is.
func (n *Network) UnderMaintenance(r Route) bool {
	return n.unused != nil && slices.ContainsFunc(r.Shares, func(s Share) bool { return n.unused.has(s.Link) })
}

// After returns the network once some of it has failed and the IGP has converged.
// Nodes keep their indices, and links their IDs. What was under maintenance still is.
func (n *Network) After(failure topology.Outage) *Network {
	failed := n.linksOf([]topology.Outage{failure})
	var links []ted.Link
	for l := range n.Links {
		if !failed.has(ted.LinkIndex(l)) {
			links = append(links, n.Links[l])
		}
	}
	after := NewNetwork(ted.NewGraph(n.Version, n.Nodes, links))
	for l := range links {
		if before, _ := n.LinkByID(links[l].ID); n.unused.has(before) {
			after.addLink(&after.unused, ted.LinkIndex(l))
		}
	}
	return after
}

// Unknown names the parts of an outage that the network does not have.
func (n *Network) Unknown(outage topology.Outage) (names []string) {
	for _, part := range outage.Parts() {
		_, isNode := n.Named(append(part.Nodes, "")[0])
		if !isNode && n.linksOf([]topology.Outage{part}) == nil {
			names = append(names, part.String())
		}
	}
	return names
}
