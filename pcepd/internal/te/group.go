package te

import (
	"context"
	"errors"
	"fmt"

	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// MaxMembers is the most LSPs that are placed together.
const MaxMembers = 8

// Group is LSPs whose paths must be disjoint (RFC 8800).
type Group struct {
	// Members has at most MaxMembers. Where not all can be disjoint, the earlier have priority.
	Members   []Member
	Diversity ted.Diversity
	// Strict gives a member no path rather than one that shares.
	Strict bool
}

// Member is one LSP of a group.
type Member struct {
	Query
	// Current is the route that it is on or has been sent, if any. In that case Leaving is the one that it is still on.
	Current, Leaving []pcep.Hop
	// Fixed means that it cannot be moved. Only From, To and Current count.
	Fixed bool
	// First is the P flag: it gets a path as short as if it were alone.
	First bool
}

// Placement is where a member belongs.
type Placement struct {
	// Path is the current route if Kept, and unset if there is an Err.
	Path
	// Err is a *NoPath.
	Err  error
	Kept bool
	// Wait means that another member must first leave the path.
	Wait bool
	// Achieved is the kinds of the group's diversity that the path has from all others.
	Achieved ted.Diversity
}

// member is a Member, prepared for searching.
type member struct {
	*problem
	fixed, first bool
	// current is nil if it has no route that can be followed. It is valid if it keeps to the query.
	current, leaving *choice
	valid            bool
	// alone is its best path if there were no group, once that has been searched for.
	alone    *choice
	aloneErr error
	// err is why it has been given up.
	err error
}

// choice is a path for one member.
type choice struct {
	Path
	cost uint64
	uses []resource
}

// placer holds the state of one call to Place.
type placer struct {
	n *Network
	*effort
	members []*member
	asked   ted.Diversity
	// kinds is the diversity that is being tried, and exempt what may be shared nevertheless.
	kinds  ted.Diversity
	exempt map[resource]bool
}

// Place finds the disjoint paths with the least total cost. It moves no member
// for a tie, and depends on nothing but its arguments, so instances that place one
// group each for their own member agree. An error is ctx's.
func (n *Network) Place(ctx context.Context, group Group) ([]Placement, error) {
	if len(group.Members) > MaxMembers {
		return nil, fmt.Errorf("a group has %d members, and the limit is %d", len(group.Members), MaxMembers)
	}
	n.prepare()
	n.risksOnce.Do(n.indexRisks)
	g := &placer{n: n, effort: &effort{ctx: ctx}, asked: group.Diversity}
	g.kinds = g.asked
	for i := range group.Members {
		g.members = append(g.members, g.admit(&group.Members[i]))
	}
	chosen, err := g.solve(g.all())
	if err != nil && ctx.Err() == nil {
		chosen = g.compromise(group.Strict, err)
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return g.placements(g.inSafeOrder(chosen), group.Diversity), ctx.Err()
}

func (g *placer) admit(m *Member) *member {
	// A desired exclusion counts if the member alone can keep it.
	desired := false
	if m.desires() && !m.Fixed {
		_, err := g.n.newProblem(&m.Query, g.effort, true).solve()
		desired = err == nil
	}
	admitted := &member{problem: g.n.newProblem(&m.Query, g.effort, desired), fixed: m.Fixed, first: m.First}
	admitted.grouped = true
	if len(m.Current) > 0 {
		if route := g.n.Follow(m.From, m.Current); route.Lost == nil {
			admitted.current = g.choose(admitted, Path{Route: route, ERO: m.Current})
			admitted.valid = m.Fixed || admitted.violation(&route) == nil
		}
	}
	if len(m.Leaving) > 0 {
		if route := g.n.Follow(m.From, m.Leaving); route.Lost == nil {
			admitted.leaving = g.choose(admitted, Path{Route: route})
		}
	}
	return admitted
}

func (g *placer) choose(m *member, path Path) *choice {
	c := &choice{Path: path, cost: m.cost(&path.Route), uses: g.n.resourcesOf(&path.Route, g.asked)}
	if m.fewestLabels {
		c.cost += uint64(len(path.ERO)) << 44
	}
	return c
}

func (g *placer) all() (indices []int) {
	for i, m := range g.members {
		if !m.fixed {
			indices = append(indices, i)
		}
	}
	return indices
}

// bestAlone returns a member's best path if there were no group.
func (g *placer) bestAlone(m *member) (*choice, error) {
	if m.alone == nil && !errors.Is(m.aloneErr, errNone) {
		var path Path
		if path, m.aloneErr = m.solve(); m.aloneErr == nil {
			m.alone = g.choose(m, path)
		}
	}
	return m.alone, m.aloneErr
}

// bestAvoiding returns a member's best path without some resources.
func (g *placer) bestAvoiding(m *member, resources []resource) (*choice, error) {
	if len(resources) == 0 {
		return g.bestAlone(m)
	}
	p := *m.problem
	p.filtered = true
	for _, r := range resources {
		g.n.addResource(&p.avoid, r)
	}
	if err := g.spend(500); err != nil {
		return nil, err
	}
	path, err := p.solve()
	if m.starved = m.starved || p.starved; err != nil {
		return nil, err
	}
	c := g.choose(m, path)
	if m.first {
		if alone, err := g.bestAlone(m); err != nil {
			return nil, err
		} else if c.cost > alone.cost {
			return nil, errNone
		}
	}
	return c, nil
}
