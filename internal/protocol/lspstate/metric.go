package lspstate

import (
	"math"
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// metricCiscoSIDDepth is the type under which older IOS XR bounds the SID depth.
// IANA gave it to the aggregate bandwidth of a set of paths (RFC 5541), which
// means nothing for one SR path.
const metricCiscoSIDDepth pcep.MetricType = 4

var metricsByType = map[pcep.MetricType]topology.Metric{
	pcep.MetricIGP: topology.IGP, pcep.MetricTE: topology.TE, pcep.MetricHops: topology.Hops, pcep.MetricDelay: topology.Delay,
}

// objective returns the METRIC that names what to minimize, or nil. It should have
// neither B nor C, and the value 0 (RFC 8231 section 6.1); the nearest to that wins.
func objective(attributes Attributes) (best *pcep.Metric) {
	distance := func(m *pcep.Metric) (d int) {
		if m.Computed {
			d += 2
		}
		if m.Value != 0 {
			d++
		}
		return d
	}
	for _, o := range attributes {
		if m, ok := o.Body.(*pcep.Metric); ok && minimizable(m) && (best == nil || distance(m) < distance(best)) {
			best = m
		}
	}
	return best
}

// minimizable takes the SID depth with C for a value to report, and not for an objective.
func minimizable(m *pcep.Metric) bool {
	return !m.Bound && (metricsByType[m.Type] != "" || m.Type == pcep.MetricSIDDepth && !m.Computed && m.Value == 0)
}

func (r *reader) metric(m *pcep.Metric) *pcep.Error {
	sidDepth := m.Type == pcep.MetricSIDDepth || m.Type == metricCiscoSIDDepth && r.setup == pcep.SetupSR
	switch {
	case m.Bound && math.IsInf(float64(m.Value), 1) && !m.Computed:
		return nil
	case metricsByType[m.Type] == "" && !sidDepth:
		return unsupported("metric type %d", m.Type)
	case m.Type == metricCiscoSIDDepth && !m.Bound && !m.Computed:
		return unsupported("metric type %d as the one to minimize", m.Type)
	}
	if m.Computed && !slices.Contains(r.Computed, m.Type) {
		r.Computed = append(r.Computed, m.Type)
	}
	if m.Bound && !math.IsInf(float64(m.Value), 1) {
		r.bound(m)
	}
	return nil
}

func (r *reader) bound(m *pcep.Metric) {
	if !(m.Value >= 1) { // or NaN
		// No path meets this bound, but 0 in Max means unbounded. No path has so short a delay either.
		r.Max.Delay = time.Nanosecond
		return
	}
	limit := uint64(min(m.Value, 1e15))
	switch m.Type {
	case pcep.MetricIGP:
		tighten(&r.Max.IGP, limit)
	case pcep.MetricTE:
		tighten(&r.Max.TE, limit)
	case pcep.MetricHops:
		tighten(&r.Max.Hops, limit)
	case pcep.MetricDelay:
		tighten(&r.Max.Delay, time.Duration(limit)*time.Microsecond)
	default:
		if r.setup != pcep.SetupRSVP {
			tighten(&r.MSD, int(min(limit, math.MaxInt32)))
		}
	}
}

// tighten lowers a bound, of which 0 means none.
func tighten[T int | uint64 | time.Duration](bound *T, limit T) {
	if *bound == 0 || limit < *bound {
		*bound = limit
	}
}
