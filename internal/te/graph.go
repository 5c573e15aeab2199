// Package te computes paths on a topology: constrained shortest paths, the SID
// lists that force them, and the links that a router's route really takes.
package te

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"net/netip"
	"sync"
	"time"

	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// Node is an index into a topology's nodes.
type Node = int32

// Arc is one direction of a link: twice the link's index, plus one from B to A.
type Arc int32

// none is no node, and no arc.
const none = -1

// Link returns the index of the arc's link.
func (a Arc) Link() int { return int(a / 2) }

func (a Arc) reverse() Arc { return a ^ 1 }

// The indices of a costs.
const (
	igp = iota
	te
	delay // in microseconds
	hops
	metrics
)

type costs [metrics]uint64

func (c costs) plus(d costs) costs {
	for i := range c {
		c[i] += d[i]
	}
	return c
}

func (c costs) export() topology.Costs {
	return topology.Costs{IGP: c[igp], TE: c[te], Delay: time.Duration(c[delay]) * time.Microsecond, Hops: c[hops]}
}

// Graph is a valid topology, indexed. It never changes, and is safe for concurrent use.
type Graph struct {
	*topology.Topology

	// The arcs out of node n are edges[first[n]:first[n+1]], so a search reads memory in order.
	first []int32
	edges []edge
	arcs  []arc
	// hasAmbiguous says whether any arc is.
	hasAmbiguous bool

	byName map[string]Node
	// byAddress has router IDs and interface addresses.
	byAddress map[netip.Addr]Node
	bySID     map[uint32]Node

	trees    treeCache
	searches sync.Pool
}

type edge struct {
	to     Node
	arc    Arc
	weight [metrics]uint32
}

type arc struct {
	from, to Node
	// local and remote are the interface addresses, and sid the adjacency SID.
	local, remote netip.Addr
	sid           uint32
	key           uint64
	costs         costs
	// ambiguous means that an explicit hop would name a parallel link instead.
	ambiguous bool
}

// New indexes a topology, which must not change afterwards. An error is a *Problem.
func New(t *topology.Topology) (*Graph, error) {
	g := &Graph{Topology: t, byName: map[string]Node{}, byAddress: map[netip.Addr]Node{}, bySID: map[uint32]Node{}}
	if err := g.indexNodes(); err != nil {
		return nil, err
	}
	if err := g.indexLinks(); err != nil {
		return nil, err
	}
	g.first = make([]int32, len(t.Nodes)+1)
	for _, a := range g.arcs {
		g.first[a.from+1]++
	}
	for n := range t.Nodes {
		g.first[n+1] += g.first[n]
	}
	g.edges = make([]edge, len(g.arcs))
	filled := make([]int32, len(t.Nodes))
	for i, a := range g.arcs {
		e := &g.edges[g.first[a.from]+filled[a.from]]
		filled[a.from]++
		e.to, e.arc = a.to, Arc(i)
		for m, cost := range a.costs {
			e.weight[m] = uint32(cost)
		}
	}
	g.nameArcs()
	return g, nil
}

func (g *Graph) nameArcs() {
	type pair struct{ from, to Node }
	parallel, shortest := map[pair]int{}, map[pair]Arc{}
	for i := range g.arcs {
		a := &g.arcs[i]
		ends := pair{a.from, a.to}
		hash := fnv.New64a()
		_, _ = fmt.Fprintf(hash, "%s\x00%s\x00%d", g.Nodes[a.from].Name, g.Nodes[a.to].Name, parallel[ends])
		a.key = hash.Sum64()
		if parallel[ends]++; parallel[ends] == 1 || a.costs[igp] < g.arcs[shortest[ends]].costs[igp] {
			shortest[ends] = Arc(i)
		}
	}
	for i := range g.arcs {
		a := &g.arcs[i]
		a.ambiguous = !a.remote.IsValid() && shortest[pair{a.from, a.to}] != Arc(i)
		g.hasAmbiguous = g.hasAmbiguous || a.ambiguous
	}
}

func (g *Graph) edgesOf(n Node) []edge { return g.edges[g.first[n]:g.first[n+1]] }

// Named returns the node with a name.
func (g *Graph) Named(name string) (Node, bool) {
	n, ok := g.byName[name]
	return n, ok
}

// At returns the node that has an address, as its router ID or on an interface.
func (g *Graph) At(address netip.Addr) (Node, bool) {
	n, ok := g.byAddress[address]
	return n, ok
}

// Ends returns where an arc leads from and to.
func (g *Graph) Ends(a Arc) (from, to Node) { return g.arcs[a].from, g.arcs[a].to }

// Key names an arc by its ends, and its place among parallel links, so that it
// means the same in every topology that has it. Keys are stored.
func (g *Graph) Key(a Arc) uint64 { return g.arcs[a].key }

// Addresses returns an arc's interface addresses, or else its ends' router IDs.
func (g *Graph) Addresses(a Arc) (local, remote netip.Addr) {
	arc := &g.arcs[a]
	return cmp.Or(arc.local, g.Nodes[arc.from].RouterID), cmp.Or(arc.remote, g.Nodes[arc.to].RouterID)
}

// SID returns an arc's adjacency SID, or 0.
func (g *Graph) SID(a Arc) uint32 { return g.arcs[a].sid }

// Out returns the arcs that leave a node.
func (g *Graph) Out(n Node) []Arc {
	var arcs []Arc
	for _, e := range g.edgesOf(n) {
		arcs = append(arcs, e.arc)
	}
	return arcs
}

// Names returns the names of the nodes along arcs.
func (g *Graph) Names(arcs []Arc) []string {
	var names []string
	for i, a := range arcs {
		if i == 0 {
			names = append(names, g.Nodes[g.arcs[a].from].Name)
		}
		names = append(names, g.Nodes[g.arcs[a].to].Name)
	}
	return names
}
