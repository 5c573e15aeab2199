package te

import (
	"cmp"
	"slices"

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
	*problem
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

func (p *problem) newFrontier() *frontier { return &frontier{problem: p, s: p.n.borrow()} }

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
		for id, s := int32(0), &f.goal; s.parent != none; s = &f.s.states[id] {
			if id = s.parent; seen[s.node] {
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

// key orders paths by the objective, in one number.
func (f *frontier) key(cost uint64, labels int32) uint64 {
	const labelBits, costBits = 11, 53
	count := uint64(min(labels, 1<<labelBits-1))
	if f.fewestLabels {
		return count<<costBits | cost
	}
	return cost<<labelBits | count
}

// compare puts the better of two paths to one node first.
func (f *frontier) compare(a, b *state) int {
	return cmp.Or(cmp.Compare(f.key(a.costs[f.metric], a.labels), f.key(b.costs[f.metric], b.labels)), cmp.Compare(b.routes, a.routes))
}

func (f *frontier) dominates(a, b *state) bool {
	if a.stage != b.stage || f.MSD > 0 && a.labels > b.labels || a.visited&^b.visited != 0 {
		return false
	}
	for m, bound := range f.bounds {
		if bound != unreachable && a.costs[m] > b.costs[m] {
			return false
		}
	}
	return f.compare(a, b) <= 0
}

func (f *frontier) add(s state) {
	if i := slices.Index(f.once, s.node); i >= 0 {
		if s.visited&(1<<i) != 0 {
			return
		}
		s.visited |= 1 << i
	}
	if s.node == f.To && s.stage == f.waypoints.last() {
		f.finish(&s)
		return
	}
	// Whatever follows takes at least one more label.
	key := f.key(s.costs[f.metric]+f.remaining[f.metric][s.stage].cost[s.node], s.labels+1)
	if f.MSD > 0 && int(s.labels) >= f.MSD || f.found && key > f.key(f.goal.costs[f.metric], f.goal.labels) {
		return
	}
	if f.s.newest.get(s.node) == nil {
		f.s.newest.set(s.node, none)
	}
	newest := f.s.newest.get(s.node)
	for link := newest; *link != none; f.steps++ {
		switch rival := &f.s.states[*link]; {
		case f.dominates(rival, &s):
			return
		case f.dominates(&s, rival):
			rival.dominated, *link = true, rival.rival
		default:
			link = &rival.rival
		}
	}
	s.rival, *newest = *newest, int32(len(f.s.states))
	f.open.push(key, *newest)
	f.s.states = append(f.s.states, s)
}

// finish keeps a whole path if it is the best so far. A SID list is first followed
// as routers would, which also finds a link that it crosses too often for its bandwidth.
func (f *frontier) finish(goal *state) {
	if f.found && f.compare(goal, &f.goal) >= 0 {
		return
	}
	var links []ted.LinkIndex
	var segments []Segment
	for s := goal; s.parent != none; s = &f.s.states[s.parent] {
		var segment Segment
		switch {
		case !f.segmentRouted():
			links = append(links, s.via)
			continue
		case s.via == none:
			segment, _ = f.nodeSegment(f.s.states[s.parent].node, s.node)
		default:
			segment, _ = f.adjacencySegment(s.via)
		}
		segments = append(segments, segment)
	}
	slices.Reverse(links)
	slices.Reverse(segments)
	if !f.segmentRouted() {
		f.found, f.goal, f.path = true, *goal, f.pathOfLinks(links)
	} else if path := f.pathOfSegments(segments); f.violation(&path.Route) == nil {
		f.found, f.goal, f.path = true, *goal, path
	}
}
