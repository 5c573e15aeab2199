package resolve

import (
	"cmp"
	"slices"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// resolveIntents leaves none out, whatever is wrong with it: that would delete its LSP.
func (r *resolver) resolveIntents() {
	setupTypes := map[string]pcep.SetupType{"RSVP": pcep.SetupRSVP, "SR": pcep.SetupSR, "SRv6": pcep.SetupSRv6, "PCECC": pcep.SetupPCECC}
	for _, resource := range r.Intents {
		spec := resource.Spec
		intent := settings.Intent{
			Name: resource.Name, Generation: resource.Generation, Deleting: resource.DeletionTimestamp != nil,
			From: string(spec.From), To: string(spec.To), SetupType: setupTypes[spec.SetupType], Color: uint32(spec.Color),
		}
		if spec.Explicit != nil {
			intent.Labels = numbers(spec.Explicit.Labels)
		}
		if spec.Explicit != nil && len(spec.Explicit.Nodes) > 0 {
			intent.Nodes = slices.Compact(slices.Concat([]string{intent.From}, names(spec.Explicit.Nodes), []string{intent.To}))
		}
		if spec.Constraints != nil {
			intent.Constraints = resolveConstraints(spec.Constraints)
		}
		if d := spec.Disjoint; d != nil {
			diversity, _ := ted.ParseDiversity(d.Type)
			intent.Disjoint = &settings.Disjoint{Group: string(d.Group), Diversity: diversity, BestEffort: d.BestEffort, ShortestFirst: d.ShortestFirst}
		}
		r.Config.Intents = append(r.Config.Intents, intent)
	}
	slices.SortFunc(r.Config.Intents, func(a, b settings.Intent) int { return cmp.Compare(a.Name, b.Name) })
}

func resolveConstraints(spec *v1alpha1.Constraints) topology.Constraints {
	c := topology.Constraints{
		Metric:     topology.Metric(spec.Metric),
		Max:        topology.Costs{IGP: uint64(spec.MaxIGPMetric), TE: uint64(spec.MaxTEMetric), Hops: uint64(spec.MaxHops)},
		ExcludeAny: mask(spec.ExcludeAny), IncludeAny: mask(spec.IncludeAny), IncludeAll: mask(spec.IncludeAll),
		ExcludeNodes: names(spec.ExcludeNodes), ExcludeLinks: pairs(spec.ExcludeLinks), ExcludeSRLGs: numbers(spec.ExcludeSRLGs),
		Protection: topology.Protection(spec.Protection),
	}
	if spec.Bandwidth != nil {
		c.Bandwidth = bitsPerSecond(spec.Bandwidth)
	}
	if spec.MaxDelay != nil {
		c.Max.Delay = max(1, spec.MaxDelay.Duration)
	}
	for _, waypoint := range spec.Waypoints {
		c.Waypoints = append(c.Waypoints, topology.Waypoint{Node: string(waypoint.Node), Strict: waypoint.Strict})
	}
	return c
}
