package drawing

import (
	"math"
	"math/rand/v2"
	"slices"
)

// A layout minimizes stress: how far distances are from hop counts. It does so
// by stochastic gradient descent, one pair of nodes at a time. To stay linear in
// the network's size, it pairs a node only with those near it, and with a few
// pivots that stand for the rest.
const (
	rounds = 30
	// budget bounds the pairs of each of the two kinds.
	budget = 1 << 20
)

// pair pulls or pushes node towards its distance from other.
type pair struct {
	node, other      int32
	distance, weight float32
}

func (l *layout) share(least, most int) int { return max(least, min(most, budget/len(l.points))) }

// nearPairs leaves pinned nodes where they are.
func (l *layout) nearPairs(nodes []int32, limit int, hop float32) (pairs []pair) {
	for _, n := range slices.DeleteFunc(slices.Clone(nodes), l.isPinned) {
		near, hops := l.walk([]int32{n}, limit)
		for i, other := range near[1:] {
			d := float32(hops[i+1])
			pairs = append(pairs, pair{n, other, hop * d, 1 / (d * d)})
		}
	}
	return pairs
}

// placeFreely lays out one connected component.
func (l *layout) placeFreely(nodes []int32) {
	random := rand.New(rand.NewPCG(1, 1))
	pairs := l.nearPairs(nodes, l.share(16, 100), 1)
	pivots := min(len(nodes), l.share(16, 150))
	nearestPivot := map[int32]int32{}
	for pivot, k := nodes[len(nodes)-1], 0; k < pivots; k++ {
		reached, hops := l.walk([]int32{pivot}, len(nodes))
		farthest := pivot
		for i, n := range reached {
			if d := float32(hops[i]); d > 0 {
				pairs = append(pairs, pair{n, pivot, d, min(d, float32(len(nodes))/float32(pivots)) / (d * d)})
			}
			// The distances from two far pivots and a third are a first guess that is not tangled.
			switch p := &l.points[n]; k {
			case 0:
				*p = Point{float64(hops[i]) + random.Float64(), random.Float64()}
			case 1:
				p.X = (p.X - float64(hops[i])) / 2
			case 2:
				p.Y += float64(hops[i])
			}
			if known, ok := nearestPivot[n]; !ok || hops[i] < known {
				nearestPivot[n] = hops[i]
			}
			if nearestPivot[n] > nearestPivot[farthest] {
				farthest = n
			}
		}
		pivot = farthest
	}
	l.descend(pairs, random)
	l.turnLevel(nodes)
}

// placeAroundPinned starts each other node beside the neighbour that leads to the nearest pinned one.
func (l *layout) placeAroundPinned(nodes []int32) {
	const hop = 0.6
	random := rand.New(rand.NewPCG(1, 1))
	placed := slices.Clone(l.pinned)
	order, _ := l.walk(slices.DeleteFunc(slices.Clone(nodes), func(n int32) bool { return !l.pinned[n] }), len(nodes))
	for _, n := range order {
		if i := slices.IndexFunc(l.neighbours[n], func(m int32) bool { return placed[m] }); !placed[n] {
			beside := l.points[l.neighbours[n][i]]
			l.points[n], placed[n] = Point{beside.X + random.Float64() - 0.5, beside.Y + random.Float64() - 0.5}, true
		}
	}
	if len(nodes) > 0 {
		// Hop counts say little about the distance to a pinned node that is no neighbour.
		pairs := slices.DeleteFunc(l.nearPairs(nodes, l.share(16, 40), hop), func(p pair) bool { return l.pinned[p.other] && p.weight < 1 })
		l.descend(pairs, random)
	}
}

// descend shrinks its step from one that satisfies every pair to one that barely moves the closest.
func (l *layout) descend(pairs []pair, random *rand.Rand) {
	const lastStep = 0.02
	step := 1.0
	for _, p := range pairs {
		step = max(step, 1/float64(p.weight))
	}
	decay := math.Pow(lastStep/step, 1.0/(rounds-1))
	for range rounds {
		random.Shuffle(len(pairs), func(i, j int) { pairs[i], pairs[j] = pairs[j], pairs[i] })
		for _, p := range pairs {
			at, other := &l.points[p.node], l.points[p.other]
			dx, dy := at.X-other.X, at.Y-other.Y
			d := max(1e-9, math.Sqrt(dx*dx+dy*dy))
			move := min(1, step*float64(p.weight)) * (float64(p.distance) - d) / d / 2
			at.X, at.Y = at.X+move*dx, at.Y+move*dy
		}
		step *= decay
	}
}

// turnLevel rotates nodes so that their longest extent is horizontal, as screens are.
func (l *layout) turnLevel(nodes []int32) {
	var mean Point
	for _, n := range nodes {
		mean.X, mean.Y = mean.X+l.points[n].X/float64(len(nodes)), mean.Y+l.points[n].Y/float64(len(nodes))
	}
	var xx, xy, yy float64
	for _, n := range nodes {
		x, y := l.points[n].X-mean.X, l.points[n].Y-mean.Y
		xx, xy, yy = xx+x*x, xy+x*y, yy+y*y
	}
	angle := math.Atan2(2*xy, xx-yy) / 2
	if len(nodes) > 1 && math.Hypot(2*xy, xx-yy) < 0.05*(xx+yy) {
		// A round shape has no such extent, so it rests on one of its links.
		a, b := l.points[nodes[0]], l.points[nodes[1]]
		angle = math.Atan2(b.Y-a.Y, b.X-a.X)
	}
	sin, cos := math.Sincos(-angle)
	for _, n := range nodes {
		p := l.points[n]
		l.points[n] = Point{p.X*cos - p.Y*sin, p.X*sin + p.Y*cos}
	}
}
