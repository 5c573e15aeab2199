package te

import (
	"slices"

	"github.com/pce-operator/pce-operator/internal/ted"
)

// flow sends a unit from each member's head end to some member's tail end, by
// successive shortest paths: Suurballe's algorithm, for any number of paths.
//
// Node v is entered at vertex 2v and left at vertex 2v+1, if nodes must not be
// shared. Otherwise it is vertex 2v alone.
type flow struct {
	*placer
	s      *flowScratch
	active []*member
	metric int
	// exit is 1 if nodes are split in two, and otherwise 0.
	exit           int32
	filtered       bool
	sources, sinks []ted.NodeIndex
	// The cost from a vertex to the nearest sink is at least guide's, up to radius, plus its raise.
	guide  *tree
	radius uint64
}

type flowScratch struct {
	onLink, through marks[int32]
	raise           marks[uint64]
	seen            marks[arrival]
	settled         []int32
	queue           queue
}

// arrival is how the search came to a vertex: over a link, with or against the flow, or within a node.
type arrival struct {
	cost    uint64
	from    int32
	link    ted.LinkIndex
	against bool
}

// minCostFlow returns the least that disjoint paths cost, and paths of that cost
// unless they join the wrong ends. It heeds neither bounds, SIDs nor SRLGs.
func (g *placer) minCostFlow(active []int) (paths [][]ted.LinkIndex, cost uint64, err error) {
	n, scratch := g.n, g.n.borrow()
	defer n.scratch.Put(scratch)
	f := &flow{placer: g, s: &scratch.flow, metric: g.members[active[0]].metric, filtered: true}
	for _, i := range active {
		m := g.members[i]
		f.active, f.sources, f.sinks, f.filtered = append(f.active, m), append(f.sources, m.From), append(f.sinks, m.To), f.filtered && m.filtered
	}
	if g.kinds&ted.NodeDiverse != 0 {
		f.exit = 1
	}
	f.s.onLink.reset(len(n.Links))
	f.s.through.reset(len(n.Nodes))
	f.s.raise.reset(2 * len(n.Nodes))
	if n.trees.holdAll && slices.Min(f.sinks) == slices.Max(f.sinks) && !n.anyOverload {
		f.guide, f.radius = n.toward(f.sinks[0], f.metric), unreachable
	} else {
		f.guide = n.newTree(&n.in, f.metric, func(l ted.LinkIndex) bool { return !f.filtered || f.usable(l) }, f.sinks...)
		for _, source := range f.sources {
			f.guide.growTo(source)
			f.radius = max(f.radius, f.guide.cost[source])
		}
		g.steps += len(n.Links)
	}
	for range active {
		added, err := f.augment()
		if err != nil {
			return nil, 0, err
		}
		cost += uint64(added)
	}
	return f.decompose(), cost, nil
}

func (f *flow) usable(l ted.LinkIndex) bool {
	return slices.ContainsFunc(f.active, func(m *member) bool { return m.usable(l) })
}

func (f *flow) estimate(vertex int32) uint64 {
	return min(f.guide.cost[vertex>>1], f.radius) + f.s.raise.value(vertex)
}

// augment adds the cheapest path that the flow so far leaves, which may undo some of that flow.
func (f *flow) augment() (cost int64, err error) {
	s := f.s
	s.seen.reset(2 * len(f.n.Nodes))
	s.queue, s.settled = s.queue[:0], s.settled[:0]
	for _, source := range f.sources {
		f.reach(2*source+f.exit, arrival{from: none, link: none})
	}
	for len(s.queue) > 0 {
		top := s.queue.pop()
		at := s.seen.get(top.id).cost
		if top.cost > at+f.estimate(top.id) {
			continue
		}
		if sink := slices.Index(f.sinks, top.id>>1); sink >= 0 && top.id&1 == 0 {
			f.sinks = slices.Delete(f.sinks, sink, sink+1)
			// Raising the estimates so keeps the next search from meeting a negative cost.
			for _, vertex := range s.settled {
				s.raise.set(vertex, s.raise.value(vertex)+top.cost-s.seen.get(vertex).cost-f.estimate(vertex))
			}
			f.apply(top.id)
			return int64(at), nil
		}
		s.settled = append(s.settled, top.id)
		if err := f.spend(12); err != nil {
			return 0, err
		}
		f.leave(top.id, at)
	}
	return 0, errNone
}

