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

// nodeSID is a node's NodeSID, and its place among the node's PrefixSIDs, or None.
type nodeSID struct {
	sidValue
	place int32
}

func (g *Graph) ownersOfKind(sid PrefixSID) map[uint32][]NodeIndex {
	if sid.IsLabel {
		return g.byLabel
	}
	return g.byIndex
}

func (g *Graph) indexSIDs() {
	g.byIndex, g.byLabel = map[uint32][]NodeIndex{}, map[uint32][]NodeIndex{}
	for n := range NodeIndex(len(g.Nodes)) {
		for _, sid := range g.Nodes[n].PrefixSIDs {
			if owners := g.ownersOfKind(sid)[sid.Value]; sid.Algorithm == 0 && (len(owners) == 0 || owners[len(owners)-1] != n) {
				g.ownersOfKind(sid)[sid.Value] = append(owners, n)
			}
		}
	}
	g.nodeSIDs = slices.Repeat([]nodeSID{{place: None}}, len(g.Nodes))
	for n := range g.Nodes {
		for i, sid := range g.Nodes[n].PrefixSIDs {
			if sid.Algorithm == 0 && len(g.ownersOfKind(sid)[sid.Value]) == 1 {
				g.nodeSIDs[n] = nodeSID{sidValue{sid.Value, sid.IsLabel}, int32(i)}
				break
			}
		}
	}
}

// NodeSID returns the first SID of algorithm 0 that no other node has.
func (g *Graph) NodeSID(n NodeIndex) (PrefixSID, bool) {
	if place := g.nodeSIDs[n].place; place != None {
		return g.Nodes[n].PrefixSIDs[place], true
	}
	return PrefixSID{}, false
}

// NodeLabel returns the label that reader understands as target's NodeSID (RFC 8660 section 2.4).
func (g *Graph) NodeLabel(reader, target NodeIndex) (label uint32, ok bool) {
	sid := g.nodeSIDs[target]
	if sid.place == None || sid.isLabel {
		return sid.value, sid.place != None
	}
	return labelAt(g.Nodes[reader].SRGB, sid.value)
}

// PrefixLabel returns the nodes that a label leads to when reader reads it: several for an anycast SID.
func (g *Graph) PrefixLabel(reader NodeIndex, label uint32) []NodeIndex {
	if index, ok := indexOf(g.Nodes[reader].SRGB, label); ok {
		if owners := g.PrefixIndex(index); len(owners) > 0 {
			return owners
		}
	}
	return slices.Clip(g.byLabel[label])
}

// PrefixIndex returns the nodes that have a SID index in algorithm 0.
func (g *Graph) PrefixIndex(index uint32) []NodeIndex {
	return slices.Clip(g.byIndex[index])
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
