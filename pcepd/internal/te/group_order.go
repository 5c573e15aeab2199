package te

import (
	"slices"

	"github.com/pce-operator/pce-operator/internal/ted"
)

func (g *placer) moves(chosen []*choice, i int) bool {
	return chosen[i] != nil && chosen[i] != g.members[i].current
}

// blocked reports whether a member's new path meets the route of one that has yet to leave.
func (g *placer) blocked(chosen []*choice, i int, gone []bool) bool {
	for j, other := range g.members {
		if !gone[j] && g.moves(chosen, j) && len(g.conflicts(i, j, chosen[i], other.current)) > 0 {
			return true
		}
	}
	return false
}

// orderly reports whether the members can move one by one, each onto a path that is free by then.
func (g *placer) orderly(chosen []*choice) bool {
	gone := make([]bool, len(chosen))
	for range chosen {
		for i := range chosen {
			gone[i] = gone[i] || !g.moves(chosen, i) || !g.blocked(chosen, i, gone)
		}
	}
	return !slices.Contains(gone, false)
}

// inSafeOrder returns other paths if members would have to swap theirs, and so
// share for a moment. It takes dearer paths instead, if one move gives any.
func (g *placer) inSafeOrder(chosen []*choice) []*choice {
	if g.orderly(chosen) {
		return chosen
	}
	s := &solution{placer: g, active: slices.DeleteFunc(g.all(), func(i int) bool { return chosen[i] == nil })}
	g.renew()
	if s.keepAll() == nil && s.moveOne() == nil && s.chosen != nil && g.orderly(s.chosen) {
		return s.chosen
	}
	return chosen
}

func (g *placer) placements(chosen []*choice, asked ted.Diversity) []Placement {
	placements, gone := make([]Placement, len(chosen)), make([]bool, len(chosen))
	ready, lead := false, none
	for i, m := range g.members {
		p := &placements[i]
		if p.Err = m.err; m.err != nil || chosen[i] == nil {
			p.Kept = m.err == nil
			continue
		}
		p.Path, p.Kept = chosen[i].Path, !g.moves(chosen, i)
		p.Starved, p.Wait = m.starved, !p.Kept && g.blocked(chosen, i, gone)
		ready = ready || !p.Kept && !p.Wait
		if p.Wait && m.current != nil && (lead == none || g.members[lead].valid && !m.valid) {
			lead = i
		}
	}
	for j, other := range g.members {
		for i := range placements {
			placements[i].Wait = placements[i].Wait || g.moves(chosen, i) && len(g.conflicts(i, j, chosen[i], other.leaving)) > 0
		}
		ready = ready || other.leaving != nil
	}
	// Where only a swap will do, one member must go first.
	if !ready && lead != none {
		placements[lead].Wait = false
	}
	g.kinds, g.exempt = asked, nil
	for i := range placements {
		if placements[i].Err == nil && chosen[i] != nil {
			placements[i].Achieved = g.achieved(chosen, i)
		}
	}
	return placements
}

func (g *placer) achieved(chosen []*choice, i int) ted.Diversity {
	achieved := g.asked
	for j, other := range chosen {
		if j == i || other == nil {
			continue
		}
		for _, r := range intersect(chosen[i].uses, other.uses) {
			if r.kind() == ted.LinkDiverse {
				return 0
			} else if !g.sharable(g.members[i], g.members[j], r) {
				achieved &^= r.kind()
			}
		}
	}
	return achieved
}
