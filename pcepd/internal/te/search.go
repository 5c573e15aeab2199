package te

import (
	"context"
	"errors"
	"slices"

	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// Path is the answer to a query.
type Path struct {
	Route
	// Segments is the SID list, if the query is for one.
	Segments []Segment
	ERO      []pcep.Hop
	// Starved means that a better path might fit once others free bandwidth.
	Starved bool
}

// Search returns the best path that keeps to a query. An error is a *NoPath, or ctx's.
//
// A SID list costs what its worst equal-cost route does. Of lists that cost the
// same, the best has the fewest SIDs, and then the most routes.
func (n *Network) Search(ctx context.Context, q Query) (Path, error) {
	if err := ctx.Err(); err != nil {
		return Path{}, err
	}
	starved := false
	if q.desires() {
		p := n.newProblem(&q, &effort{ctx: ctx}, true)
		if path, err := p.solve(); err == nil || ctx.Err() != nil {
			return path, err
		}
		starved = p.starved
	}
	p := n.newProblem(&q, &effort{ctx: ctx}, false)
	path, err := p.solve()
	if err != nil {
		return Path{}, p.explain(err)
	}
	path.Starved = path.Starved || starved
	return path, nil
}

// Through returns the best path along the given nodes, From and To included, each a neighbour of the one before.
func (n *Network) Through(ctx context.Context, q Query, nodes []ted.NodeIndex) (Path, error) {
	n.prepare()
	q.Waypoints, q.IRO = nil, nil
	for i := 1; i < len(nodes); i++ {
		if !slices.ContainsFunc(n.out.of(nodes[i-1]), func(e edge) bool { return e.far == nodes[i] }) {
			return Path{}, &NoPath{Disconnected, false, "no link leads from " + n.Nodes[nodes[i-1]].Name + " to " + n.Nodes[nodes[i]].Name}
		}
		q.Waypoints = append(q.Waypoints, topology.Waypoint{Node: n.Nodes[nodes[i]].Name, Strict: true})
	}
	return n.Search(ctx, q)
}

// solve tries the quick answers, which mostly do, before the exact search.
func (p *problem) solve() (path Path, err error) {
	switch {
	case p.From == p.To || p.waypoints.unmet != "":
		return path, errNone
	case p.segmentRouted():
		return p.solveSegments()
	}
	if len(p.waypoints.list) == 0 {
		links, err := p.shortest()
		if err != nil {
			return path, err
		}
		if path = p.pathOfLinks(links); p.within(path.Costs) {
			return path, nil
		}
	}
	return p.exact()
}

func (p *problem) solveSegments() (Path, error) {
	direct, ok := p.direct()
	if ok && (p.metric == igp || p.asCheapAsAny(&direct.Route)) {
		direct.Starved = false
		return direct, nil
	}
	path, err := p.exact()
	if ok && (errors.Is(err, errNone) || errors.Is(err, errTooHard) || err == nil && p.cost(&direct.Route) <= p.cost(&path.Route)) {
		direct.Starved = p.starved
		return direct, nil
	}
	return path, err
}

// direct returns the tail end's node SID alone, if that keeps to the query. This
// is the one list whose links need only their share of the bandwidth free.
func (p *problem) direct() (Path, bool) {
	segment, ok := p.nodeSegment(p.From, p.To)
	if !ok {
		return Path{}, false
	}
	path := p.pathOfSegments([]Segment{segment})
	areas := p.n.areasAt(p.From)
	inside := areas.all()
	for _, share := range path.Shares {
		inside &= areas.of(share.Link)
		ok = ok && (!p.grouped || p.usable(share.Link))
		if to := p.n.arcs[share.Link].to; p.n.srgbSize[to] < p.n.srgbSize[p.From] && ok {
			_, ok = p.nodeSegment(to, p.To)
		}
	}
	return path, ok && inside != 0 && p.violation(&path.Route) == nil
}

// cost is a route's length by the query's metric.
func (p *problem) cost(r *Route) uint64 { return costsOf(r.Costs)[p.metric] }

// asCheapAsAny reports whether a route is known to cost no more than the best path without constraints.
func (p *problem) asCheapAsAny(r *Route) bool {
	return p.n.trees.holdAll && p.cost(r) == p.n.toward(p.To, p.metric).cost[p.From]
}

func (p *problem) within(c topology.Costs) bool {
	for m, cost := range costsOf(c) {
		if cost > p.bounds[m] {
			return false
		}
	}
	return true
}

func (p *problem) exact() (Path, error) {
	f := p.newFrontier()
	defer f.release()
	path, err := f.best()
	p.starved = f.starved
	return path, err
}

// best first looks only among the paths that are as cheap as a lower bound,
// which takes few steps, and then among all.
func (f *frontier) best() (Path, error) {
	cached := len(f.waypoints.list) == 0 && f.n.trees.holdAll
	if cached {
		f.remaining[f.metric] = []*tree{f.n.toward(f.To, f.metric)}
		if path, err := f.cheapest(); !errors.Is(err, errNone) {
			path.Starved = false
			return path, err
		}
	}
	var err error
	if !cached || f.filtered {
		if f.remaining[f.metric], err = f.remainingCosts(f.metric); err != nil {
			return Path{}, err
		}
		if path, err := f.cheapest(); !errors.Is(err, errNone) {
			return path, err
		}
	}
	if f.lowerBound() == unreachable {
		return Path{}, errNone
	}
	for m := range metrics {
		if m != f.metric && f.bounds[m] != unreachable {
			if f.remaining[m], err = f.remainingCosts(m); err != nil {
				return Path{}, err
			}
		}
		for _, t := range f.remaining[m] {
			t.grow(unreachable)
		}
	}
	return f.loopFree(f.bounds[f.metric])
}
