package te

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// maxWaypoints bounds the memory of a search, which has a tree for each.
const maxWaypoints = 255

// waypoint is a node that a path must reach, or a link that it must cross in either direction.
type waypoint struct {
	// nodes has several for a prefix, any of which will do.
	nodes []ted.NodeIndex
	links []ted.LinkIndex
	// strict allows no link between the waypoint before and this one (RFC 7896).
	strict bool
}

// waypoints is in order. A route's stage is how many of them it has passed.
type waypoints struct {
	list []waypoint
	// unmet says why no route can pass them, if that is plain without a search.
	unmet string
}

func (n *Network) waypointsOf(q *Query) (w waypoints) {
	if len(q.Waypoints)+len(q.IRO) > maxWaypoints {
		return waypoints{unmet: fmt.Sprintf("there are more than %d waypoints", maxWaypoints)}
	}
	for _, named := range q.Waypoints {
		node, ok := n.Named(named.Node)
		if !ok {
			return waypoints{unmet: fmt.Sprintf("waypoint %q is not in the topology", named.Node)}
		}
		w.list = append(w.list, waypoint{nodes: []ted.NodeIndex{node}, strict: named.Strict})
	}
	for i, hop := range q.IRO {
		point := n.waypointOf(hop.Subobject)
		if len(point.nodes)+len(point.links) == 0 {
			return waypoints{unmet: fmt.Sprintf("hop %d of the IRO is not in the topology", i+1)}
		}
		point.strict = !hop.Loose
		w.list = append(w.list, point)
	}
	return w
}

func (n *Network) waypointOf(hop pcep.Subobject) (w waypoint) {
	switch h := hop.(type) {
	case pcep.PrefixHop:
		if h.Prefix.IsSingleIP() {
			return n.waypointAt(h.Prefix.Addr(), 0)
		}
		for i := range n.Nodes {
			named := func(l ted.LinkIndex) bool { return slices.ContainsFunc(n.Links[l].Local, h.Prefix.Contains) }
			if h.Prefix.Contains(n.Nodes[i].RouterID) || slices.ContainsFunc(n.Nodes[i].Addresses, h.Prefix.Contains) ||
				slices.ContainsFunc(n.Out(ted.NodeIndex(i)), named) {
				w.nodes = append(w.nodes, ted.NodeIndex(i))
			}
		}
	case pcep.UnnumberedHop:
		return n.waypointAt(h.RouterID, h.InterfaceID)
	case pcep.SRHop:
		return n.waypointAt(h.NAI.Local, h.NAI.LocalInterface)
	case pcep.SRv6Hop:
		return n.waypointAt(h.NAI.Local, h.NAI.LocalInterface)
	}
	return w
}

// waypointAt returns the link of an interface, or the node of any other address.
func (n *Network) waypointAt(address netip.Addr, interfaceID uint32) (w waypoint) {
	node, ok := n.At(address)
	if !ok {
		return w
	}
	for _, l := range n.Out(node) {
		link := &n.Links[l]
		if interfaceID != 0 && link.LocalID == interfaceID ||
			interfaceID == 0 && address != n.Nodes[node].RouterID && slices.Contains(link.Local, address) {
			w.links = append(w.links, l, n.Reverse(l))
		}
	}
	if w.links == nil && interfaceID == 0 {
		w.nodes = []ted.NodeIndex{node}
	}
	return w
}

func (w *waypoints) last() int32 { return int32(len(w.list)) }

// arrive returns the stage of a route that comes to a node by a link, or by none at its start.
func (w *waypoints) arrive(stage int32, l ted.LinkIndex, node ted.NodeIndex) int32 {
	for ; stage < w.last(); stage++ {
		point := &w.list[stage]
		if _, found := slices.BinarySearch(point.nodes, node); !found && !slices.Contains(point.links, l) {
			break
		}
	}
	return stage
}

// cross returns a route's stage after a link, or none if it has missed a strict waypoint.
func (w *waypoints) cross(stage int32, l ted.LinkIndex, to ted.NodeIndex) int32 {
	if stage == w.last() || stage == none {
		return stage
	}
	next := w.arrive(stage, l, to)
	if next == stage && w.list[stage].strict {
		return none
	}
	return next
}

// merge returns the stage of two branches that meet: that of the one behind.
// If a strict waypoint is still to come, they cannot both be right.
func (w *waypoints) merge(a, b int32) int32 {
	behind := min(a, b)
	if a != b && behind != none && slices.ContainsFunc(w.list[behind:], func(p waypoint) bool { return p.strict }) {
		return none
	}
	return behind
}

// remainingCosts returns, for each stage, the least that a metric still costs from each node.
func (p *problem) remainingCosts(metric int) ([]*tree, error) {
	n, w := p.n, &p.waypoints
	trees := make([]*tree, w.last()+1)
	trees[w.last()] = n.newTree(&n.in, metric, p.usable, p.To)
	for stage := w.last() - 1; stage >= 0; stage-- {
		if err := p.spend(4 * len(n.Links)); err != nil {
			return nil, err
		}
		trees[stage+1].grow(unreachable)
		t := n.newTree(&n.in, metric, func(l ted.LinkIndex) bool { return w.cross(stage, l, n.arcs[l].to) == stage && p.usable(l) })
		for i := range n.arcs {
			l, a := ted.LinkIndex(i), &n.arcs[i]
			if next := w.cross(stage, l, a.to); next > stage && p.usable(l) {
				t.offer(a.from, trees[next].cost[a.to]+uint64(a.weight[metric]))
			}
		}
		trees[stage] = t
	}
	return trees, p.spend(4 * len(n.Links))
}
