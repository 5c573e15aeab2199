package te

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pce-operator/pce-operator/internal/ted"
)

// compromise places a group whose members cannot all be disjoint (RFC 8800 section 5.6).
func (g *placer) compromise(strict bool, failure error) []*choice {
	// A member that has no path even alone stays where it is.
	withdrawn := false
	for _, i := range g.all() {
		m := g.members[i]
		g.renew()
		if _, err := g.bestAlone(m); err != nil {
			m.fixed, withdrawn = true, true
			if !m.valid {
				m.err = m.explain(err)
			}
		}
	}
	if g.renew(); withdrawn {
		if chosen, err := g.solve(g.all()); err == nil {
			return chosen
		}
	}
	if chosen := g.despiteMaintenance(); chosen != nil {
		return chosen
	}
	if strict {
		return g.asManyAsFit(failure)
	}
	return g.leastShared()
}

// renew gives the next attempt a budget of its own.
func (g *placer) renew() { g.steps, g.yielded = maxSteps*7/8, maxSteps*7/8 }

// despiteMaintenance leaves disjoint members where they are, if they would have to share to leave.
func (g *placer) despiteMaintenance() []*choice {
	var held []*member
	for _, i := range g.all() {
		if m := g.members[i]; m.current != nil && !m.valid && m.violation(&m.current.Route).Obstacle == InMaintenance {
			held, m.fixed = append(held, m), true
		}
	}
	if len(held) == 0 {
		return nil
	}
	g.renew()
	chosen, err := g.solve(g.all())
	for _, m := range held {
		m.fixed = false
	}
	for _, m := range held {
		if err != nil || !g.fitsWith(chosen, slices.Index(g.members, m), m.current) {
			return nil
		}
	}
	for _, m := range held {
		m.fixed, m.err = true, &NoPath{InMaintenance, m.starved, fmt.Sprintf("no %s avoids what is under maintenance", g.wanted(m))}
	}
	return chosen
}

func (g *placer) wanted(m *member) string {
	return fmt.Sprintf("%v-disjoint path from %s to %s", g.asked, g.n.Nodes[m.From].Name, g.n.Nodes[m.To].Name)
}

// asManyAsFit admits members one by one: those that come first, those that have a valid route, and the rest.
func (g *placer) asManyAsFit(failure error) []*choice {
	order, chosen := g.all(), g.fixedOnly()
	slices.SortStableFunc(order, func(i, j int) int { return g.members[j].precedence() - g.members[i].precedence() })
	var admitted []int
	for _, i := range order {
		m, err := g.members[i], failure
		var more []*choice
		if len(admitted)+1 < len(g.members) {
			g.renew()
			more, err = g.solve(append(slices.Clip(admitted), i))
		}
		switch {
		case err == nil:
			admitted, chosen = append(admitted, i), more
		case errors.Is(err, errNone):
			m.err = &NoPath{NotDisjoint, m.starved, fmt.Sprintf("no %s exists", g.wanted(m))}
		default:
			m.err = &NoPath{TooHard, m.starved, fmt.Sprintf("no %s was found: %v", g.wanted(m), err)}
		}
	}
	return chosen
}

// precedence is higher for a member that asManyAsFit admits earlier.
func (m *member) precedence() (rank int) {
	if m.first {
		rank += 2
	}
	if m.valid {
		rank++
	}
	return rank
}

// leastShared lets members share what neither can avoid, such as a head end's one
// link. If that is not enough, it gives up on SRLGs, then on nodes, and then on links.
func (g *placer) leastShared() []*choice {
	g.exemptUnavoidable()
	for _, g.kinds = range slices.Compact([]ted.Diversity{g.asked, g.asked&ted.NodeDiverse | ted.LinkDiverse, ted.LinkDiverse}) {
		g.renew()
		if chosen, err := g.solve(g.all()); err == nil {
			return chosen
		}
	}
	// There are more members than disjoint paths. Those that fit are disjoint, and the rest are as if alone.
	chosen := g.asManyAsFit(errNone)
	for _, i := range g.all() {
		if m := g.members[i]; m.err != nil {
			if m.err, chosen[i] = nil, m.alone; m.valid && m.current.cost <= m.alone.cost {
				chosen[i] = m.current
			}
		}
	}
	return chosen
}

func (g *placer) exemptUnavoidable() {
	paths, exempt := g.fixedOnly(), map[resource]bool{}
	for _, i := range g.all() {
		paths[i] = g.members[i].alone
	}
	needs := func(m *member, r resource) bool {
		if m.fixed {
			return true
		}
		_, err := g.bestAvoiding(m, []resource{r})
		return errors.Is(err, errNone)
	}
	g.renew()
	for i := range paths {
		for j := range i {
			for _, r := range g.conflicts(i, j, paths[i], paths[j]) {
				exempt[r] = exempt[r] || needs(g.members[i], r) && needs(g.members[j], r)
			}
		}
	}
	g.exempt = exempt
}
