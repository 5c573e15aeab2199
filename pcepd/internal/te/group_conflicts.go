package te

import (
	"errors"
	"fmt"
	"slices"
)

// maxCases bounds the memory of the exact search. Once there is a solution, it
// has only improveSteps more to find a cheaper one.
const (
	maxCases     = 10_000
	improveSteps = 4_000_000
)

// split is a case of the exact search: each member's best path without the resources that it must avoid.
type split struct {
	avoid  [][]resource
	chosen []*choice
	cost   uint64
}

// byConflicts is conflict-based search. Where two paths share a resource, one of
// them must avoid it. That makes two cases, and the cheapest open case is tried next.
func (s *solution) byConflicts() (err error) {
	if s.optimal() {
		return nil
	}
	root := &split{avoid: make([][]resource, len(s.members)), chosen: s.fixedOnly()}
	for _, i := range s.active {
		root.avoid[i] = s.taken(s.fixedOnly(), i)
		if root.chosen[i], err = s.bestAvoiding(s.members[i], root.avoid[i]); err != nil {
			return err
		}
		root.cost += root.chosen[i].cost
	}
	cases, open, seen := []*split{root}, queue{{root.cost, 0}}, map[string]bool{}
	for began := s.steps; len(open) > 0 && !s.optimal() && (s.chosen == nil || open[0].cost < s.cost); {
		if len(cases) > maxCases || s.chosen != nil && s.steps > began+improveSteps {
			return errTooHard
		}
		id := open.pop().id
		children, err := s.branch(cases[id])
		if cases[id] = nil; err != nil {
			return err
		}
		for _, child := range children {
			if key := fmt.Sprint(child.avoid); !seen[key] {
				seen[key] = true
				s.offer(child.chosen)
				open.push(child.cost, int32(len(cases)))
				cases = append(cases, child)
			}
		}
	}
	return nil
}

// branch returns the cases that resolve one conflict. Of a few conflicts it takes
// the one that is dearest to resolve, which keeps the search small.
func (s *solution) branch(c *split) (best []*split, err error) {
	for k, i := range s.active {
		for _, j := range s.active[k+1:] {
			shared := s.conflicts(i, j, c.chosen[i], c.chosen[j])
			if len(shared) == 0 {
				continue
			}
			for tried, r := range slices.Compact([]resource{shared[len(shared)-1], shared[len(shared)/2], shared[0]}) {
				children, err := s.resolutions(c, r, i, j)
				if err != nil || len(children) == 0 {
					return nil, err
				}
				if tried == 0 || dearer(children, best) {
					best = children
				}
			}
			return best, nil
		}
	}
	s.offer(c.chosen)
	return nil, nil
}

func dearer(a, b []*split) bool {
	return len(a) < len(b) || len(a) == len(b) && min(a[0].cost, a[len(a)-1].cost) > min(b[0].cost, b[len(b)-1].cost)
}

// resolutions returns a case for each of some members that can avoid a resource.
func (s *solution) resolutions(c *split, r resource, members ...int) (children []*split, err error) {
	for _, i := range members {
		child := &split{avoid: slices.Clone(c.avoid), chosen: slices.Clone(c.chosen)}
		child.avoid[i] = append(slices.Clip(c.avoid[i]), r)
		slices.Sort(child.avoid[i])
		if child.chosen[i], err = s.bestAvoiding(s.members[i], child.avoid[i]); errors.Is(err, errNone) {
			continue
		} else if err != nil {
			return nil, err
		}
		child.cost = c.cost - c.chosen[i].cost + child.chosen[i].cost
		children = append(children, child)
	}
	return children, nil
}
