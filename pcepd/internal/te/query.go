package te

import (
	"slices"

	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// Query asks for a path.
type Query struct {
	From, To ted.NodeIndex
	// Setup chooses between strict hops and SIDs. PCECC is computed as RSVP.
	Setup pcep.SetupType
	// MSD is the most SIDs that the path may have, or 0 for any number.
	MSD int
	topology.Constraints
	// XRO and IRO are as the router sent them. In an XRO, Loose is the X bit: the exclusion is only desired.
	XRO, IRO []pcep.Hop
	// Booked returns the bit/s that others have of a link's Interface. Nil is none.
	Booked func(ted.LinkIndex) float64
}

func (q *Query) segmentRouted() bool { return q.Setup == pcep.SetupSR || q.Setup == pcep.SetupSRv6 }

// Fits reports whether a link can carry so many bit/s. PCEP rounds bandwidth to
// a float32, so ten LSPs of 1G may add up to a little more than 10G.
func Fits(bits float64, capacity *uint64) bool {
	return capacity == nil || bits <= float64(*capacity)*(1+1e-6)
}

// problem is a query, prepared for searching.
type problem struct {
	Query
	n *Network
	// effort is nil if there is to be no search.
	*effort
	metric int
	// fewestLabels puts the number of SIDs before the metric.
	fewestLabels bool
	// bounds is unreachable where there is none.
	bounds     costs
	needsDelay bool
	excluded   exclusions
	unused     linkSet
	waypoints  waypoints
	// avoid is what other members of a disjoint group have. With grouped, every link needs the whole bandwidth.
	avoid   linkSet
	grouped bool
	// filtered means that some link may not be usable.
	filtered bool
	// starved is set once a link is passed over because others have its bandwidth.
	starved bool
}

// newProblem prepares a query. It excludes what is only desired, too, if asked to.
// It is short enough to be inlined, so most problems stay on their caller's stack.
func (n *Network) newProblem(q *Query, e *effort, desired bool) *problem {
	p := &problem{Query: *q, n: n, effort: e}
	p.init(desired)
	return p
}

func (p *problem) init(desired bool) {
	n, q := p.n, &p.Query
	n.prepare()
	p.unused, p.bounds = n.unused, costsOf(q.Max)
	p.metric = max(0, slices.Index([]topology.Metric{topology.IGP, topology.TE, topology.Delay, topology.Hops}, q.Metric))
	if q.Metric == topology.Labels && q.segmentRouted() {
		p.fewestLabels = true
	} else if q.Metric == topology.Labels {
		p.metric = hops
	}
	for m, given := range [metrics]bool{q.Max.IGP != 0, q.Max.TE != 0, q.Max.Delay != 0, q.Max.Hops != 0} {
		if !given || p.bounds[m] > unreachable {
			p.bounds[m] = unreachable
		}
	}
	p.needsDelay = p.metric == delay || q.Max.Delay != 0
	p.excluded = n.exclusionsOf(q, desired)
	p.waypoints = n.waypointsOf(q)
	if !q.segmentRouted() {
		p.MSD = 0
		n.named.Do(n.nameLinks)
	}
	p.filtered = p.needsDelay || q.Bandwidth > 0 || q.ExcludeAny|q.IncludeAny|q.IncludeAll != 0 || !p.excluded.empty() ||
		p.unused != nil || n.anyOverload || !q.segmentRouted() && n.anyUnnamed
}

// forbids returns the constraint, other than bandwidth, that keeps a path off a link.
func (p *problem) forbids(l ted.LinkIndex) (Obstacle, bool) {
	n, a := p.n, &p.n.arcs[l]
	switch {
	case p.avoid.has(l):
		return NotDisjoint, true
	case p.excluded.has(n, l):
		return Excluded, true
	case p.ExcludeAny|p.IncludeAny|p.IncludeAll != 0 && !p.admits(n.Links[l].Affinities):
		return WrongAffinities, true
	case p.needsDelay && a.weight[delay] == 0:
		return NoDelay, true
	case n.anyOverload && (n.overload[a.from] && a.from != p.From || n.overload[a.to] && a.to != p.To):
		return Overloaded, true
	}
	return InMaintenance, p.unused.has(l)
}

// admits applies RFC 3209 section 4.7.4.
func (q *Query) admits(affinities uint32) bool {
	return affinities&q.ExcludeAny == 0 && affinities&q.IncludeAll == q.IncludeAll && (q.IncludeAny == 0 || affinities&q.IncludeAny != 0)
}

// hasRoom reports whether a link has a fraction of the bandwidth free.
func (p *problem) hasRoom(l ted.LinkIndex, fraction float64) bool {
	if p.Bandwidth == 0 {
		return true
	}
	bits, capacity := float64(p.Bandwidth)*fraction, p.n.Links[l].Bandwidth
	if capacity == nil || p.Booked == nil || !Fits(bits, capacity) {
		return Fits(bits, capacity)
	}
	fits := Fits(bits+p.Booked(p.n.Interface(l)), capacity)
	p.starved = p.starved || !fits
	return fits
}

// usable reports whether a search may put all the traffic on a link.
func (p *problem) usable(l ted.LinkIndex) bool {
	if !p.filtered {
		return true
	}
	_, forbidden := p.forbids(l)
	return !forbidden && (p.segmentRouted() || p.n.strictHops[l] != nil) && p.hasRoom(l, 1)
}
