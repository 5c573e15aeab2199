package manifest

import (
	"slices"

	"github.com/pce-operator/pce-operator/internal/settings"
)

// warnOfIntents names the nodes that intents use and the topology lacks. With a feed, any node may yet be learned.
func (r *resources) warnOfIntents(cfg *settings.Config) {
	if len(cfg.Feeds) > 0 {
		return
	}
	known := map[string]bool{}
	if cfg.Topology != nil {
		for _, node := range cfg.Topology.Nodes {
			known[node.Name] = true
		}
	}
	sources := map[string]*document{}
	for _, intent := range r.intents {
		sources[intent.value.Name] = intent.doc
	}
	for _, intent := range cfg.Intents {
		used := slices.Concat([]string{intent.From, intent.To}, intent.Nodes, intent.Constraints.ExcludeNodes)
		for _, pair := range intent.Constraints.ExcludeLinks {
			used = append(used, pair[:]...)
		}
		for _, waypoint := range intent.Constraints.Waypoints {
			used = append(used, waypoint.Node)
		}
		for _, name := range slices.Compact(slices.Sorted(slices.Values(used))) {
			if !known[name] {
				r.warn(sources[intent.Name], "the topology has no node %q", name)
			}
		}
	}
}
