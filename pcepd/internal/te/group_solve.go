package te

import (
	"errors"
	"slices"
)

// solution is the best disjoint paths found so far for some members, with those of the fixed ones.
type solution struct {
	*placer
	active []int
	chosen []*choice
	cost   uint64
	moves  int
	// floor is a cost that no solution is below.
	floor uint64
}

// solve returns the cheapest disjoint paths for some members. It goes from the
// quick ways to the exact one, and stops at a solution that meets a lower bound.
// If the exact search gives up, the best solution so far will do.
func (g *placer) solve(active []int) ([]*choice, error) {
	s := &solution{placer: g, active: active}
	for _, step := range []func() error{s.keepAll, s.byFlow, s.moveOne, s.inTurn, s.byConflicts} {
		if err := step(); err != nil && (s.chosen == nil || g.ctx.Err() != nil) {
			return nil, err
		} else if err != nil {
			break
		}
	}
	if s.chosen == nil {
		return nil, errNone
	}
	return s.chosen, nil
}

func (s *solution) optimal() bool { return s.chosen != nil && s.cost <= s.floor }

// fixedOnly returns the routes of the members that cannot move.
func (g *placer) fixedOnly() []*choice {
	chosen := make([]*choice, len(g.members))
	for i, m := range g.members {
		if m.fixed {
			chosen[i] = m.current
		}
	}
	return chosen
}

// mayStay reports whether a member's current route is one that it could be given.
func (g *placer) mayStay(m *member) bool {
	if m.valid && m.first && !m.fixed {
		alone, err := g.bestAlone(m)
		return err != nil || m.current.cost <= alone.cost
	}
	return m.valid
}

// offer keeps paths if they are disjoint and the best so far. A member keeps its route if that does as well.
func (s *solution) offer(chosen []*choice) {
	for _, i := range s.active {
		if chosen[i] == nil || !s.fitsWith(chosen, i, chosen[i]) {
			return
		}
	}
	chosen = slices.Clone(chosen)
	cost, moves := uint64(0), 0
	for _, i := range s.active {
		if m := s.members[i]; s.mayStay(m) && m.current.cost <= chosen[i].cost && s.fitsWith(chosen, i, m.current) {
			chosen[i] = m.current
		} else if m.valid {
			moves++
		}
		cost += chosen[i].cost
	}
	if s.chosen == nil || cost < s.cost || cost == s.cost && moves < s.moves {
		s.chosen, s.cost, s.moves = chosen, cost, moves
	}
}

func (s *solution) staying() []*choice {
	chosen := s.fixedOnly()
	for _, i := range s.active {
		if s.mayStay(s.members[i]) {
			chosen[i] = s.members[i].current
		}
	}
	return chosen
}

func (s *solution) keepAll() error {
	s.offer(s.staying())
	return nil
}

// complete gives each member that has no path, in order, the best that the others leave it.
func (s *solution) complete(chosen []*choice, order []int) (err error) {
	for _, i := range order {
		if chosen[i] != nil {
			continue
		}
		if chosen[i], err = s.bestAvoiding(s.members[i], s.taken(chosen, i)); errors.Is(err, errNone) {
			return nil
		} else if err != nil {
			return err
		}
	}
	s.offer(chosen)
	return nil
}

// moveOne tries the solutions in which at most one member leaves a valid route.
func (s *solution) moveOne() error {
	for _, i := range s.active {
		if s.optimal() && s.moves == 0 {
			break
		}
		chosen := s.staying()
		chosen[i] = nil
		if err := s.complete(chosen, s.active); err != nil {
			return err
		}
	}
	return nil
}

// inTurn lets each member choose first.
func (s *solution) inTurn() error {
	for first := range s.active {
		if s.optimal() {
			break
		}
		if err := s.complete(s.fixedOnly(), slices.Concat(s.active[first:], s.active[:first])); err != nil {
			return err
		}
	}
	return nil
}

// byFlow finds a lower bound, or that there is no solution. Where members differ
// in nothing but one end, and SRLGs do not get in the way, it finds the best solution too.
func (s *solution) byFlow() error {
	if len(s.active) < 2 {
		return nil
	}
	for _, i := range s.active {
		if m := s.members[i]; m.first || m.fewestLabels || m.metric != s.members[s.active[0]].metric || m.From == m.To || s.kinds == 0 {
			return nil
		}
	}
	paths, cost, err := s.minCostFlow(s.active)
	if s.floor = cost; err != nil || paths == nil || s.optimal() {
		return err
	}
	chosen := s.fixedOnly()
	for k, i := range s.active {
		m := s.members[i]
		chosen[i] = s.choose(m, Path{Route: s.n.routeOfLinks(m.From, paths[k])})
	}
	// Each path gives way to one that keeps to the member's own query, and has an ERO.
	for k, i := range s.active {
		m := s.members[i]
		if !m.segmentRouted() && !slices.ContainsFunc(paths[k], func(l int32) bool { return !m.usable(l) }) {
			if chosen[i].Path = m.pathOfLinks(paths[k]); m.violation(&chosen[i].Route) == nil {
				continue
			}
		}
		if chosen[i], err = s.bestAvoiding(m, s.taken(chosen, i)); errors.Is(err, errNone) {
			return nil
		} else if err != nil {
			return err
		}
	}
	s.offer(chosen)
	return nil
}
