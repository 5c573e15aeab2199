package te

import (
	"math"
	"slices"
)

const unreachable = math.MaxUint64

// search is the memory of a bidirectional Dijkstra. A new round number stands
// in for clearing it, so a search costs only what it visits.
type search struct {
	round uint32
	sides [2]side
}

type side struct {
	seen  []visit
	queue queue
}

type visit struct {
	cost  uint64
	round uint32
	via   Arc
}

func (g *Graph) newSearch() *search {
	s, _ := g.searches.Get().(*search)
	if s == nil || s.round == math.MaxUint32 {
		s = &search{}
		s.sides[0].seen, s.sides[1].seen = make([]visit, len(g.Nodes)), make([]visit, len(g.Nodes))
	}
	s.round++
	return s
}

func (s *search) begin(i int, start Node) *side {
	side := &s.sides[i]
	side.seen[start], side.queue = visit{0, s.round, none}, append(side.queue[:0], queued{0, start})
	return side
}

// shortest returns the cheapest usable path, heeding neither bounds nor SIDs, or nil.
func (p *problem) shortest() []Arc {
	g, s := p.g, p.g.newSearch()
	defer g.searches.Put(s)
	best, meeting := uint64(unreachable), Node(none)
	forward, backward := s.begin(0, p.From), s.begin(1, p.To)
	for len(forward.queue) > 0 && len(backward.queue) > 0 && forward.queue[0].cost+backward.queue[0].cost < best {
		near, far, flip := forward, backward, Arc(0)
		if len(backward.queue) < len(forward.queue) {
			near, far, flip = backward, forward, 1
		}
		at := near.queue.pop()
		if at.cost > near.seen[at.id].cost {
			continue
		}
		for _, e := range g.edgesOf(at.id) {
			cost, seen := at.cost+uint64(e.weight[p.metric]), &near.seen[e.to]
			if seen.round == s.round && seen.cost <= cost || p.filtered && !p.usable(e.arc^flip) {
				continue
			}
			*seen = visit{cost, s.round, e.arc ^ flip}
			near.queue.push(cost, e.to)
			if other := far.seen[e.to]; other.round == s.round && cost+other.cost < best {
				best, meeting = cost+other.cost, e.to
			}
		}
	}
	if meeting == none {
		return nil
	}
	var path []Arc
	for a := forward.seen[meeting].via; a != none; a = forward.seen[g.arcs[a].from].via {
		path = append(path, a)
	}
	slices.Reverse(path)
	for a := backward.seen[meeting].via; a != none; a = backward.seen[g.arcs[a].to].via {
		path = append(path, a)
	}
	return path
}

// tree is the shortest paths from one node to all.
type tree struct {
	cost []uint64
	// only is the last arc of the shortest path to each node, or none if there are several.
	only []Arc
}

// spread computes a tree over the arcs that usable, if not nil, lets pass.
func (g *Graph) spread(root Node, metric int, usable func(Arc) bool) *tree {
	t := &tree{cost: slices.Repeat([]uint64{unreachable}, len(g.Nodes)), only: slices.Repeat([]Arc{none}, len(g.Nodes))}
	t.cost[root] = 0
	for q := (queue{{0, root}}); len(q) > 0; {
		at := q.pop()
		if at.cost > t.cost[at.id] {
			continue
		}
		for _, e := range g.edgesOf(at.id) {
			cost := at.cost + uint64(e.weight[metric])
			if cost > t.cost[e.to] || usable != nil && !usable(e.arc) {
				continue
			}
			if t.only[e.to] = none; cost < t.cost[e.to] {
				t.cost[e.to] = cost
				q.push(cost, e.to)
				if at.id == root || t.only[at.id] != none {
					t.only[e.to] = e.arc
				}
			}
		}
	}
	return t
}
