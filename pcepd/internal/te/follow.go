package te

import (
	"fmt"
	"slices"

	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// Route is where an ERO or RRO takes traffic.
type Route struct {
	// Shares has each link once.
	Shares []Share
	// End is ted.None if an anycast SID leaves the traffic at several nodes.
	End ted.NodeIndex
	// Costs is those of the worst branch, by each metric.
	Costs topology.Costs
	// Lost says which hop could not be followed. The other fields tell of what came before it.
	Lost error

	from ted.NodeIndex
	hops []pcep.Hop
	// protected and unprotected say whether any of its SIDs is.
	protected, unprotected bool
}

// Share is the part of a route's traffic that a link carries. It is above 1 if the route comes back to the link.
type Share struct {
	Link     ted.LinkIndex
	Fraction float64
}

// position is a part of the traffic, at a node.
type position struct {
	node     ted.NodeIndex
	via      ted.LinkIndex
	stage    int32
	fraction float64
	worst    costs
}

// walk follows a route. Routers share traffic evenly among their equal-cost next hops.
type walk struct {
	n         *Network
	s         *scratch
	waypoints waypoints
	route     Route
}

// Follow returns the route that hops take from a node. It keeps hops.
func (n *Network) Follow(from ted.NodeIndex, hops []pcep.Hop) Route {
	route, _ := n.follow(from, hops, waypoints{})
	return route
}

// follow also returns how many of some waypoints every branch passes.
func (n *Network) follow(from ted.NodeIndex, hops []pcep.Hop, points waypoints) (Route, int32) {
	n.prepare()
	w := walk{n: n, s: n.borrow(), waypoints: points, route: Route{from: from, hops: hops}}
	defer n.scratch.Put(w.s)
	w.s.shareOf.reset(len(n.Links))
	w.s.shares = w.s.shares[:0]
	var buffers [2][2]position
	at, next := append(buffers[0][:0], position{node: from, via: none, stage: points.arrive(0, none, from), fraction: 1}), buffers[1][:0]
	for _, hop := range hops {
		for _, p := range at {
			next = w.take(next, p, hop)
		}
		if w.route.Lost != nil {
			break
		}
		at, next = next, at[:0]
	}
	end := at[0]
	for _, p := range at[1:] {
		end.node, end.worst, end.stage = none, end.worst.worst(p.worst), min(end.stage, p.stage)
	}
	w.route.Shares, w.route.End, w.route.Costs = slices.Clone(w.s.shares), end.node, end.worst.export()
	return w.route, end.stage
}

// take follows one hop from a position, and adds where it leads to next.
func (w *walk) take(next []position, p position, hop pcep.Hop) []position {
	var few [4]ted.LinkIndex
	m, err := w.n.resolve(few[:0], p.node, p.via, hop)
	w.route.protected, w.route.unprotected = w.route.protected || m.protected, w.route.unprotected || m.unprotected
	switch {
	case err != nil:
		w.route.Lost = err
	case m.again:
		for _, owner := range w.forward(nil, p, m.targets) {
			if len(w.n.byEndX(few[:0], owner.node, hop.Subobject.(pcep.SRv6Hop).SID).links) > 0 {
				next = w.take(next, owner, hop)
			} else {
				next = w.gather(next, owner)
			}
		}
	case len(m.targets) > 0:
		next = w.forward(next, p, m.targets)
	case len(m.links) == 0:
		next = w.gather(next, p)
	}
	for _, l := range m.links {
		next = w.gather(next, w.cross(p, l, len(m.links)))
	}
	return next
}

// cross sends one of several equal parts of some traffic over a link.
func (w *walk) cross(p position, l ted.LinkIndex, parts int) position {
	a := &w.n.arcs[l]
	p = position{a.to, l, w.waypoints.cross(p.stage, l, a.to), p.fraction / float64(parts), p.worst.plus(a.weight)}
	if i := w.s.shareOf.get(l); i != nil {
		w.s.shares[*i].Fraction += p.fraction
	} else {
		w.s.shareOf.set(l, int32(len(w.s.shares)))
		w.s.shares = append(w.s.shares, Share{l, p.fraction})
	}
	return p
}

func (w *walk) merge(into *position, p position) {
	into.fraction, into.worst, into.stage = into.fraction+p.fraction, into.worst.worst(p.worst), w.waypoints.merge(into.stage, p.stage)
}

func (w *walk) gather(positions []position, p position) []position {
	for i := range positions {
		if positions[i].node == p.node {
			w.merge(&positions[i], p)
			return positions
		}
	}
	return append(positions, p)
}

// forward follows the IGP, farthest node first, so that all of a node's traffic has come before it goes on.
func (w *walk) forward(next []position, start position, targets []ted.NodeIndex) []position {
	n, s, t := w.n, w.s, w.n.towardNearest(targets)
	for e := n.onlyHop(t, start.node); e != nil; e = n.onlyHop(t, start.node) {
		start = w.cross(start, e.link, 1)
	}
	if start.node == targets[0] {
		start.via = none
		return w.gather(next, start)
	}
	if t.cost[start.node] == unreachable {
		w.route.Lost = fmt.Errorf("%s has no route to %s", n.Nodes[start.node].Name, n.Nodes[targets[0]].Name)
		return next
	}
	s.arrivals.reset(len(n.Nodes))
	s.arrivals.set(start.node, start)
	var few [8]ted.LinkIndex
	for s.queue = append(s.queue[:0], queued{0, start.node}); len(s.queue) > 0; {
		at := *s.arrivals.get(s.queue.pop().id)
		if t.cost[at.node] == 0 {
			at.via = none
			next = w.gather(next, at)
			continue
		}
		links := n.nextHops(few[:0], t, at.node)
		for _, l := range links {
			p := w.cross(at, l, len(links))
			if there := s.arrivals.get(p.node); there != nil {
				w.merge(there, p)
			} else {
				s.arrivals.set(p.node, p)
				s.queue.push(unreachable-t.cost[p.node], p.node)
			}
		}
	}
	return next
}

// nextHops appends the links on which a node forwards towards a tree's roots.
func (n *Network) nextHops(links []ted.LinkIndex, t *tree, node ted.NodeIndex) []ted.LinkIndex {
	if e := n.onlyHop(t, node); e != nil {
		return append(links, e.link)
	}
	edges := n.out.of(node)
	for i := range edges {
		if t.leadsToRoot(node, &edges[i]) {
			links = append(links, edges[i].link)
		}
	}
	return links
}

// NodeNames returns the nodes along a route, head end first. Where the route branches, it takes the first branch.
func (n *Network) NodeNames(r Route) []string {
	if len(r.Shares) == 0 {
		return nil
	}
	at, via := r.from, ted.LinkIndex(none)
	names := []string{n.Nodes[at].Name}
	cross := func(l ted.LinkIndex) {
		at, via = n.arcs[l].to, l
		names = append(names, n.Nodes[at].Name)
	}
	for i := 0; i < len(r.hops); i++ {
		m, err := n.resolve(nil, at, via, r.hops[i])
		if err != nil {
			break
		}
		if len(m.targets) > 0 {
			t := n.towardNearest(m.targets)
			if t.cost[at] == unreachable {
				break
			}
			if m.again && t.cost[at] > 0 {
				i--
			}
			for t.cost[at] > 0 {
				cross(n.nextHops(nil, t, at)[0])
			}
			via = none
		} else if len(m.links) > 0 {
			cross(m.links[0])
		}
	}
	return names
}
