package te

import (
	"slices"

	"github.com/pce-operator/pce-operator/internal/ted"
)

// side is one half of a search from both ends.
type side struct {
	seen  marks[visit]
	queue queue
}

type visit struct {
	cost uint64
	via  ted.LinkIndex
}

func (s *side) begin(nodes int, start ted.NodeIndex) *side {
	s.seen.reset(nodes)
	s.seen.set(start, visit{0, none})
	s.queue = append(s.queue[:0], queued{0, start})
	return s
}

// shortest returns the cheapest usable links from end to end, heeding neither bounds nor waypoints.
func (p *problem) shortest() ([]ted.LinkIndex, error) {
	if p.n.trees.holdAll {
		if links := p.descend(p.n.toward(p.To, p.metric)); links != nil {
			p.starved = false
			return links, p.spend(4 * len(links))
		}
	}
	return p.bidirectional()
}

// descend follows a tree that knows no constraints, and returns nil if they stop it.
func (p *problem) descend(t *tree) []ted.LinkIndex {
	links := make([]ted.LinkIndex, 0, 32)
walk:
	for at := p.From; at != p.To; {
		edges := p.n.out.of(at)
		for i := range edges {
			if e := &edges[i]; t.leadsToRoot(at, e) && p.usable(e.link) {
				links, at = append(links, e.link), e.far
				continue walk
			}
		}
		return nil
	}
	return links
}

func (p *problem) bidirectional() ([]ted.LinkIndex, error) {
	n, s := p.n, p.n.borrow()
	defer n.scratch.Put(s)
	best, meeting := uint64(unreachable), ted.NodeIndex(none)
	forward, backward := s.sides[0].begin(len(n.Nodes), p.From), s.sides[1].begin(len(n.Nodes), p.To)
	for len(forward.queue) > 0 && len(backward.queue) > 0 && forward.queue[0].cost+backward.queue[0].cost < best {
		near, far, adjacent := forward, backward, &n.out
		if len(backward.queue) < len(forward.queue) {
			near, far, adjacent = backward, forward, &n.in
		}
		at := near.queue.pop()
		if at.cost > near.seen.get(at.id).cost {
			continue
		}
		edges := adjacent.of(at.id)
		if err := p.spend(2 * len(edges)); err != nil {
			return nil, err
		}
		for i := range edges {
			e := &edges[i]
			cost := at.cost + uint64(e.weight[p.metric])
			if seen := near.seen.get(e.far); seen != nil && seen.cost <= cost || p.filtered && !p.usable(e.link) {
				continue
			}
			near.seen.set(e.far, visit{cost, e.link})
			near.queue.push(cost, e.far)
			if other := far.seen.get(e.far); other != nil && cost+other.cost < best {
				best, meeting = cost+other.cost, e.far
			}
		}
	}
	if meeting == none {
		return nil, errNone
	}
	var links []ted.LinkIndex
	for l := forward.seen.get(meeting).via; l != none; l = forward.seen.get(n.arcs[l].from).via {
		links = append(links, l)
	}
	slices.Reverse(links)
	for l := backward.seen.get(meeting).via; l != none; l = backward.seen.get(n.arcs[l].to).via {
		links = append(links, l)
	}
	return links, nil
}
