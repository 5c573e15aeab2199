package te_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/pce-operator/pce-operator/pcepd/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

var seeds = flag.Uint64("seeds", 2000, "how many random networks each property test tries")

var (
	metrics = []topology.Metric{topology.IGP, topology.TE, topology.Delay, topology.Hops, topology.Labels}
	setups  = []pcep.SetupType{pcep.SetupSR, pcep.SetupSR, pcep.SetupSRv6, pcep.SetupRSVP}
)

func randomQuery(r *rand.Rand, d *draft) te.Query {
	order := r.Perm(len(d.nodes))
	q := te.Query{From: int32(order[0]), To: int32(order[1]), Setup: setups[r.IntN(4)]}
	q.Metric = metrics[r.IntN(5)]
	for _, constrain := range []func(){
		func() { q.ExcludeAny = 1 << r.IntN(10) },
		func() { q.Bandwidth = r.Uint64N(30) },
		func() { q.ExcludeSRLGs, q.ExcludeNodes = []uint32{r.Uint32N(20)}, []string{d.nodes[order[2]].Name} },
		func() { q.Max = topology.Costs{TE: 3 + r.Uint64N(12), Hops: 2 + r.Uint64N(6)} },
		func() {
			q.Protection = []topology.Protection{topology.ProtectionMandatory, topology.UnprotectedMandatory, topology.ProtectionPreferred}[r.IntN(3)]
		},
		func() {
			for range 1 + r.IntN(2) {
				q.Waypoints = append(q.Waypoints, topology.Waypoint{Node: d.nodes[r.IntN(len(d.nodes))].Name, Strict: r.IntN(5) == 0})
			}
		},
	} {
		if r.IntN(4) == 0 {
			constrain()
		}
	}
	return q
}

// verify follows a path's ERO over all its equal-cost routes, and compares all that the path says of itself.
func (o *oracle) verify(t *testing.T, seed uint64, n *te.Network, q *te.Query, p te.Path) []branch {
	t.Helper()
	branches := o.forward(q, p.ERO)
	if !o.arrives(q, branches) || !o.permits(q, branches, false) || q.Setup != pcep.SetupRSVP && q.MSD > 0 && len(p.ERO) > q.MSD {
		t.Fatalf("seed %d: %+v: ERO %v takes %v", seed, q, p.ERO, branches)
	}
	want, traffic, load := loads(branches), n.NewTraffic(), make([]float64, len(n.Links))
	traffic.Add(q.From, p.ERO, 3)
	traffic.Add(q.From, p.ERO, -2)
	traffic.AddTo(load)
	for l := range load {
		i := slices.IndexFunc(p.Shares, func(s te.Share) bool { return int(s.Link) == l })
		if math.Abs(load[l]-want[l]) > 1e-9 || (i >= 0) != (want[l] > 0) || i >= 0 && math.Abs(p.Shares[i].Fraction-want[l]) > 1e-9 {
			t.Fatalf("seed %d: shares %v and load %v, want %v", seed, p.Shares, load, want)
		}
	}
	if err := n.Check(*q, n.Follow(q.From, p.ERO)); err != nil || n.Better(*q, p, p.Route) ||
		p.Costs.IGP != o.worst(branches, topology.IGP) || p.Costs.TE != o.worst(branches, topology.TE) {
		t.Fatalf("seed %d: %+v: %v", seed, p, err)
	}
	return branches
}

// countOptimal counts the routes that Optimal accepts, among the best by each metric. None may be worse than the query's own best.
func countOptimal(t *testing.T, seed uint64, n *te.Network, q te.Query, best te.Path) (count int) {
	t.Helper()
	other := q
	for _, other.Metric = range metrics {
		if p, err := n.Search(t.Context(), other); err == nil && n.Optimal(q, p.Route) {
			if count++; n.Better(q, best, p.Route) {
				t.Fatalf("seed %d: %+v: %v passes for optimal, and %v is better", seed, q, p.ERO, best.ERO)
			}
		}
	}
	return count
}

