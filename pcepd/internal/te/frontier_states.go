package te

import (
	"cmp"
	"slices"

	"github.com/pce-operator/pce-operator/internal/ted"
)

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
