package manifest

import (
	"fmt"
	"strings"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/settings/resolve"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// LoadTopology merges the Topologies in paths, whatever cluster they name.
func LoadTopology(paths []string) (*topology.Topology, error) {
	all, err := read(paths)
	if err != nil {
		return nil, err
	}
	var topologies []v1alpha1.Topology
	for _, t := range all.topologies {
		topologies = append(topologies, t.value)
	}
	merged, culprit, err := resolve.Merge(topologies)
	if err != nil {
		return nil, fmt.Errorf("the Topology %s: %w", culprit, err)
	} else if merged == nil {
		return nil, fmt.Errorf("%s: no Topology found", strings.Join(paths, ", "))
	}
	return merged, nil
}
