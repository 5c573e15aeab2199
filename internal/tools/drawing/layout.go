// Package drawing places a network's nodes on a plane, and draws them as SVG.
package drawing

import (
	"cmp"
	"math"
	"slices"

	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// Point is a place on the plane, with Y downwards. A typical link is 1 long.
type Point struct{ X, Y float64 }

func (p Point) distance(q Point) float64 { return math.Hypot(p.X-q.X, p.Y-q.Y) }

// layout is a graph by node index, and where its nodes are so far.
type layout struct {
	neighbours [][]int32
	points     []Point
	// pinned nodes have a position in the topology.
	pinned []bool
	// hops is scratch space for walk, and -1 between walks.
	hops []int32
}

// Layout returns a point for each node, no two alike. Nodes keep their positions
// if they have any. The others go where distances best match hop counts.
func Layout(t *topology.Topology) []Point {
	l := newLayout(t)
	var anchored []int32
	var free [][]int32
	seen := make([]bool, len(t.Nodes))
	for n := range int32(len(t.Nodes)) {
		if seen[n] {
			continue
		}
		component, _ := l.walk([]int32{n}, len(t.Nodes))
		for _, member := range component {
			seen[member] = true
		}
		if slices.ContainsFunc(component, l.isPinned) {
			anchored = append(anchored, component...)
		} else {
			free = append(free, component)
		}
	}
	l.placeAroundPinned(anchored)
	for _, component := range free {
		l.placeFreely(component)
	}
	slices.SortStableFunc(free, func(a, b []int32) int { return cmp.Compare(len(b), len(a)) })
	if len(anchored) > 0 {
		free = slices.Insert(free, 0, anchored)
	}
	l.pack(free)
	l.separate()
	return l.points
}

func newLayout(t *topology.Topology) *layout {
	n := len(t.Nodes)
	l := &layout{neighbours: make([][]int32, n), points: make([]Point, n), pinned: make([]bool, n), hops: slices.Repeat([]int32{-1}, n)}
	index := make(map[string]int32, n)
	var pinned []int32
	for i, node := range t.Nodes {
		index[node.Name] = int32(i)
		if node.Position != (topology.Position{}) {
			l.points[i], l.pinned[i], pinned = Point{node.Position.X, -node.Position.Y}, true, append(pinned, int32(i))
		}
	}
	for _, link := range t.Links {
		a, okA := index[link.A]
		if b, okB := index[link.B]; okA && okB {
			l.neighbours[a], l.neighbours[b] = append(l.neighbours[a], b), append(l.neighbours[b], a)
		}
	}
	if len(pinned) > 0 {
		l.project(pinned)
	}
	return l
}

func (l *layout) isPinned(n int32) bool { return l.pinned[n] }

// project narrows degrees of longitude as the globe does, and scales the median link to 1.
func (l *layout) project(pinned []int32) {
	low, high := l.bounds(pinned)
	if low.X >= -180 && high.X <= 180 && low.Y >= -90 && high.Y <= 90 {
		for _, n := range pinned {
			l.points[n].X *= max(0.5, math.Cos((low.Y+high.Y)/2*math.Pi/180))
		}
	}
	var lengths []float64
	for _, n := range pinned {
		for _, m := range l.neighbours[n] {
			if d := l.points[n].distance(l.points[m]); l.pinned[m] && d > 0 {
				lengths = append(lengths, d)
			}
		}
	}
	// Where a few nodes have positions, or links are long, the room that each node has is the better measure.
	unit := cmp.Or(low.distance(high)/math.Sqrt(float64(len(l.points))), 1)
	if slices.Sort(lengths); len(lengths) > 0 {
		unit = min(unit, lengths[len(lengths)/2])
	}
	for _, n := range pinned {
		l.points[n] = Point{l.points[n].X / unit, l.points[n].Y / unit}
	}
}

// walk returns at most limit nodes in breadth-first order, and their hop counts.
func (l *layout) walk(from []int32, limit int) (nodes, hops []int32) {
	nodes = slices.Clone(from)
	for _, n := range nodes {
		l.hops[n] = 0
	}
	for i := 0; i < len(nodes) && len(nodes) < limit; i++ {
		for _, m := range l.neighbours[nodes[i]] {
			if len(nodes) == limit {
				break
			} else if l.hops[m] < 0 {
				l.hops[m], nodes = l.hops[nodes[i]]+1, append(nodes, m)
			}
		}
	}
	hops = make([]int32, len(nodes))
	for i, n := range nodes {
		hops[i], l.hops[n] = l.hops[n], -1
	}
	return nodes, hops
}

func (l *layout) bounds(nodes []int32) (low, high Point) {
	low, high = l.points[nodes[0]], l.points[nodes[0]]
	for _, n := range nodes {
		p := l.points[n]
		low, high = Point{min(low.X, p.X), min(low.Y, p.Y)}, Point{max(high.X, p.X), max(high.Y, p.Y)}
	}
	return low, high
}

// pack puts groups of nodes side by side, in rows.
func (l *layout) pack(groups [][]int32) {
	width := 1.5 * math.Sqrt(float64(len(l.points)))
	var corner Point
	var bottom float64
	for _, group := range groups {
		low, high := l.bounds(group)
		if width = max(width, high.X-low.X); corner.X+high.X-low.X > width {
			corner = Point{0, bottom + 1}
		}
		for _, n := range group {
			l.points[n] = Point{l.points[n].X - low.X + corner.X, l.points[n].Y - low.Y + corner.Y}
		}
		corner.X, bottom = corner.X+high.X-low.X+1, max(bottom, corner.Y+high.Y-low.Y)
	}
}

// gap is the least distance between two nodes.
const gap = 0.2

// separate moves a node that would hide another outwards along a spiral, until it has room.
func (l *layout) separate() {
	const goldenAngle = 2.399963
	type square [2]int
	squareOf := func(p Point) square { return square{int(math.Floor(p.X / gap)), int(math.Floor(p.Y / gap))} }
	placed, steps := map[square][]Point{}, map[square]float64{}
	crowded := func(p Point) bool {
		s := squareOf(p)
		for i := range 9 {
			if slices.ContainsFunc(placed[square{s[0] + i/3 - 1, s[1] + i%3 - 1}], func(q Point) bool { return p.distance(q) < gap }) {
				return true
			}
		}
		return false
	}
	for _, pinned := range []bool{true, false} {
		for n, home := range l.points {
			if l.pinned[n] != pinned {
				continue
			}
			for s := squareOf(home); crowded(l.points[n]); {
				steps[s]++
				sin, cos := math.Sincos(steps[s] * goldenAngle)
				radius := 0.6 * gap * math.Sqrt(steps[s])
				l.points[n] = Point{home.X + radius*cos, home.Y + radius*sin}
			}
			placed[squareOf(l.points[n])] = append(placed[squareOf(l.points[n])], l.points[n])
		}
	}
}
