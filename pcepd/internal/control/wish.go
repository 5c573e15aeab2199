package control

import (
	"math"
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// Code points of constraints that we know and cannot honour.
const (
	classBandwidthUtilization pcep.Class = 35 // RFC 8233
	associationDisjoint       uint16     = 2  // RFC 8800
	lspaEnforceProtection     uint8      = 2  // RFC 9488
)

// wish is a query, and the exclusions that are only desired (RFC 5521).
type wish struct {
	te.Query
	desired []pcep.Hop
}

// compute leaves in w the query that its answer is for.
func (w *wish) compute(g *te.Graph) (te.Path, error) {
	if len(w.desired) > 0 {
		strict := w.Query
		for _, hop := range w.desired {
			exclude(g, &strict, hop)
		}
		if path, err := g.Compute(strict); err == nil {
			w.Query = strict
			return path, nil
		}
	}
	return g.Compute(w.Query)
}

func (c *Controller) query(setup pcep.SetupType) te.Query {
	if setup == pcep.SetupSR {
		return te.Query{SR: true, MSD: c.msd}
	}
	return te.Query{}
}

// wishOfReport reads a delegated LSP's constraints. All that we know to be one counts as mandatory.
func (c *Controller) wishOfReport(r report, setup pcep.SetupType) (wish, bool) {
	if c.net.Graph == nil || setup != pcep.SetupRSVP && setup != pcep.SetupSR {
		return wish{}, false
	}
	objects := slices.Clone(r.objects)
	for i, o := range objects {
		association, _ := o.Body.(*pcep.Association)
		switch o.Body.Kind().Class {
		case pcep.ClassLSPA, pcep.ClassIRO, pcep.ClassXRO, pcep.ClassObjectiveFunction, classBandwidthUtilization:
			objects[i].Mandatory = true
		case pcep.ClassMetric:
			metric, _ := o.Body.(*pcep.Metric)
			objects[i].Mandatory = metric != nil && (metric.Bound || !metric.Computed)
		default:
			objects[i].Mandatory = association != nil && association.Type == associationDisjoint
		}
	}
	w, fault := c.wishOf(objects, setup)
	_, destination := r.ends()
	var knowsFrom, knowsTo bool
	w.From, knowsFrom = c.headEnd(r)
	w.To, knowsTo = c.net.Graph.At(destination)
	return w, fault == nil && knowsFrom && knowsTo
}

// wishOf honours every constraint that it understands. One that is mandatory
// and that it cannot honour is an error (RFC 5440 section 7.2).
func (c *Controller) wishOf(objects []pcep.Object, setup pcep.SetupType) (wish, *pcep.Error) {
	w := wish{Query: c.query(setup)}
	w.Bandwidth, w.Metric = bandwidthOf(objects), objectiveOf(objects)
	for _, o := range objects {
		if fault := c.constrain(&w, o.Body); fault != nil && o.Mandatory {
			return w, fault
		}
	}
	return w, nil
}

var metricsByType = map[pcep.MetricType]topology.Metric{
	pcep.MetricIGP: topology.IGP, pcep.MetricTE: topology.TE, pcep.MetricHops: topology.Hops, pcep.MetricDelay: topology.Delay,
}

// objectiveOf prefers a metric that is not just a value asked for, or reported.
func objectiveOf(objects []pcep.Object) topology.Metric {
	for _, computed := range []bool{false, true} {
		for _, o := range objects {
			if m, ok := o.Body.(*pcep.Metric); ok && !m.Bound && m.Computed == computed && metricsByType[m.Type] != "" {
				return metricsByType[m.Type]
			}
		}
	}
	return topology.IGP
}

func (c *Controller) constrain(w *wish, body pcep.Body) *pcep.Error {
	unsupported := func(what string) *pcep.Error {
		return pcep.Errorf(pcep.ErrUnsupportedParameter, "we cannot honour %s", what)
	}
	switch o := body.(type) {
	case *pcep.RP:
		if o.Flags&pcep.RPBidirectional != 0 {
			return unsupported("a bidirectional path")
		}
	case *pcep.Metric:
		return c.bound(w, o)
	case *pcep.LSPA:
		if w.ExcludeAny, w.IncludeAny, w.IncludeAll = o.ExcludeAny, o.IncludeAny, o.IncludeAll; o.Flags&lspaEnforceProtection != 0 {
			return unsupported("enforced local protection")
		}
	case *pcep.XRO:
		var fault *pcep.Error
		for _, hop := range o.Hops {
			if hop.Loose {
				w.desired = append(w.desired, hop)
			} else if !exclude(c.net.Graph, &w.Query, hop) {
				fault = unsupported("an exclusion of this kind")
			}
		}
		return fault
	case *pcep.ObjectiveFunction:
		if o.Code != pcep.MinimumCostPath {
			return unsupported("this objective function")
		}
	case *pcep.Association:
		if o.Type != pcep.AssociationSRPolicy {
			return unsupported("an association of this type")
		}
	case *pcep.IRO:
		if len(o.Hops) > 0 {
			return pcep.Errorf(pcep.ErrUnsupportedClass, "we cannot honour an IRO")
		}
	case *pcep.Vendor, *pcep.Unknown:
		return pcep.Errorf(pcep.ErrUnsupportedClass, "we cannot honour an object of class %d", body.Kind().Class)
	}
	return nil
}

func (c *Controller) bound(w *wish, m *pcep.Metric) *pcep.Error {
	if metricsByType[m.Type] == "" && (m.Type != pcep.MetricSIDDepth || !m.Bound) {
		return pcep.Errorf(pcep.ErrUnsupportedParameter, "we cannot honour metric type %d", m.Type)
	}
	if !m.Bound || math.IsInf(float64(m.Value), 1) {
		return nil
	}
	if !(m.Value >= 1) { // or NaN
		// No path has so little of anything, nor so short a delay as this.
		w.Max.Delay = time.Nanosecond
		return nil
	}
	limit := uint64(min(m.Value, 1e15))
	tighter := func(old uint64) uint64 {
		if old == 0 {
			return limit
		}
		return min(old, limit)
	}
	switch m.Type {
	case pcep.MetricIGP:
		w.Max.IGP = tighter(w.Max.IGP)
	case pcep.MetricTE:
		w.Max.TE = tighter(w.Max.TE)
	case pcep.MetricHops:
		w.Max.Hops = tighter(w.Max.Hops)
	case pcep.MetricDelay:
		if d := time.Duration(limit) * time.Microsecond; w.Max.Delay == 0 || d < w.Max.Delay {
			w.Max.Delay = d
		}
	default:
		if w.SR {
			w.MSD = int(min(tighter(uint64(w.MSD)), math.MaxInt32))
		}
		if c.msd != 0 && limit > uint64(c.msd) { // RFC 8664 section 4.5
			return pcep.Errorf(pcep.ErrMSDExceeded, "a SID depth of %d is more than the session's %d", limit, c.msd)
		}
	}
	return nil
}

// exclude adds an XRO subobject to a query, if it is of a kind that the topology can express.
func exclude(g *te.Graph, q *te.Query, hop pcep.Hop) bool {
	const attributeInterface, attributeNode, attributeSRLG = 0, 1, 2
	if srlg, ok := hop.Subobject.(pcep.SRLGHop); ok {
		q.ExcludeSRLGs = append(slices.Clip(q.ExcludeSRLGs), uint32(srlg))
		return true
	}
	h, ok := hop.Subobject.(pcep.PrefixHop)
	if !ok || h.Flags > attributeSRLG {
		return false
	}
	q.ExcludeNodes, q.ExcludeSRLGs, q.AvoidLinks = slices.Clip(q.ExcludeNodes), slices.Clip(q.ExcludeSRLGs), slices.Clip(q.AvoidLinks)
	for i, link := range g.Links {
		for _, arc := range []te.Arc{te.Arc(2 * i), te.Arc(2*i + 1)} {
			from, _ := g.Ends(arc)
			if local, _ := g.Addresses(arc); !h.Prefix.Contains(local) && !h.Prefix.Contains(g.Nodes[from].RouterID) {
				continue
			}
			switch h.Flags {
			case attributeNode:
				q.ExcludeNodes = append(q.ExcludeNodes, g.Nodes[from].Name)
			case attributeSRLG:
				q.ExcludeSRLGs = append(q.ExcludeSRLGs, link.SRLGs...)
				fallthrough
			case attributeInterface:
				q.AvoidLinks = append(q.AvoidLinks, i)
			}
		}
	}
	return true
}
