package te

import (
	"github.com/pce-operator/pce-operator/internal/ted"
)

// maxStates bounds the memory of a search, at about 40 MiB.
const maxStates = 500_000

// progress is how far some routes from the head end have come.
type progress struct {
	costs  costs
	routes float64
	stage  int32
}

// state is a path from the head end. It adds one link, or one segment, to its parent.
type state struct {
	progress
	node ted.NodeIndex
	// via is none for a node segment.
	via    ted.LinkIndex
	parent int32
	labels int32
	// rival is the next state at the same node.
	rival     int32
	dominated bool
	// visited has a bit for each of the frontier's once that the path has been to.
	visited uint64
}

// frontier is an A* search that keeps, at each node, every path that no other is better than in all respects.
type frontier struct {
	// problem is a copy, so that only an exact search puts one on the heap.
	problem
	s *scratch
	// remaining is a lower bound on what a metric still costs, by stage; nil if there is none.
	remaining [metrics][]*tree
	limits    costs
	open      queue
	// once is the nodes that the path may visit only once.
	once []ted.NodeIndex

	found bool
	goal  state
	path  Path
}

func (p *problem) newFrontier() *frontier { return &frontier{problem: *p, s: p.n.borrow()} }

func (f *frontier) release() {
	if cap(f.s.states) > maxStates/16 {
		f.s.states = nil
	}
	f.n.scratch.Put(f.s)
}

func (f *frontier) firstStage() int32 { return f.waypoints.arrive(0, none, f.From) }

func (f *frontier) lowerBound() uint64 {
	t := f.remaining[f.metric][f.firstStage()]
	t.growTo(f.From)
	return t.cost[f.From]
}

// cheapest returns the best path that costs no more than the lower bound.
func (f *frontier) cheapest() (Path, error) {
	bound := f.lowerBound()
	if bound == unreachable || f.fewestLabels {
		return Path{}, errNone
	}
	return f.loopFree(min(bound, f.bounds[f.metric]))
}

// loopFree searches until an RSVP path visits no node twice, as waypoints can
// make it do. Each time it forbids only the repeat that it has seen, so few paths
// become incomparable. A SID list may come back to a node.
func (f *frontier) loopFree(limit uint64) (Path, error) {
	for {
		path, err := f.search(limit)
		if err != nil || f.segmentRouted() {
			return path, err
		}
		seen, repeat := map[ted.NodeIndex]bool{f.From: true}, ted.NodeIndex(none)
		for s := &f.goal; s.parent != none; s = &f.s.states[s.parent] {
			if seen[s.node] {
				repeat = s.node
			}
			seen[s.node] = true
		}
		if repeat == none {
			return path, nil
		}
		if f.once = append(f.once, repeat); len(f.once) > 64 {
			return Path{}, errTooHard
		}
	}
}

func (f *frontier) search(limit uint64) (Path, error) {
	f.limits, f.found = f.bounds, false
	f.limits[f.metric] = limit
	f.s.newest.reset(len(f.n.Nodes))
	f.s.states, f.open = f.s.states[:0], f.open[:0]
	f.add(state{progress: progress{routes: 1, stage: f.firstStage()}, node: f.From, via: none, parent: none})
	for len(f.open) > 0 && (!f.found || f.open[0].cost <= f.key(f.goal.costs[f.metric], f.goal.labels)) {
		if err := f.spend(8); err != nil {
			return Path{}, err
		} else if len(f.s.states) > maxStates {
			return Path{}, errTooHard
		}
		if id := f.open.pop().id; !f.s.states[id].dominated {
			f.expand(id)
		}
	}
	if !f.found {
		return Path{}, errNone
	}
	f.path.Starved = f.starved
	return f.path, nil
}

func (f *frontier) expand(id int32) {
	at := f.s.states[id]
	if f.segmentRouted() {
		at.labels++
		f.nodeSegments(id)
	}
	edges := f.n.out.of(at.node)
	f.steps += 4 * len(edges)
	for i := range edges {
		e := &edges[i]
		next, ok := f.cross(at.progress, e)
		if ok && f.segmentRouted() {
			_, ok = f.adjacencySegment(e.link)
		}
		if ok {
			f.add(state{progress: next, node: e.far, via: e.link, parent: id, labels: at.labels, visited: at.visited})
		}
	}
}

// cross extends routes over a link, if they can then still reach the tail end within the limits.
func (f *frontier) cross(p progress, e *edge) (progress, bool) {
	p.costs, p.stage = p.costs.plus(e.weight), f.waypoints.cross(p.stage, e.link, e.far)
	return p, p.stage != none && f.feasible(&p, e.far) && f.usable(e.link)
}

func (f *frontier) feasible(p *progress, node ted.NodeIndex) bool {
	for m, cost := range p.costs {
		if trees := f.remaining[m]; trees != nil {
			cost += trees[p.stage].cost[node]
		}
		if cost > f.limits[m] || cost >= unreachable {
			return false
		}
	}
	return true
}
