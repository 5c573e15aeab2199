package te

import (
	"slices"

	"github.com/pce-operator/pce-operator/internal/ted"
)

// reach is all the IGP's routes from where a segment begins to one node.
type reach struct {
	progress
	// arrivals counts the last links of those routes that keep to the query.
	arrivals int32
	// narrowest is the node with the smallest SRGB on them.
	narrowest ted.NodeIndex
	// areas is those that have all their links.
	areas uint64
	// serves means that the node's SID can be the segment.
	serves bool
	// onlyWay is the one link by which a path can go on, if there is just one.
	onlyWay *edge
}

// nodeSegments adds a state for each node SID whose equal-cost routes all keep to the query.
// It visits nodes in the IGP's order, and goes on only from those whose routes all do.
func (f *frontier) nodeSegments(id int32) {
	if !f.allowsNodeSIDs() {
		return
	}
	n, s, at := f.n, f.s, f.s.states[id]
	t, areas := n.igpFrom(at.node), n.areasAt(at.node)
	s.reached.reset(len(n.Nodes))
	s.reached.set(at.node, reach{progress: at.progress, narrowest: at.node, areas: areas.all()})
	var ends []ted.NodeIndex
	for s.queue = append(s.queue[:0], queued{0, at.node}); len(s.queue) > 0; {
		node := s.queue.pop().id
		here := s.reached.get(node)
		if node != at.node {
			if here.stage == none || here.areas == 0 || here.arrivals != n.lastLinks(t, node) {
				continue
			}
			if _, here.serves = f.nodeSegment(here.narrowest, node); here.serves {
				ends = append(ends, node)
			}
		}
		f.spread(t, &areas, node)
	}
	if !n.trees.holdAll {
		f.steps += len(n.Nodes)
	}
	for _, node := range ends {
		if here := s.reached.get(node); !f.goesFurther(node, here) {
			f.add(state{progress: here.progress, node: node, via: none, parent: id, labels: at.labels + 1})
		}
	}
}

// spread carries the routes to a node on to its neighbours.
func (f *frontier) spread(t *tree, areas *areaSet, node ted.NodeIndex) {
	n, s := f.n, f.s
	here, edges, ways := s.reached.get(node), n.out.of(node), 0
	f.steps += 4 * len(edges)
	for i := range edges {
		e := &edges[i]
		next, ok := f.cross(here.progress, e)
		if !ok {
			continue
		}
		if ways++; ways == 1 {
			here.onlyWay = e
		} else {
			here.onlyWay = nil
		}
		distance := t.cost[node] + uint64(e.weight[igp])
		if t.grow(distance); t.cost[e.far] != distance || !t.transit(node) {
			continue
		}
		there := s.reached.get(e.far)
		if there == nil {
			s.reached.set(e.far, reach{progress: progress{stage: next.stage}, narrowest: e.far, areas: areas.all()})
			s.queue.push(distance, e.far)
			there = s.reached.get(e.far)
		}
		there.arrivals++
		there.costs, there.routes = there.costs.worst(next.costs), there.routes+next.routes
		there.stage = f.waypoints.merge(there.stage, next.stage)
		there.areas &= here.areas & areas.of(e.link)
		if n.srgbSize[here.narrowest] < n.srgbSize[there.narrowest] {
			there.narrowest = here.narrowest
		}
	}
}

// goesFurther reports whether a segment might as well end one hop later: every
// path goes on to that neighbour, whose SID serves at no more cost. On a path
// without branches, this leaves only the longest segment to be searched from.
func (f *frontier) goesFurther(node ted.NodeIndex, here *reach) bool {
	if here.onlyWay == nil || node == f.To {
		return false
	}
	far := here.onlyWay.far
	there := f.s.reached.get(far)
	next, _ := f.cross(here.progress, here.onlyWay)
	return there != nil && there.serves && there.costs == next.costs && there.stage == next.stage && there.routes >= next.routes &&
		f.n.srgbSize[far] >= f.n.srgbSize[node]
}

// lastLinks counts the links by which a tree's routes come to a node.
func (n *Network) lastLinks(t *tree, node ted.NodeIndex) (count int32) {
	edges := n.in.of(node)
	for i := range edges {
		if t.leadsToRoot(node, &edges[i]) {
			count++
		}
	}
	return count
}

// areaSet numbers the IGP areas of one node, so that a set of them is a word.
//
// Between areas, routers forward by summaries that the TED does not have. So a
// node SID is used only where one area has all its routes.
type areaSet struct {
	n     *Network
	areas []uint32
}

func (n *Network) areasAt(node ted.NodeIndex) areaSet {
	set := areaSet{n: n}
	if n.multiArea {
		for _, l := range n.Out(node) {
			for _, area := range n.Links[l].Areas {
				if len(set.areas) < 63 && !slices.Contains(set.areas, area) {
					set.areas = append(set.areas, area)
				}
			}
		}
	}
	return set
}

func (*areaSet) all() uint64 { return ^uint64(0) }

// of returns the node's areas that have a link. A declared link is in every area.
func (s *areaSet) of(l ted.LinkIndex) (bits uint64) {
	if !s.n.multiArea || len(s.n.Links[l].Areas) == 0 {
		return s.all()
	}
	for i, area := range s.areas {
		if slices.Contains(s.n.Links[l].Areas, area) {
			bits |= 1 << i
		}
	}
	return bits
}
