package resolve

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

func (r *resolver) resolveMaintenances() {
	for _, resource := range r.Maintenances {
		spec := resource.Spec
		m := settings.Maintenance{
			Name: resource.Name, MovesPerSecond: int(spec.MovesPerSecond), Created: resource.CreationTimestamp.UTC(),
			Outage: topology.Outage{Nodes: names(spec.Nodes), Links: pairs(spec.Links), SRLGs: numbers(spec.SRLGs)},
		}
		for _, text := range spec.Interfaces {
			// An invalid address is in no topology, so the maintenance never counts as drained.
			address, _ := netip.ParseAddr(text)
			m.Outage.Interfaces = append(m.Outage.Interfaces, address)
		}
		if spec.Start != nil {
			m.Start = spec.Start.UTC()
		}
		if spec.End != nil {
			m.End = spec.End.UTC()
		}
		r.Config.Maintenances = append(r.Config.Maintenances, m)
	}
	slices.SortFunc(r.Config.Maintenances, func(a, b settings.Maintenance) int { return cmp.Compare(a.Name, b.Name) })
}
