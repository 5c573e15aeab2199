package sim

import (
	"fmt"
	"math"
	"net/netip"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// A backbone is the network of the contention runs, as its routers forward over it.
// It is the oracle's model, and shares no code with the TED or the path search.

const (
	backboneNodes = 5
	// unit is the bit/s in which capacities and demands are counted.
	unit = 1e8
)

// matrix has a value for each ordered pair of nodes.
type matrix[T any] [backboneNodes][backboneNodes]T

type backboneLink struct {
	exists, down, red bool
	igp, te, capacity int
}

type backbone struct {
	links matrix[backboneLink]
	// distance is by IGP metric.
	distance matrix[int]
}

func (b *backbone) usable(from, to int) bool {
	return b.links[from][to].exists && !b.links[from][to].down
}

// with returns the backbone with one link changed, in both directions.
func (b backbone) with(from, to int, w backboneLink) *backbone {
	b.links[from][to], b.links[to][from] = w, w
	for i := range backboneNodes {
		for j := range backboneNodes {
			if b.distance[i][j] = math.MaxInt32; b.usable(i, j) {
				b.distance[i][j] = b.links[i][j].igp
			}
		}
		b.distance[i][i] = 0
	}
	for via := range backboneNodes {
		for i := range backboneNodes {
			for j := range backboneNodes {
				b.distance[i][j] = min(b.distance[i][j], b.distance[i][via]+b.distance[via][j])
			}
		}
	}
	return &b
}

// Node n has the SID 16000+n, and its adjacency to m has 24000+10n+m.
const nodeSIDs, adjacencySIDs = 16000, 24000

func nodeName(n int) string { return fmt.Sprint("r", n) }

func (b *backbone) topology() *topology.Topology {
	t := &topology.Topology{}
	for i := range backboneNodes {
		t.Nodes = append(t.Nodes, topology.Node{Name: nodeName(i), RouterID: routerID(i), NodeSID: uint32(nodeSIDs + i)})
		for j, w := range b.links[i][:i] {
			if !b.usable(i, j) {
				continue
			}
			link := topology.Link{
				A: nodeName(i), B: nodeName(j), IGPMetric: uint32(w.igp), TEMetric: uint32(w.te), Bandwidth: new(uint64(w.capacity) * unit),
				ASID: uint32(adjacencySIDs + 10*i + j), BSID: uint32(adjacencySIDs + 10*j + i),
			}
			if w.red {
				link.Affinities = 1
			}
			t.Links = append(t.Links, link)
		}
	}
	return t
}

// flow is where an LSP's packets go.
type flow struct {
	// share is the part of the traffic on each link.
	share matrix[float64]
	// end is the last node reached. If broken, the packets are dropped there.
	end    int
	broken bool
	// igp, te and hops are those of the worst of the equal-cost routes.
	igp, te, hops int
}

func (b *backbone) forward(from int, ero []pcep.Hop) flow {
	f := flow{end: from, broken: len(ero) == 0}
	for _, hop := range ero {
		next, direct := nextNode(f.end, hop)
		switch {
		case next < 0 || next >= backboneNodes, direct && !b.usable(f.end, next), b.distance[f.end][next] >= math.MaxInt32:
			f.broken = true
			return f
		case direct:
			w := b.links[f.end][next]
			f.share[f.end][next]++
			f.igp, f.te, f.hops = f.igp+w.igp, f.te+w.te, f.hops+1
		default:
			te, hops := b.spread(&f.share, f.end, next, 1)
			f.igp, f.te, f.hops = f.igp+b.distance[f.end][next], f.te+te, f.hops+hops
		}
		f.end = next
	}
	return f
}

// nextNode reads a hop at a node. It is direct if it must be one link away.
func nextNode(at int, hop pcep.Hop) (next int, direct bool) {
	switch h := hop.Subobject.(type) {
	case pcep.PrefixHop:
		return int(h.Prefix.Addr().As4()[3]) - 1, true
	case pcep.SRHop:
		label := int(h.SID >> 12)
		if label < adjacencySIDs {
			return label - nodeSIDs, false
		}
		if (label-adjacencySIDs)/10 == at {
			return label % 10, true
		}
	}
	return -1, false
}

// spread splits traffic evenly among each router's shortest next hops.
func (b *backbone) spread(share *matrix[float64], from, to int, part float64) (te, hops int) {
	var next []int
	for n := range backboneNodes {
		if from != to && b.usable(from, n) && b.links[from][n].igp+b.distance[n][to] == b.distance[from][to] {
			next = append(next, n)
		}
	}
	for _, n := range next {
		share[from][n] += part / float64(len(next))
		restTE, restHops := b.spread(share, n, to, part/float64(len(next)))
		te, hops = max(te, b.links[from][n].te+restTE), max(hops, 1+restHops)
	}
	return te, hops
}

func strictHop(n int) pcep.Hop {
	return pcep.Hop{Subobject: pcep.PrefixHop{Prefix: netip.PrefixFrom(routerID(n), 32)}}
}

// simplePaths returns every route without a loop, as strict hops.
func (b *backbone) simplePaths(from, to int) (routes [][]pcep.Hop) {
	var extend func(at int, visited uint, route []pcep.Hop)
	extend = func(at int, visited uint, route []pcep.Hop) {
		if at == to {
			routes = append(routes, route)
			return
		}
		for n := range backboneNodes {
			if visited&(1<<n) == 0 && b.usable(at, n) {
				extend(n, visited|1<<n, append(route[:len(route):len(route)], strictHop(n)))
			}
		}
	}
	extend(from, 1<<from, nil)
	return routes
}

// String lists the links, for a trace.
func (b *backbone) String() (text string) {
	for i := range backboneNodes {
		for j, w := range b.links[i][:i] {
			if b.usable(i, j) {
				text += fmt.Sprintf("\n\tr%d-r%d: IGP %d, TE %d, %d units, red %v", j, i, w.igp, w.te, w.capacity, w.red)
			}
		}
	}
	return text
}
