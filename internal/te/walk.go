package te

import (
	"math"
	"net/netip"

	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// Walk follows a route as the routers would, equal-cost branches included.
type Walk struct {
	// Shares is how much of the traffic each arc carries; an arc may come more than once.
	Shares []Share
	// At is where the route has got to, unless it is Lost: a step was not in the topology.
	At   Node
	Lost bool

	g     *Graph
	worst costs
}

// Share is a part of a route's traffic on an arc.
type Share struct {
	Arc      Arc
	Fraction float64
}

// Walk starts a route at a node.
func (g *Graph) Walk(from Node) *Walk { return &Walk{g: g, At: from} }

// Label follows an adjacency SID of the current node, or a node SID.
func (w *Walk) Label(label uint32) {
	for _, e := range w.g.edgesOf(w.At) {
		if label != 0 && w.g.arcs[e.arc].sid == label {
			w.cross(e.arc)
			return
		}
	}
	n, ok := w.g.bySID[label]
	w.forward(n, ok)
}

// Address follows an explicit hop: either end of a link of the current node,
// a neighbour, or, if it is loose or no neighbour, any node by the IGP.
func (w *Walk) Address(address netip.Addr, loose bool) {
	g := w.g
	n, ok := g.byAddress[address]
	direct := Arc(none)
	for _, e := range g.edgesOf(w.At) {
		a := &g.arcs[e.arc]
		// Routes often name both ends of a link, and the second must not lead back.
		back := len(w.Shares) > 0 && w.Shares[len(w.Shares)-1].Arc == e.arc.reverse()
		if a.remote == address || a.local == address && address != g.Nodes[w.At].RouterID && !back {
			w.cross(e.arc)
			return
		}
		if ok && !loose && e.to == n && (direct == none || a.costs[igp] < g.arcs[direct].costs[igp]) {
			direct = e.arc
		}
	}
	if direct != none {
		w.cross(direct)
	} else {
		w.forward(n, ok)
	}
}

func (w *Walk) cross(a Arc) {
	if !w.Lost {
		w.Shares, w.At, w.worst = append(w.Shares, Share{a, 1}), w.g.arcs[a].to, w.worst.plus(w.g.arcs[a].costs)
	}
}

// forward follows the IGP to a node.
func (w *Walk) forward(target Node, known bool) {
	if w.Lost = w.Lost || !known; w.Lost {
		return
	}
	distance := w.g.igpTree(target).cost
	if w.Lost = distance[w.At] == unreachable; w.Lost {
		return
	}
	var few [4]edge
	for w.At != target {
		if next := w.g.nextHops(few[:0], w.At, distance); len(next) == 1 {
			w.cross(next[0].arc)
		} else {
			w.split(target, distance)
		}
	}
}

// nextHops appends the edges of a node that lead to where distance is measured from.
func (g *Graph) nextHops(next []edge, n Node, distance []uint64) []edge {
	for _, e := range g.edgesOf(n) {
		if uint64(e.weight[igp])+distance[e.to] == distance[n] {
			next = append(next, e)
		}
	}
	return next
}

// split shares the traffic evenly at each node, farthest from the target first.
func (w *Walk) split(target Node, distance []uint64) {
	type arrival struct {
		fraction float64
		worst    costs
	}
	g, arrivals := w.g, map[Node]arrival{w.At: {1, w.worst}}
	var next []edge
	for q := (queue{{0, w.At}}); len(q) > 0; {
		n := q.pop().id
		next = g.nextHops(next[:0], n, distance)
		for _, e := range next {
			fraction := arrivals[n].fraction / float64(len(next))
			there, seen := arrivals[e.to]
			if !seen {
				q.push(math.MaxUint64-distance[e.to], e.to)
			}
			there.fraction += fraction
			for m, cost := range arrivals[n].worst.plus(g.arcs[e.arc].costs) {
				there.worst[m] = max(there.worst[m], cost)
			}
			arrivals[e.to], w.Shares = there, append(w.Shares, Share{e.arc, fraction})
		}
	}
	w.At, w.worst = target, arrivals[target].worst
}

// Costs returns the costs of the route's worst branch, by each metric.
func (w *Walk) Costs() topology.Costs { return w.worst.export() }

// AsGoodAs reports whether every branch of the route keeps to a query, and
// costs no more than a path does.
func (w *Walk) AsGoodAs(q Query, best Path) bool {
	p := w.g.prepare(&q)
	var limit uint64
	for _, a := range best.Arcs {
		limit += w.g.arcs[a].costs[p.metric]
	}
	for _, share := range w.Shares {
		if !p.usable(share.Arc) {
			return false
		}
	}
	return !w.Lost && w.At == q.To && p.within(w.worst) && w.worst[p.metric] <= limit
}
