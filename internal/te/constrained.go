package te

import (
	"fmt"
	"slices"
)

// Paths under several bounds are NP-hard, so the search has a budget: partial
// paths, comparisons between them, and nodes of the IGP trees that it consults.
const (
	maxPartials    = 500_000
	maxComparisons = 50_000_000
	maxTreeNodes   = 20_000_000
)

var errTooHard = fmt.Errorf("the search gave up within its limit of %d partial paths", maxPartials)

// partial is a path from the source, and the state of its SID list.
type partial struct {
	node   Node
	via    Arc
	parent int32
	costs  costs
	// sids counts the segments. open is where the last began if it may go on, or none.
	sids int
	open Node
}

// frontier is an A* search that keeps, at each node, every partial path that no other is better than in all respects.
type frontier struct {
	*problem
	// remaining is the least that each metric still costs from each node; nil if it does not matter.
	remaining   [metrics][]uint64
	partials    []partial
	settled     map[Node][]int32
	queue       queue
	comparisons int
	roots       map[Node]bool
}

// constrained returns the cheapest path within the bounds and the SID depth.
func (p *problem) constrained() ([]Arc, error) {
	f := &frontier{problem: p, settled: map[Node][]int32{}, roots: map[Node]bool{}}
	for m := range metrics {
		if m == p.metric || p.bounds[m] != unreachable {
			f.remaining[m] = p.g.spread(p.To, m, func(a Arc) bool { return p.usable(a.reverse()) }).cost
		}
	}
	f.add(partial{node: p.From, via: none, parent: none, open: none})
	for len(f.queue) > 0 {
		if len(f.partials) > maxPartials || f.comparisons > maxComparisons || len(f.roots)*len(p.g.Nodes) > maxTreeNodes {
			return nil, errTooHard
		}
		id := f.queue.pop().id
		at := f.partials[id]
		if f.dominated(&at) {
			continue
		}
		if at.node == p.To && f.canStop(&at) {
			return f.arcsOf(id), nil
		}
		f.settled[at.node] = append(f.settled[at.node], id)
		for _, e := range p.g.edgesOf(at.node) {
			if p.usable(e.arc) && !f.visits(id, e.to) {
				f.extend(id, e.arc)
			}
		}
	}
	return nil, errNone
}

func (f *frontier) extend(id int32, a Arc) {
	at, arc := f.partials[id], &f.g.arcs[a]
	next := partial{node: arc.to, via: a, parent: id, costs: at.costs.plus(arc.costs), sids: at.sids, open: at.open}
	if !f.SR || at.open != none && f.g.igpTree(at.open).only[arc.to] == a {
		f.add(next)
	}
	if !f.SR || !f.canStop(&at) {
		return
	}
	if f.MSD > 0 {
		if next.sids++; next.sids > f.MSD {
			return
		}
	}
	f.roots[at.node] = true
	if next.open = at.node; f.g.igpTree(at.node).only[arc.to] == a {
		f.add(next)
	}
	if next.open = none; f.hopLabel(a) != 0 {
		f.add(next)
	}
}

func (f *frontier) add(p partial) {
	for m, remaining := range f.remaining {
		if remaining != nil && (remaining[p.node] == unreachable || p.costs[m]+remaining[p.node] > f.bounds[m]) {
			return
		}
	}
	f.queue.push(p.costs[f.metric]+f.remaining[f.metric][p.node], int32(len(f.partials)))
	f.partials = append(f.partials, p)
}

// canStop reports whether the last segment can end here.
func (f *frontier) canStop(p *partial) bool { return p.open == none || f.g.Nodes[p.node].NodeSID != 0 }

func (f *frontier) dominated(p *partial) bool {
	f.comparisons += len(f.settled[p.node])
	return slices.ContainsFunc(f.settled[p.node], func(id int32) bool {
		other := &f.partials[id]
		for m, remaining := range f.remaining {
			if remaining != nil && other.costs[m] > p.costs[m] {
				return false
			}
		}
		// A segment that starts here reaches as far as any that passes through.
		spare := f.MSD == 0 || other.sids < p.sids
		return other.sids <= p.sids && (other.open == p.open || f.canStop(other) && (p.open == none || spare))
	})
}

func (f *frontier) visits(id int32, n Node) bool {
	for ; id != none; id = f.partials[id].parent {
		if f.partials[id].node == n {
			return true
		}
	}
	return false
}

func (f *frontier) arcsOf(id int32) []Arc {
	var arcs []Arc
	for ; f.partials[id].via != none; id = f.partials[id].parent {
		arcs = append(arcs, f.partials[id].via)
	}
	slices.Reverse(arcs)
	return arcs
}
