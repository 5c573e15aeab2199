// Package te computes paths on the TED: constrained shortest paths, the SID
// lists that keep traffic on them, and the links that a router's route takes.
package te

import (
	"math"
	"sync"
	"time"

	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// none is no node, no link and no state.
const none = -1

// The indices of a costs.
const (
	igp = iota
	te
	delay // in microseconds
	hops
	metrics
)

// unreachable is above any path's cost, and low enough that sums do not overflow.
const unreachable = 1 << 52

type costs [metrics]uint64

func (c costs) plus(weight [metrics]uint32) costs {
	for m := range c {
		c[m] += uint64(weight[m])
	}
	return c
}

func (c costs) worst(d costs) costs {
	for m := range c {
		c[m] = max(c[m], d[m])
	}
	return c
}

func (c costs) export() topology.Costs {
	return topology.Costs{IGP: c[igp], TE: c[te], Delay: time.Duration(c[delay]) * time.Microsecond, Hops: c[hops]}
}

func costsOf(c topology.Costs) costs {
	return costs{c.IGP, c.TE, uint64(max(c.Delay.Microseconds(), 0)), c.Hops}
}

// Network is one version of the TED, with what searches have learned of it. It is safe for concurrent use.
type Network struct {
	*ted.Graph
	*index
	// unused is the links that maintenance has taken out of use.
	unused linkSet
}

// NewNetwork returns at once: the first search builds the index.
func NewNetwork(g *ted.Graph) *Network { return &Network{Graph: g, index: &index{}} }

// index is the graph in the form that searches read fastest.
type index struct {
	built   sync.Once
	out, in adjacency
	// arcs has each link's ends and weights.
	arcs     []arc
	overload []bool
	// srgbSize is how many SID indices each node can read.
	srgbSize               []uint32
	anyOverload, multiArea bool

	named sync.Once
	// strictHops is how an ERO names each link, or nil if it would name a parallel one.
	strictHops []pcep.Subobject
	anyUnnamed bool

	lookups
	trees   treeCache
	scratch sync.Pool
}

type arc struct {
	from, to ted.NodeIndex
	weight   [metrics]uint32
}

// edge is a link as one of its ends sees it: far is the other.
type edge struct {
	far    ted.NodeIndex
	link   ted.LinkIndex
	weight [metrics]uint32
}

// adjacency keeps each node's edges together, so that a search reads memory in order.
type adjacency struct {
	first []int32
	edges []edge
}

func (a *adjacency) of(n ted.NodeIndex) []edge { return a.edges[a.first[n]:a.first[n+1]] }

// prepare builds the index. Every exported method that reads the index calls it first.
func (n *Network) prepare() { n.built.Do(n.build) }

func (n *Network) build() {
	n.arcs = make([]arc, len(n.Links))
	areas := map[uint32]bool{}
	for i := range n.Links {
		link, a := &n.Links[i], &n.arcs[i]
		a.from, a.to = n.Ends(ted.LinkIndex(i))
		// Searches rely on positive metrics. Only a delay may be 0, which is unknown.
		microseconds := min(max(link.Delay+time.Microsecond-1, 0).Microseconds(), math.MaxUint32)
		a.weight = [metrics]uint32{igp: max(link.IGPMetric, 1), te: max(link.TEMetric, 1), delay: uint32(microseconds), hops: 1}
		for _, area := range link.Areas {
			areas[area] = true
		}
	}
	n.multiArea = len(areas) > 1
	n.out = adjacency{make([]int32, 1, len(n.Nodes)+1), make([]edge, 0, len(n.Links))}
	n.in = adjacency{make([]int32, 1, len(n.Nodes)+1), make([]edge, 0, len(n.Links))}
	n.overload, n.srgbSize = make([]bool, len(n.Nodes)), make([]uint32, len(n.Nodes))
	for i := range n.Nodes {
		for _, l := range n.Out(ted.NodeIndex(i)) {
			n.out.edges = append(n.out.edges, edge{n.arcs[l].to, l, n.arcs[l].weight})
		}
		for _, l := range n.In(ted.NodeIndex(i)) {
			n.in.edges = append(n.in.edges, edge{n.arcs[l].from, l, n.arcs[l].weight})
		}
		n.out.first, n.in.first = append(n.out.first, int32(len(n.out.edges))), append(n.in.first, int32(len(n.in.edges)))
		n.overload[i] = n.Nodes[i].Overload
		n.anyOverload = n.anyOverload || n.overload[i]
		for _, r := range n.Nodes[i].SRGB {
			n.srgbSize[i] += r.Last - r.First + 1
		}
	}
	n.trees.init(len(n.Nodes))
}

// LinkName names a link for people.
func (n *Network) LinkName(l ted.LinkIndex) string {
	from, to := n.Ends(l)
	return "the link from " + n.Nodes[from].Name + " to " + n.Nodes[to].Name
}
