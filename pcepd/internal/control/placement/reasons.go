package placement

import (
	"cmp"
	"errors"
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// fault returns why the LSP cannot stay on its current path, or no reason.
func (p *placing) fault() (admin.Reason, string) {
	switch {
	case len(p.current.ERO) == 0:
		return admin.ReasonFirstPath, "the LSP had no path"
	case len(p.Labels) > 0 && lspstate.SameRoute(p.current.ERO, lspstate.LabelRoute(p.Labels)):
		return "", ""
	case len(p.Labels) > 0:
		return admin.ReasonIntentChanged, "the LSP did not have the intent's labels"
	}
	q := p.Query
	if !p.Resize {
		q.Booked = p.Load.OthersSettled(p.booking.Settled)
	}
	violation, ok := errors.AsType[*te.Violation](p.n.Check(q, p.current.Route))
	switch {
	case !ok && len(p.Nodes) > 0 && !p.followsNodes():
		return admin.ReasonIntentChanged, "the LSP did not follow the intent's nodes"
	case !ok:
		return "", ""
	case violation.Obstacle == te.Broken:
		return admin.ReasonPathBroken, violation.Error()
	case violation.Obstacle == te.InMaintenance:
		return admin.ReasonMaintenance, "the LSP was in the way of maintenance " + p.Router.TED.Maintenances(p.current.Route)
	case violation.Obstacle == te.NoBandwidth && !p.Resize && p.Load.IsOverbooked(violation.Link):
		p.booking.Relieves = violation.Link
		return admin.ReasonLinkOverbooked, p.n.LinkName(violation.Link) + " was overbooked"
	default:
		return admin.ReasonConstraintBroken, violation.Error()
	}
}

func (p *placing) followsNodes() bool {
	names := p.n.NodeNames(p.current.Route)
	for i, node := range p.Nodes {
		if len(names) != len(p.Nodes) || names[i] != p.n.Nodes[node].Name {
			return false
		}
	}
	return true
}

// gain returns why an LSP should leave a path that is in order for the best one, or no reason.
func (p *placing) gain(best te.Path) (admin.Reason, string) {
	if len(p.Labels) > 0 || !p.n.Better(p.Query, best, p.current.Route) {
		return "", ""
	}
	return admin.ReasonBetterPath, "a path was better by the " + p.metricName() + " metric, or by a desired exclusion"
}

func (p *placing) whyStay(starved bool) (admin.Reason, string) {
	switch {
	case p.Group != nil && len(p.Nodes) == 0:
		return admin.ReasonBestPath, p.Group.Describe(p.placed.Achieved)
	case len(p.Labels)+len(p.Nodes) > 0:
		return admin.ReasonExplicitPath, "the intent gives this path"
	case starved:
		return admin.ReasonBestPath, "no path with the bandwidth free is better by the " + p.metricName() + " metric"
	default:
		return admin.ReasonBestPath, "no path that meets the constraints is better by the " + p.metricName() + " metric"
	}
}

func (p *placing) metricName() string { return string(cmp.Or(p.Query.Metric, topology.IGP)) }

// restsOnStaleTED reports whether the reason for a move rests on a part of the TED that
// no live source vouches for. A first path, and one that new constraints call for, are still given.
func (p *placing) restsOnStaleTED(next Move) bool {
	stale := func(route te.Route) bool {
		return slices.ContainsFunc(route.Shares, func(s te.Share) bool { return p.n.Links[s.Link].Stale })
	}
	switch {
	case !p.n.Stale():
		return false
	case next.Reason == admin.ReasonPathBroken:
		return p.n.Nodes[p.Query.From].Stale || stale(p.current.Route)
	case next.Reason == admin.ReasonBetterPath, next.Reason == admin.ReasonLinkOverbooked, next.Reason == admin.ReasonDisjointness:
		return stale(p.current.Route) || stale(next.Route)
	}
	return false
}
