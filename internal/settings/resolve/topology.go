package resolve

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// The reasons why a Topology is not in force.
const (
	InvalidTopology = "InvalidTopology"
	OtherInvalid    = "OtherTopologyInvalid"
)

// The most that all Topologies of a cluster may have together.
const (
	maxNodes = 50_000
	maxLinks = 500_000
)

// resolveTopology is all or nothing: paths computed on a part of the network would be wrong.
func (r *resolver) resolveTopology() {
	merged, culprit, err := Merge(r.Topologies)
	if r.Config.Topology = merged; err == nil {
		return
	}
	r.Config.Topology = r.LastTopology
	r.TopologyProblems = map[string][]Problem{}
	for _, t := range r.Topologies {
		r.TopologyProblems[t.Name] = []Problem{{OtherInvalid, fmt.Sprintf("Topology %s is invalid; the last good topology stays in force", culprit)}}
	}
	r.TopologyProblems[culprit] = []Problem{{InvalidTopology, fmt.Sprintf("%v; the last good topology stays in force", err)}}
}

// Merge joins Topologies into one, or into nil if there are none. If that is
// invalid, it names the Topology at fault; of two that clash, the newer.
func Merge(resources []v1alpha1.Topology) (merged *topology.Topology, culprit string, err error) {
	if len(resources) == 0 {
		return nil, "", nil
	}
	sorted, links := oldestFirst(resources), 0
	for _, t := range sorted {
		if links += len(t.Spec.Links); links > maxLinks {
			return nil, t.Name, fmt.Errorf("with it the cluster's Topologies have %d links, and the limit is %d", links, maxLinks)
		}
	}
	merged = &topology.Topology{Nodes: []topology.Node{}, Links: []topology.Link{}}
	seen := map[string]topology.Node{}
	var nodeSources, linkSources []string
	for _, t := range sorted {
		for _, spec := range t.Spec.Nodes {
			node, err := resolveNode(spec)
			if err != nil {
				return nil, t.Name, fmt.Errorf("node %q: %w", spec.Name, err)
			}
			if !reflect.DeepEqual(seen[node.Name], node) {
				seen[node.Name], merged.Nodes, nodeSources = node, append(merged.Nodes, node), append(nodeSources, t.Name)
			}
		}
		for _, spec := range t.Spec.Links {
			link, err := resolveLink(spec)
			if err != nil {
				return nil, t.Name, fmt.Errorf("link %q to %q: %w", spec.A, spec.B, err)
			}
			merged.Links, linkSources = append(merged.Links, link), append(linkSources, t.Name)
		}
		if len(merged.Nodes) > maxNodes {
			return nil, t.Name, fmt.Errorf("with it the cluster's Topologies have %d nodes, and the limit is %d", len(merged.Nodes), maxNodes)
		}
	}
	_, err = ted.Declared(merged)
	if problem, ok := errors.AsType[*ted.Problem](err); ok && problem.Node >= 0 {
		return nil, nodeSources[problem.Node], err
	} else if ok {
		return nil, linkSources[problem.Link], err
	}
	return merged, "", nil
}
