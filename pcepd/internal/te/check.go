package te

import (
	"fmt"

	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// Violation is a constraint that a route breaks.
type Violation struct {
	Obstacle Obstacle
	// Link is where, or ted.None if it is the whole route.
	Link ted.LinkIndex
	n    *Network
	// reason is a whole sentence, or what follows the link's name.
	reason string
}

func (v *Violation) Error() string {
	if v.Link == none {
		return v.reason
	}
	return v.n.LinkName(v.Link) + " " + v.reason
}

var linkFaults = map[Obstacle]string{
	Excluded:        "is excluded",
	WrongAffinities: "has the wrong affinities",
	NoDelay:         "has no known delay",
	Overloaded:      "leads through an overloaded node",
	InMaintenance:   "is under maintenance",
	NoBandwidth:     "has too little bandwidth free",
}

// Check returns nil if every branch of a route keeps to a query, and otherwise a
// *Violation. That is InMaintenance only if the route has no other fault.
func (n *Network) Check(q Query, r Route) error {
	if v := n.newProblem(&q, nil, false).violation(&r); v != nil {
		return v
	}
	return nil
}

func (p *problem) violation(r *Route) *Violation {
	if obstacle, reason := p.routeFault(r); reason != "" {
		return &Violation{Obstacle: obstacle, Link: none, reason: reason}
	}
	if !p.filtered {
		return nil
	}
	var mildest *Violation
	for _, share := range r.Shares {
		obstacle, broken := p.forbids(share.Link)
		if (!broken || obstacle == InMaintenance) && !p.hasRoom(share.Link, p.onInterface(r, share)) {
			obstacle, broken = NoBandwidth, true
		}
		if broken && (mildest == nil || obstacle != InMaintenance) {
			if mildest = (&Violation{obstacle, share.Link, p.n, linkFaults[obstacle]}); obstacle != InMaintenance {
				break
			}
		}
	}
	return mildest
}

// onInterface returns the part of a route's traffic that leaves by a link's interface.
func (p *problem) onInterface(r *Route, share Share) (fraction float64) {
	if p.Bandwidth == 0 || p.n.Links[share.Link].Interface == 0 {
		return share.Fraction
	}
	for _, other := range r.Shares {
		if p.n.Interface(other.Link) == p.n.Interface(share.Link) {
			fraction += other.Fraction
		}
	}
	return fraction
}

func (p *problem) routeFault(r *Route) (Obstacle, string) {
	switch {
	case r.Lost != nil:
		return Broken, r.Lost.Error()
	case len(r.Shares) == 0:
		return Broken, "the route is empty"
	case r.End != p.To:
		return Broken, "the route does not end at " + p.n.Nodes[p.To].Name
	case !p.within(r.Costs):
		return OutOfBounds, "the route is beyond a metric bound"
	case p.MSD > 0 && len(r.hops) > p.MSD:
		return TooManySIDs, fmt.Sprintf("the route has %d SIDs, and the maximum SID depth is %d", len(r.hops), p.MSD)
	case p.Protection == topology.ProtectionMandatory && r.unprotected:
		return WrongProtection, "the route has a SID that is not protected"
	case p.Protection == topology.UnprotectedMandatory && r.protected:
		return WrongProtection, "the route has a SID that is protected"
	case len(p.waypoints.list) > 0:
		if _, stage := p.n.follow(r.from, r.hops, p.waypoints); stage != p.waypoints.last() {
			return MissedWaypoint, "the route does not pass the waypoints in order"
		}
	}
	return MissedWaypoint, p.waypoints.unmet
}

// Better reports whether a path is worth moving to, from a route that keeps to
// the query: it is strictly better by the objective, or it alone avoids what the
// router would like excluded. A tie is no reason to move.
func (n *Network) Better(q Query, best Path, current Route) bool {
	p := n.newProblem(&q, nil, true)
	if q.desires() {
		if bestAvoids := p.avoids(&best.Route); bestAvoids != p.avoids(&current) {
			return bestAvoids
		}
	}
	if p.fewestLabels && len(best.hops) != len(current.hops) {
		return len(best.hops) < len(current.hops)
	}
	return p.cost(&best.Route) < p.cost(&current)
}

// Optimal reports whether no path can be Better than a route that keeps to the
// query. It makes no search, so it is false also where only a search could tell.
func (n *Network) Optimal(q Query, current Route) bool {
	p := n.newProblem(&q, nil, false)
	return !q.desires() && !p.fewestLabels && p.asCheapAsAny(&current)
}

func (p *problem) avoids(r *Route) bool {
	for _, share := range r.Shares {
		if p.excluded.has(p.n, share.Link) {
			return false
		}
	}
	return true
}
