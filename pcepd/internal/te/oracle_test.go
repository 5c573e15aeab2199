package te_test

import (
	"math"
	"slices"

	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// oracle forwards packets through a draft, one branch at a time. It calls nothing in te or ted.
type oracle struct {
	*draft
	distance [][]float64
}

// branch is one way that a packet can go, and the part of the traffic that does.
type branch struct {
	links    []int
	fraction float64
}

func (d *draft) from(l int) int { return int(d.links[l].From) - 1 }
func (d *draft) to(l int) int   { return int(d.links[l].To) - 1 }

// newOracle is Floyd and Warshall's algorithm, with no overloaded node in the middle.
func newOracle(d *draft) *oracle {
	o := &oracle{draft: d}
	for i := range d.nodes {
		o.distance = append(o.distance, slices.Repeat([]float64{math.Inf(1)}, len(d.nodes)))
		o.distance[i][i] = 0
	}
	for l, link := range d.links {
		o.distance[d.from(l)][d.to(l)] = min(o.distance[d.from(l)][d.to(l)], float64(link.IGPMetric))
	}
	for via := range d.nodes {
		for i := range d.nodes {
			for j := range d.nodes {
				if !d.nodes[via].Overload {
					o.distance[i][j] = min(o.distance[i][j], o.distance[i][via]+o.distance[via][j])
				}
			}
		}
	}
	return o
}

func concat(heads, tails []branch) (joined []branch) {
	for _, head := range heads {
		for _, tail := range tails {
			joined = append(joined, branch{slices.Concat(head.links, tail.links), head.fraction * tail.fraction})
		}
	}
	return joined
}

func (o *oracle) igp(at, target int) (branches []branch) {
	if at == target {
		return []branch{{fraction: 1}}
	}
	var next []int
	for l, link := range o.links {
		if far := o.to(l); o.from(l) == at && (far == target || !o.nodes[far].Overload) && !math.IsInf(o.distance[at][target], 1) &&
			float64(link.IGPMetric)+o.distance[far][target] == o.distance[at][target] {
			next = append(next, l)
		}
	}
	for _, l := range next {
		branches = append(branches, concat([]branch{{[]int{l}, 1 / float64(len(next))}}, o.igp(o.to(l), target))...)
	}
	return branches
}

func (o *oracle) label(reader, target int) (uint32, bool) {
	index := target
	for _, r := range o.nodes[reader].SRGB {
		if size := int(r.Last-r.First) + 1; index >= size {
			index -= size
		} else {
			return r.First + uint32(index), len(o.nodes[target].PrefixSIDs) > 0
		}
	}
	return 0, false
}

// step is an entry of a router's forwarding table.
type step struct {
	hop      pcep.Subobject
	end      int
	branches []branch
}

// table returns the hops that a query may use at a node.
func (o *oracle) table(q *te.Query, at int) (steps []step) {
	for l, link := range o.links {
		s := step{end: o.to(l), branches: []branch{{[]int{l}, 1}}}
		switch {
		case o.from(l) != at:
			continue
		case q.Setup == pcep.SetupRSVP:
			s.hop = strict(link.Remote[0])[0].Subobject
		case len(link.AdjacencySIDs) == 0, q.Protection == topology.ProtectionMandatory && !link.AdjacencySIDs[0].Protected,
			q.Protection == topology.UnprotectedMandatory && link.AdjacencySIDs[0].Protected:
			continue
		case q.Setup == pcep.SetupSR:
			s.hop = pcep.SRLabel(link.AdjacencySIDs[0].Label)
		default:
			s.hop = pcep.SRv6Hop{SID: link.EndXSIDs[0].SID, Behavior: 5}
		}
		steps = append(steps, s)
	}
	for target := range o.nodes {
		if q.Setup != pcep.SetupRSVP && q.Protection != topology.UnprotectedMandatory && target != at {
			if s, ok := o.nodeStep(q, at, target); ok {
				steps = append(steps, s)
			}
		}
	}
	return steps
}

func (o *oracle) nodeStep(q *te.Query, at, target int) (step, bool) {
	s := step{pcep.SRv6Hop{SID: ipv6(0, target), Behavior: 1}, target, o.igp(at, target)}
	label, readable := o.label(at, target)
	outside := map[uint32]bool{}
	for _, b := range s.branches {
		for _, l := range b.links {
			_, ok := o.label(o.to(l), target)
			readable = readable && ok
			for _, area := range []uint32{1, 2} {
				outside[area] = outside[area] || o.links[l].Areas != nil && !slices.Contains(o.links[l].Areas, area)
			}
		}
	}
	if q.Setup == pcep.SetupSR {
		s.hop = pcep.SRLabel(label)
	} else {
		readable = len(o.nodes[target].EndSIDs) > 0
	}
	return s, readable && len(s.branches) > 0 && (!outside[1] || !outside[2])
}

// forward returns every branch of an ERO, or nil if a router would drop it.
func (o *oracle) forward(q *te.Query, ero []pcep.Hop) []branch {
	at, branches := int(q.From), []branch{{fraction: 1}}
	for _, hop := range ero {
		table := o.table(q, at)
		i := slices.IndexFunc(table, func(s step) bool {
			if want, ok := hop.Subobject.(pcep.SRv6Hop); ok {
				return s.hop.(pcep.SRv6Hop).SID == want.SID && s.hop.(pcep.SRv6Hop).Behavior == want.Behavior
			}
			return s.hop == hop.Subobject
		})
		if i < 0 {
			return nil
		}
		at, branches = table[i].end, concat(branches, table[i].branches)
	}
	return branches
}

func weight(link *ted.Link, m topology.Metric) uint64 {
	switch m {
	case topology.TE:
		return uint64(link.TEMetric)
	case topology.Delay:
		return uint64(link.Delay.Microseconds())
	case topology.Hops:
		return 1
	}
	return uint64(link.IGPMetric)
}

func (o *oracle) worst(branches []branch, m topology.Metric) (worst uint64) {
	for _, b := range branches {
		var sum uint64
		for _, l := range b.links {
			sum += weight(&o.links[l], m)
		}
		worst = max(worst, sum)
	}
	return worst
}

func loads(branches []branch) map[int]float64 {
	load := map[int]float64{}
	for _, b := range branches {
		for _, l := range b.links {
			load[l] += b.fraction
		}
	}
	return load
}

func (d *draft) allows(q *te.Query, l int) bool {
	a, b := &d.nodes[d.from(l)], &d.nodes[d.to(l)]
	return d.links[l].Affinities&q.ExcludeAny == 0 && !slices.Contains(q.ExcludeNodes, a.Name) && !slices.Contains(q.ExcludeNodes, b.Name) &&
		!slices.ContainsFunc(slices.Concat(d.links[l].SRLGs, d.links[l^1].SRLGs), func(s uint32) bool { return slices.Contains(q.ExcludeSRLGs, s) }) &&
		(!a.Overload || d.from(l) == int(q.From)) && (!b.Overload || d.to(l) == int(q.To))
}

// permits checks all but where the branches go. With whole, each link needs all the bandwidth, and not just its share.
func (o *oracle) permits(q *te.Query, branches []branch, whole bool) bool {
	for l, fraction := range loads(branches) {
		if whole {
			fraction = max(fraction, 1)
		}
		if !o.allows(q, l) || q.Bandwidth > 0 && fraction*float64(q.Bandwidth) > float64(*o.links[l].Bandwidth)+1e-9 {
			return false
		}
	}
	return (q.Max.TE == 0 || o.worst(branches, topology.TE) <= q.Max.TE) && (q.Max.Hops == 0 || o.worst(branches, topology.Hops) <= q.Max.Hops)
}

func (o *oracle) nodesOf(q *te.Query, b branch) []int {
	nodes := []int{int(q.From)}
	for _, l := range b.links {
		nodes = append(nodes, o.to(l))
	}
	return nodes
}

// arrives checks that every branch passes the waypoints and ends at the tail end.
func (o *oracle) arrives(q *te.Query, branches []branch) bool {
	for _, b := range branches {
		nodes, ahead := o.nodesOf(q, b), q.Waypoints
		for i, node := range nodes {
			before := len(ahead)
			for len(ahead) > 0 && ahead[0].Node == o.nodes[node].Name {
				ahead = ahead[1:]
			}
			if i > 0 && len(ahead) == before && before > 0 && ahead[0].Strict {
				return false
			}
		}
		if len(ahead) > 0 || nodes[len(nodes)-1] != int(q.To) {
			return false
		}
	}
	return len(branches) > 0
}

// every calls visit for each way to meet a query: each loop-free path, or each SID list within the MSD.
func (o *oracle) every(q *te.Query, visit func(branches []branch, hops int)) {
	var tables [][]step
	for at := range o.nodes {
		tables = append(tables, o.table(q, at))
	}
	var extend func(at int, branches []branch, hops int)
	extend = func(at int, branches []branch, hops int) {
		if o.arrives(q, branches) {
			visit(branches, hops)
			return
		}
		for _, s := range tables[at] {
			if q.Setup == pcep.SetupRSVP && slices.Contains(o.nodesOf(q, branches[0]), s.end) || q.Setup != pcep.SetupRSVP && hops == q.MSD {
				continue
			}
			if longer := concat(branches, s.branches); o.permits(q, longer, hops > 0 || s.end != int(q.To) || !o.arrives(q, longer)) {
				extend(s.end, longer, hops+1)
			}
		}
	}
	extend(int(q.From), []branch{{fraction: 1}}, 0)
}

// rank orders answers as the documentation says: by cost, fewest SIDs, most routes.
func (o *oracle) rank(q *te.Query, branches []branch, hops int) []int {
	cost := int(o.worst(branches, q.Metric))
	switch {
	case q.Setup == pcep.SetupRSVP && q.Metric == topology.Labels:
		return []int{hops}
	case q.Setup == pcep.SetupRSVP:
		return []int{cost}
	case q.Metric == topology.Labels:
		return []int{hops, cost, -len(branches)}
	}
	return []int{cost, hops, -len(branches)}
}
