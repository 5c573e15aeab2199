package ted

import (
	"slices"

	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// sidValue is a prefix SID of algorithm 0: an index, or a label.
type sidValue struct {
	value   uint32
	isLabel bool
}

func (g *Graph) indexSIDs() {
	g.sidOwners = make(map[sidValue][]NodeIndex, len(g.Nodes))
	for n := range g.Nodes {
		for _, sid := range g.Nodes[n].PrefixSIDs {
			key := sidValue{sid.Value, sid.IsLabel}
			if owners := g.sidOwners[key]; sid.Algorithm == 0 && (len(owners) == 0 || owners[len(owners)-1] != NodeIndex(n)) {
				g.sidOwners[key] = append(owners, NodeIndex(n))
			}
		}
	}
}

// NodeSID returns the first SID of algorithm 0 that no other node has.
func (g *Graph) NodeSID(n NodeIndex) (PrefixSID, bool) {
	for _, sid := range g.Nodes[n].PrefixSIDs {
		if sid.Algorithm == 0 && len(g.sidOwners[sidValue{sid.Value, sid.IsLabel}]) == 1 {
			return sid, true
		}
	}
	return PrefixSID{}, false
}

// NodeLabel returns the label that reader understands as target's NodeSID (RFC 8660 section 2.4).
func (g *Graph) NodeLabel(reader, target NodeIndex) (label uint32, ok bool) {
	sid, ok := g.NodeSID(target)
	if !ok || sid.IsLabel {
		return sid.Value, ok
	}
	return labelAt(g.Nodes[reader].SRGB, sid.Value)
}

// PrefixLabel returns the nodes that a label leads to when reader reads it: several for an anycast SID.
func (g *Graph) PrefixLabel(reader NodeIndex, label uint32) []NodeIndex {
	if index, ok := indexOf(g.Nodes[reader].SRGB, label); ok {
		if owners := g.PrefixIndex(index); len(owners) > 0 {
			return owners
		}
	}
	return slices.Clip(g.sidOwners[sidValue{label, true}])
}

// PrefixIndex returns the nodes that have a SID index in algorithm 0.
func (g *Graph) PrefixIndex(index uint32) []NodeIndex {
	return slices.Clip(g.sidOwners[sidValue{index, false}])
}

func labelAt(srgb []topology.LabelRange, index uint32) (label uint32, ok bool) {
	for _, r := range srgb {
		if index <= r.Last-r.First {
			return r.First + index, true
		}
		index -= r.Last - r.First + 1
	}
	return 0, false
}

func indexOf(srgb []topology.LabelRange, label uint32) (index uint32, ok bool) {
	for _, r := range srgb {
		if r.Contains(label) {
			return index + label - r.First, true
		}
		index += r.Last - r.First + 1
	}
	return 0, false
}