// reach compares costs as signed numbers: undoing flow can take one below zero for a while.
func (f *flow) reach(vertex int32, a arrival) {
	if seen := f.s.seen.get(vertex); (seen == nil || int64(a.cost) < int64(seen.cost)) && f.estimate(vertex) < unreachable {
		f.s.seen.set(vertex, a)
		f.s.queue.push(a.cost+f.estimate(vertex), vertex)
	}
}

func (f *flow) leave(vertex int32, cost uint64) {
	n, node := f.n, vertex>>1
	if vertex&1 == f.exit {
		for _, e := range n.out.of(node) {
			if (f.s.onLink.value(e.link) == 0 || f.exempt[n.linkResource(e.link)]) && e.weight[f.metric] > 0 && (!f.filtered || f.usable(e.link)) {
				f.reach(2*e.far, arrival{cost + uint64(e.weight[f.metric]), vertex, e.link, false})
			}
		}
	}
	used := f.s.through.value(node) > 0
	if vertex&1 == 0 && f.s.through.get(node) != nil {
		for _, e := range n.in.of(node) {
			if f.s.onLink.value(e.link) > 0 {
				f.reach(2*e.far+f.exit, arrival{cost - uint64(e.weight[f.metric]), vertex, e.link, true})
			}
		}
	}
	switch {
	case f.exit == 0:
	case vertex&1 == 1 && used:
		f.reach(vertex-1, arrival{cost, vertex, none, true})
	case vertex&1 == 0 && (!used && !f.isEnd(node) || f.exempt[resourceOf(ted.NodeDiverse, uint32(node))]):
		f.reach(vertex+1, arrival{cost, vertex, none, false})
	}
}

func (f *flow) isEnd(node ted.NodeIndex) bool {
	return slices.ContainsFunc(f.active, func(m *member) bool { return m.From == node || m.To == node })
}

// apply sends a unit along the path that the search has found. Every node on it gets a mark in through.
func (f *flow) apply(vertex int32) {
	for s := f.s; ; {
		a, change := s.seen.get(vertex), int32(1)
		if a.against {
			change = -1
		}
		node := vertex >> 1
		s.through.set(node, s.through.value(node))
		switch {
		case a.from == none:
			i := slices.Index(f.sources, node)
			f.sources = slices.Delete(f.sources, i, i+1)
			return
		case a.link == none:
			*s.through.get(node) += change
		default:
			s.onLink.set(a.link, s.onLink.value(a.link)+change)
		}
		vertex = a.from
	}
}

// decompose takes a path for each member out of the flow, or returns nil.
func (f *flow) decompose() (paths [][]ted.LinkIndex) {
	for _, m := range f.active {
		f.s.seen.reset(2 * len(f.n.Nodes))
		path, ok := f.trace(make([]ted.LinkIndex, 0, 32), m.From, m.To)
		if !ok {
			return nil
		}
		for _, l := range path {
			*f.s.onLink.get(l)--
		}
		paths = append(paths, path)
	}
	return paths
}

func (f *flow) trace(path []ted.LinkIndex, at, to ted.NodeIndex) ([]ted.LinkIndex, bool) {
	f.s.seen.set(at, arrival{})
	for _, e := range f.n.out.of(at) {
		if at != to && f.s.onLink.value(e.link) > 0 && f.s.seen.get(e.far) == nil {
			if whole, ok := f.trace(append(path, e.link), e.far, to); ok {
				return whole, true
			}
		}
	}
	return path, at == to
}
