package te

import (
	"net/netip"
	"slices"
	"sync"

	"github.com/pce-operator/pce-operator/internal/ted"
)

// lookups is the tables that only some searches need. Each is built at its first use.
type lookups struct {
	sidsOnce sync.Once
	sids     map[netip.Addr][]ted.NodeIndex

	componentsOnce sync.Once
	components     []ted.NodeIndex

	risksOnce sync.Once
	// medium is the same for both directions of a link, and for all links of a LAN.
	medium []ted.LinkIndex
	// sharing has the links of each SRLG and LAN.
	sharing map[resource][]ted.LinkIndex
}

// sidOwners returns the nodes that have an End or End.X SID for algorithm 0.
func (n *Network) sidOwners(sid netip.Addr) []ted.NodeIndex {
	n.sidsOnce.Do(func() {
		n.sids = map[netip.Addr][]ted.NodeIndex{}
		add := func(node ted.NodeIndex, sids []ted.SRv6SID) {
			for _, s := range sids {
				if s.Algorithm == 0 && !slices.Contains(n.sids[s.SID], node) {
					n.sids[s.SID] = append(n.sids[s.SID], node)
				}
			}
		}
		for i := range n.Nodes {
			add(ted.NodeIndex(i), n.Nodes[i].EndSIDs)
		}
		for l := range n.Links {
			add(n.arcs[l].from, n.Links[l].EndXSIDs)
		}
	})
	return n.sids[sid]
}

// component is the same for the nodes that links join.
func (n *Network) component(node ted.NodeIndex) ted.NodeIndex {
	n.componentsOnce.Do(func() {
		n.components = slices.Repeat([]ted.NodeIndex{none}, len(n.Nodes))
		var stack []ted.NodeIndex
		for first := range ted.NodeIndex(len(n.Nodes)) {
			for stack = append(stack, first); len(stack) > 0; {
				at := stack[len(stack)-1]
				if stack = stack[:len(stack)-1]; n.components[at] == none {
					n.components[at] = first
					for _, e := range n.out.of(at) {
						stack = append(stack, e.far)
					}
				}
			}
		}
	})
	return n.components[node]
}

// reaches reports whether the IGP has a route, mostly without a tree.
func (n *Network) reaches(from, to ted.NodeIndex) bool {
	return n.component(from) == n.component(to) && (!n.anyOverload || n.toward(to, igp).cost[from] != unreachable)
}
