package te

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// Obstacle is the kind of constraint that leaves no path, or that a route breaks.
type Obstacle uint8

// The obstacles. A NoPath has the first whose removal, with those before it, leaves a path.
const (
	InMaintenance Obstacle = iota
	NoBandwidth
	OutOfBounds
	TooManySIDs
	WrongProtection
	WrongAffinities
	Excluded
	MissedWaypoint
	NoDelay
	NoSIDs
	Overloaded
	Disconnected
	// NotDisjoint means that the path can only share with another of its group.
	NotDisjoint
	// TooHard means that the search gave up. A path may exist.
	TooHard
	// Broken is a route that does not lead to the tail end.
	Broken
)

func (o Obstacle) String() string {
	return [...]string{
		"InMaintenance", "NoBandwidth", "OutOfBounds", "TooManySIDs", "WrongProtection", "WrongAffinities", "Excluded",
		"MissedWaypoint", "NoDelay", "NoSIDs", "Overloaded", "Disconnected", "NotDisjoint", "TooHard", "Broken",
	}[o]
}

// NoPath says why there is no path.
type NoPath struct {
	Obstacle Obstacle
	// Starved means that a path might fit once others free bandwidth.
	Starved bool
	reason  string
}

func (e *NoPath) Error() string { return e.reason }

// relaxations has the reason for each obstacle, and takes it out of a query. It reports whether it was there.
var relaxations = [...]struct {
	reason string
	relax  func(*Query, *Network) bool
}{
	InMaintenance: {"avoids what is under maintenance", func(_ *Query, n *Network) bool { return dropAll(&n.unused) }},
	NoBandwidth:   {"has the bandwidth free", func(q *Query, _ *Network) bool { return drop(&q.Bandwidth) }},
	OutOfBounds:   {"keeps within the metric bounds", func(q *Query, _ *Network) bool { return drop(&q.Max) }},
	TooManySIDs:   {"can be forced within the maximum SID depth", func(q *Query, _ *Network) bool { return drop(&q.MSD) }},
	WrongProtection: {"has SIDs with the protection that is enforced", func(q *Query, _ *Network) bool {
		return drop(&q.Protection)
	}},
	WrongAffinities: {"has the affinities", func(q *Query, _ *Network) bool {
		return either(drop(&q.ExcludeAny), drop(&q.IncludeAny), drop(&q.IncludeAll))
	}},
	Excluded: {"avoids all that is excluded", func(q *Query, _ *Network) bool {
		return either(dropAll(&q.ExcludeNodes), dropAll(&q.ExcludeLinks), dropAll(&q.ExcludeSRLGs), dropAll(&q.XRO))
	}},
	MissedWaypoint: {"passes the waypoints in order", func(q *Query, _ *Network) bool {
		return either(dropAll(&q.Waypoints), dropAll(&q.IRO))
	}},
	NoDelay: {"has a delay on every link", func(q *Query, _ *Network) bool { return q.Metric == topology.Delay && drop(&q.Metric) }},
	NoSIDs: {"can be forced with the topology's SIDs", func(q *Query, _ *Network) bool {
		return q.Setup != pcep.SetupPCECC && drop(&q.Setup)
	}},
}

func drop[T comparable](value *T) bool {
	var zero T
	had := *value != zero
	*value = zero
	return had
}

func dropAll[S ~[]E, E any](list *S) bool {
	had := len(*list) > 0
	*list = nil
	return had
}

func either(dropped ...bool) bool {
	return slices.Contains(dropped, true)
}

// explain turns the failure of a search into a *NoPath, or ctx's error.
func (p *problem) explain(failure error) error {
	q, n := p.Query, *p.n
	between := fmt.Sprintf("from %s to %s", n.Nodes[q.From].Name, n.Nodes[q.To].Name)
	switch {
	case errors.Is(failure, errTooHard):
		return &NoPath{TooHard, p.starved, fmt.Sprintf("no path %s was found: %v", between, failure)}
	case !errors.Is(failure, errNone):
		return failure
	case q.From == q.To:
		return &NoPath{Disconnected, false, "the path would end where it begins"}
	case p.waypoints.unmet != "":
		return &NoPath{MissedWaypoint, false, p.waypoints.unmet}
	}
	for obstacle, r := range relaxations {
		if !r.relax(&q, &n) {
			continue
		}
		// That there is no path is settled. A search that gives up now only blurs the reason.
		_, err := n.newProblem(&q, &effort{ctx: p.ctx, steps: maxSteps * 3 / 4}, false).solve()
		if err == nil || errors.Is(err, errTooHard) {
			return &NoPath{Obstacle(obstacle), p.starved, fmt.Sprintf("no path %s %s", between, r.reason)}
		} else if !errors.Is(err, errNone) {
			return err
		}
	}
	if n.component(q.From) == n.component(q.To) && n.anyOverload {
		return &NoPath{Overloaded, false, fmt.Sprintf("every path %s passes through an overloaded node", between)}
	}
	return &NoPath{Disconnected, false, fmt.Sprintf("no links lead %s", between)}
}
