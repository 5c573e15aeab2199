package te

import (
	"slices"

	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// Query asks for a path.
type Query struct {
	From, To Node
	topology.Constraints
	// AvoidLinks excludes links by index.
	AvoidLinks []int
	// SR asks for a SID list of at most MSD labels; 0 is any number.
	SR  bool
	MSD int
	// Booked returns the bit/s that others have of an arc. Nil is none.
	Booked func(Arc) uint64
}

// problem is a query, prepared for searching.
type problem struct {
	*Query
	g      *Graph
	metric int
	// bounds is unreachable where there is none.
	bounds                        costs
	bounded, filtered, needsDelay bool
	nodes                         map[Node]bool
	links                         map[int]bool
	// starved is set once an arc is passed over for want of bandwidth.
	starved bool
}

func (g *Graph) prepare(q *Query) *problem {
	p := &problem{Query: q, g: g, metric: max(0, slices.Index([]topology.Metric{topology.IGP, topology.TE, topology.Delay, topology.Hops}, q.Metric))}
	p.bounds, p.bounded = costs{q.Max.IGP, q.Max.TE, uint64(q.Max.Delay.Microseconds()), q.Max.Hops}, q.Max != topology.Costs{}
	for m, given := range [metrics]bool{q.Max.IGP != 0, q.Max.TE != 0, q.Max.Delay != 0, q.Max.Hops != 0} {
		if !given {
			p.bounds[m] = unreachable
		}
	}
	p.needsDelay = p.metric == delay || q.Max.Delay != 0
	excludes := len(q.ExcludeNodes)+len(q.ExcludeLinks)+len(q.AvoidLinks) > 0
	p.filtered = excludes || p.needsDelay || q.Bandwidth > 0 || q.ExcludeAny|q.IncludeAny|q.IncludeAll != 0 || len(q.ExcludeSRLGs) > 0 ||
		!q.SR && g.hasAmbiguous
	if excludes {
		p.exclude()
	}
	return p
}

// exclude passes over unknown names: no path goes through what is not there.
func (p *problem) exclude() {
	g := p.g
	p.nodes, p.links = map[Node]bool{}, map[int]bool{}
	for _, name := range p.ExcludeNodes {
		if n, ok := g.byName[name]; ok {
			p.nodes[n] = true
		}
	}
	for _, link := range p.AvoidLinks {
		p.links[link] = true
	}
	for _, pair := range p.ExcludeLinks {
		if n, ok := g.byName[pair[0]]; ok {
			for _, e := range g.edgesOf(n) {
				if g.Nodes[e.to].Name == pair[1] {
					p.links[e.arc.Link()] = true
				}
			}
		}
	}
}

func (p *problem) usable(a Arc) bool {
	arc, link := &p.g.arcs[a], &p.g.Links[a.Link()]
	switch {
	case !p.SR && arc.ambiguous, p.needsDelay && link.Delay == 0,
		link.Affinities&p.ExcludeAny != 0, link.Affinities&p.IncludeAll != p.IncludeAll,
		p.IncludeAny != 0 && link.Affinities&p.IncludeAny == 0,
		p.nodes != nil && (p.nodes[arc.from] || p.nodes[arc.to] || p.links[a.Link()]):
		return false
	}
	for _, srlg := range p.ExcludeSRLGs {
		if slices.Contains(link.SRLGs, srlg) {
			return false
		}
	}
	if p.Bandwidth == 0 || link.Bandwidth == nil {
		return true
	}
	fits := p.Bandwidth <= *link.Bandwidth
	if fits && p.Booked != nil && p.Booked(a) > *link.Bandwidth-p.Bandwidth {
		p.starved, fits = true, false
	}
	return fits
}

func (p *problem) within(c costs) bool {
	for m, bound := range p.bounds {
		if c[m] > bound {
			return false
		}
	}
	return true
}
