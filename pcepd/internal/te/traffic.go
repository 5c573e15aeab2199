package te

import (
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Traffic adds up the load of many routes. It gives the same shares as Follow,
// but keeps node segments by their target, and sends all that has one target
// down its tree at once. It is not safe for concurrent use.
type Traffic struct {
	n        *Network
	onLinks  map[ted.LinkIndex]float64
	byTarget map[ted.NodeIndex]*[]demand
}

type demand struct {
	from ted.NodeIndex
	bits float64
}

// NewTraffic returns an empty sum.
func (n *Network) NewTraffic() *Traffic {
	n.prepare()
	return &Traffic{n: n, onLinks: map[ted.LinkIndex]float64{}, byTarget: map[ted.NodeIndex]*[]demand{}}
}

// Add counts a route's bit/s, as far as it can be followed. A negative number takes them off.
func (t *Traffic) Add(from ted.NodeIndex, hops []pcep.Hop, bits float64) {
	var few [4]ted.LinkIndex
	at, via := from, ted.LinkIndex(none)
	for i, hop := range hops {
		m, err := t.n.resolve(few[:0], at, via, hop)
		switch {
		case err != nil:
			return
		case len(m.links) > 1 || len(m.targets) > 1 || m.again:
			// The traffic may go on from several nodes.
			for _, share := range t.n.Follow(at, hops[i:]).Shares {
				t.onLinks[share.Link] += bits * share.Fraction
			}
			return
		case len(m.links) == 1:
			via = m.links[0]
			t.onLinks[via] += bits
			at = t.n.arcs[via].to
		case len(m.targets) == 1:
			if !t.n.reaches(at, m.targets[0]) {
				return
			}
			t.demand(at, m.targets[0], bits)
			at, via = m.targets[0], none
		}
	}
}

func (t *Traffic) demand(from, target ted.NodeIndex, bits float64) {
	demands := t.byTarget[target]
	if demands == nil {
		demands = new([]demand)
		t.byTarget[target] = demands
	}
	// Routes mostly come head end by head end.
	if last := len(*demands) - 1; last >= 0 && (*demands)[last].from == from {
		(*demands)[last].bits += bits
	} else {
		*demands = append(*demands, demand{from, bits})
	}
}

// AddTo adds the traffic to the load of each link's Interface, and empties t.
func (t *Traffic) AddTo(load []float64) {
	n, s := t.n, t.n.borrow()
	defer n.scratch.Put(s)
	for l, bits := range t.onLinks {
		load[n.Interface(l)] += bits
	}
	var links []ted.LinkIndex
	for target, demands := range t.byTarget {
		tree := n.toward(target, igp)
		s.arrivals.reset(len(n.Nodes))
		s.queue = s.queue[:0]
		arrive := func(node ted.NodeIndex, bits float64) {
			if there := s.arrivals.get(node); there != nil {
				there.fraction += bits
			} else {
				s.arrivals.set(node, position{fraction: bits})
				s.queue.push(unreachable-tree.cost[node], node)
			}
		}
		for _, d := range *demands {
			arrive(d.from, d.bits)
		}
		for len(s.queue) > 0 {
			node := s.queue.pop().id
			links = n.nextHops(links[:0], tree, node)
			for _, l := range links {
				bits := s.arrivals.get(node).fraction / float64(len(links))
				load[n.Interface(l)] += bits
				arrive(n.arcs[l].to, bits)
			}
		}
	}
	clear(t.onLinks)
	clear(t.byTarget)
}
