package te

import (
	"errors"
	"fmt"

	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// Path is the answer to a query.
type Path struct {
	Arcs []Arc
	// Labels is the SID list, if the query asked for one.
	Labels []uint32
	Costs  topology.Costs
	// Starved means that a better path might fit once others free bandwidth.
	Starved bool
}

// Obstacle is the kind of constraint that leaves no path.
type Obstacle uint8

// The obstacles. Each is the first whose removal, with those before it, leaves a path.
const (
	NoBandwidth Obstacle = iota
	OutOfBounds
	TooManySIDs
	WrongAffinities
	Excluded
	NoDelay
	NoSIDs
	Disconnected
	TooHard
)

// NoPath says why there is no path.
type NoPath struct {
	Obstacle Obstacle
	reason   string
}

func (e *NoPath) Error() string { return e.reason }

// relaxations has the reason for each obstacle, and takes it out of a query.
var relaxations = [...]struct {
	reason string
	relax  func(*Query)
}{
	NoBandwidth:     {"has the bandwidth free", func(q *Query) { q.Bandwidth = 0 }},
	OutOfBounds:     {"keeps within the metric bounds", func(q *Query) { q.Max = topology.Costs{} }},
	TooManySIDs:     {"can be forced within the maximum SID depth", func(q *Query) { q.MSD = 0 }},
	WrongAffinities: {"has the affinities", func(q *Query) { q.ExcludeAny, q.IncludeAny, q.IncludeAll = 0, 0, 0 }},
	Excluded: {"avoids all that is excluded", func(q *Query) {
		q.ExcludeNodes, q.ExcludeLinks, q.ExcludeSRLGs, q.AvoidLinks = nil, nil, nil, nil
	}},
	NoDelay: {"has a delay on every link", func(q *Query) { q.Metric = topology.IGP }},
	NoSIDs:  {"can be forced with the topology's SIDs", func(q *Query) { q.SR = false }},
}

// Compute returns the best path that keeps to a query, or a *NoPath.
func (g *Graph) Compute(q Query) (Path, error) {
	if q.From == q.To {
		return Path{}, &NoPath{Disconnected, "the path would end where it begins"}
	}
	path, err := g.prepare(&q).solve()
	if err == nil {
		return path, nil
	}
	between := fmt.Sprintf("from %s to %s", g.Nodes[q.From].Name, g.Nodes[q.To].Name)
	if errors.Is(err, errTooHard) {
		return path, &NoPath{TooHard, fmt.Sprintf("no path %s was found: %v", between, err)}
	}
	for obstacle, r := range relaxations {
		r.relax(&q)
		if _, err := g.prepare(&q).solve(); err == nil {
			return path, &NoPath{Obstacle(obstacle), fmt.Sprintf("no path %s %s", between, r.reason)}
		}
	}
	return path, &NoPath{Disconnected, fmt.Sprintf("no links lead %s", between)}
}

var errNone = errors.New("no path")

// solve tries the plain shortest path, which mostly does, before the exact search.
func (p *problem) solve() (Path, error) {
	arcs := p.shortest()
	if arcs == nil {
		return Path{Starved: p.starved}, errNone
	}
	if path, ok := p.finish(arcs); ok {
		return path, nil
	}
	arcs, err := p.constrained()
	if err != nil {
		return Path{Starved: p.starved}, err
	}
	if path, ok := p.finish(arcs); ok {
		return path, nil
	}
	return Path{Starved: p.starved}, errNone
}

// finish checks a path against the bounds and the SID depth.
func (p *problem) finish(arcs []Arc) (Path, bool) {
	var total costs
	for _, a := range arcs {
		total = total.plus(p.g.arcs[a].costs)
	}
	path, ok := Path{Arcs: arcs, Costs: total.export(), Starved: p.starved}, p.within(total)
	if ok && p.SR {
		path.Labels = p.segments(arcs)
		ok = path.Labels != nil && (p.MSD == 0 || len(path.Labels) <= p.MSD)
	}
	return path, ok
}

// Through returns the path along the given nodes, each a neighbour of the one
// before, with the best link of each hop that keeps to the query.
func (g *Graph) Through(q Query, nodes []Node) (Path, error) {
	p := g.prepare(&q)
	var arcs []Arc
	for i := 1; i < len(nodes); i++ {
		best := Arc(none)
		for _, e := range g.edgesOf(nodes[i-1]) {
			if e.to == nodes[i] && p.usable(e.arc) && (best == none || uint64(e.weight[p.metric]) < g.arcs[best].costs[p.metric]) {
				best = e.arc
			}
		}
		if best == none {
			return Path{Starved: p.starved}, fmt.Errorf("no link from %s to %s keeps to the constraints", g.Nodes[nodes[i-1]].Name, g.Nodes[nodes[i]].Name)
		}
		arcs = append(arcs, best)
	}
	path, ok := p.finish(arcs)
	if !ok {
		return Path{}, errors.New("the explicit path is beyond the metric bounds, or no SID list within the maximum depth forces it")
	}
	return path, nil
}