func TestPathsAreTheBestThatBruteForceFinds(t *testing.T) {
	var paths, branching, long, optimal int
	for seed := range *seeds {
		r := rand.New(rand.NewPCG(seed, 1))
		d := random(r, 7, 11).roughen(r)
		o, n, q := newOracle(d), d.network(), randomQuery(r, d)
		q.MSD = 1 + r.IntN(3)
		var best []int
		o.every(&q, func(branches []branch, hops int) {
			if rank := o.rank(&q, branches, hops); best == nil || slices.Compare(rank, best) < 0 {
				best = rank
			}
		})
		p, err := n.Search(t.Context(), q)
		if (err == nil) != (best != nil) {
			t.Fatalf("seed %d: %+v: %v (%v), and the best is %v", seed, q, p.ERO, err, best)
		} else if err != nil {
			continue
		}
		branches := o.verify(t, seed, n, &q, p)
		if got := o.rank(&q, branches, len(p.ERO)); !slices.Equal(got, best) {
			t.Fatalf("seed %d: %+v: %v ranks %v, and the best is %v", seed, q, p.ERO, got, best)
		}
		optimal += countOptimal(t, seed, n, q, p)
		paths, branching, long = paths+1, branching+min(len(branches)-1, 1), long+min(len(p.Segments)/2, 1)
	}
	if paths < int(*seeds)/3 || branching < paths/20 || long < paths/10 || optimal < paths/4 {
		t.Errorf("%d paths, %d with several routes, %d with several SIDs, %d known to be optimal", paths, branching, long, optimal)
	}
}

func TestEveryRouteOfEverySIDListKeepsToTheQuery(t *testing.T) {
	paths := 0
	for seed := range *seeds / 20 {
		r := rand.New(rand.NewPCG(seed, 2))
		nodes := 10 + r.IntN(25)
		d := random(r, nodes, 2*nodes).roughen(r)
		o, n := newOracle(d), d.network()
		for range 10 {
			q := randomQuery(r, d)
			q.MSD = r.IntN(6)
			if p, err := n.Search(t.Context(), q); err == nil {
				o.verify(t, seed, n, &q, p)
				paths++
			}
		}
	}
	if paths < int(*seeds)/6 {
		t.Errorf("only %d queries had a path", paths)
	}
}

// gonumGraph has only the links that a query allows.
func gonumGraph(d *draft, q *te.Query) *simple.WeightedDirectedGraph {
	g := simple.NewWeightedDirectedGraph(0, math.Inf(1))
	for i := range d.nodes {
		g.AddNode(simple.Node(i))
	}
	for l := range d.links {
		w := float64(weight(&d.links[l], q.Metric))
		if old, _ := g.Weight(int64(d.from(l)), int64(d.to(l))); d.allows(q, l) && w < old {
			g.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(d.from(l)), T: simple.Node(d.to(l)), W: w})
		}
	}
	return g
}

func compareWithGonum(t *testing.T, d *draft, queries int) {
	r := rand.New(rand.NewPCG(1, 2))
	for i := range d.links {
		d.links[i].TEMetric, d.links[i].Affinities = 1+r.Uint32N(20), 1<<r.IntN(32)
	}
	n, paths := d.network(), 0
	for range queries {
		ends := r.Perm(len(d.nodes))
		q := te.Query{From: int32(ends[0]), To: int32(ends[1]), Setup: setups[r.IntN(4)]}
		if q.Metric = metrics[r.IntN(2)]; r.IntN(3) > 0 {
			q.ExcludeAny, q.ExcludeNodes = 1<<r.IntN(32), []string{d.nodes[ends[2]].Name}
		}
		want := path.DijkstraFrom(simple.Node(q.From), gonumGraph(d, &q)).WeightTo(int64(q.To))
		p, err := n.Search(t.Context(), q)
		got := map[topology.Metric]uint64{topology.IGP: p.Costs.IGP, topology.TE: p.Costs.TE}[q.Metric]
		if (err != nil) != math.IsInf(want, 1) || err == nil && float64(got) != want {
			t.Fatalf("%+v: %+v (%v), and gonum has %v", q, p.Costs, err, want)
		} else if err == nil {
			paths++
		}
	}
	if paths < queries/2 {
		t.Errorf("only %d queries had a path", paths)
	}
}

func TestLargerNetworksAgreeWithGonum(t *testing.T) {
	for _, file := range []string{"topozoo-Abilene.json", "topozoo-Surfnet.json", "topozoo-TataNld.json", "topozoo-Kdl.gml"} {
		t.Run(file, func(t *testing.T) { compareWithGonum(t, published(t, file), 40) })
	}
	t.Run("too large to cache every tree", func(t *testing.T) {
		r := rand.New(rand.NewPCG(3, 4))
		compareWithGonum(t, grid(50, 45, func() uint32 { return 1 + r.Uint32N(5) }), 20)
	})
}
