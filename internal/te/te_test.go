package te_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"net/netip"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/settings/resolve"
	"github.com/pce-operator/pce-operator/internal/te"
	"github.com/pce-operator/pce-operator/internal/tools/topofile"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

var metrics = []topology.Metric{topology.IGP, topology.TE, topology.Delay, topology.Hops}

func weight(link topology.Link, m topology.Metric) float64 {
	return [...]float64{float64(link.IGPMetric), float64(link.TEMetric), float64(link.Delay.Microseconds()), 1}[slices.Index(metrics, m)]
}

func cost(c topology.Costs, m topology.Metric) float64 {
	return [...]float64{float64(c.IGP), float64(c.TE), float64(c.Delay.Microseconds()), float64(c.Hops)}[slices.Index(metrics, m)]
}

func graphOf(t testing.TB, topo *topology.Topology) *te.Graph {
	t.Helper()
	g, err := te.New(topo)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func nodes(n int) *topology.Topology {
	t := &topology.Topology{}
	for i := range n {
		t.Nodes = append(t.Nodes, topology.Node{
			Name: fmt.Sprint("n", i), RouterID: netip.AddrFrom4([4]byte{198, 18, byte(i >> 8), byte(i)}), NodeSID: uint32(100_000 + i),
		})
	}
	return t
}

// random has so few metrics that equal costs and parallel links are everywhere.
func random(r *rand.Rand, n, links int) *topology.Topology {
	t := nodes(n)
	for i := range links {
		a := r.IntN(n)
		t.Links = append(t.Links, topology.Link{
			A: t.Nodes[a].Name, B: t.Nodes[(a+1+r.IntN(n-1))%n].Name, IGPMetric: 1 + r.Uint32N(3), TEMetric: 1 + r.Uint32N(9),
			Delay: time.Duration(1+r.IntN(9)) * time.Millisecond, ASID: uint32(24000 + 2*i), BSID: uint32(24001 + 2*i),
		})
	}
	return t
}

// published reads a network of the Internet Topology Zoo, which is not ours to publish.
func published(t testing.TB, file string) *topology.Topology {
	t.Helper()
	text, err := os.ReadFile("../../../shared/topologies/" + file)
	if errors.Is(err, os.ErrNotExist) {
		t.Skip("no networks beside the checkout")
	}
	imported, errImport := topofile.Import(topofile.Options{}, topofile.File{Name: file, Data: text})
	if err := errors.Join(err, errImport); err != nil {
		t.Fatal(err)
	}
	topo, _, err := resolve.Merge([]v1alpha1.Topology{{Spec: imported.Spec}})
	if err != nil {
		t.Fatal(err)
	}
	return topo
}

func allows(q *te.Query, g *te.Graph, link int) bool {
	l := g.Links[link]
	return l.Affinities&q.ExcludeAny == 0 && (l.Bandwidth == nil || *l.Bandwidth >= q.Bandwidth) &&
		!slices.Contains(q.ExcludeNodes, l.A) && !slices.Contains(q.ExcludeNodes, l.B) &&
		!slices.ContainsFunc(l.SRLGs, func(s uint32) bool { return slices.Contains(q.ExcludeSRLGs, s) })
}

// oracle is the network as gonum sees it, with only the links that a query allows.
func oracle(g *te.Graph, q *te.Query) *simple.WeightedUndirectedGraph {
	o := simple.NewWeightedUndirectedGraph(0, math.Inf(1))
	for n := range g.Nodes {
		o.AddNode(simple.Node(n))
	}
	for i, link := range g.Links {
		a, b := g.Ends(te.Arc(2 * i))
		if old, _ := o.Weight(int64(a), int64(b)); allows(q, g, i) && weight(link, q.Metric) < old {
			o.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(a), T: simple.Node(b), W: weight(link, q.Metric)})
		}
	}
	return o
}

// routers forwards by gonum's idea of the IGP, and by nothing of package te's.
type routers struct {
	*te.Graph
	igp   *simple.WeightedUndirectedGraph
	trees map[te.Node]path.Shortest
}

func routersOf(g *te.Graph) *routers {
	return &routers{g, oracle(g, &te.Query{Constraints: topology.Constraints{Metric: topology.IGP}}), map[te.Node]path.Shortest{}}
}

// forced returns the arcs that a label takes from a node, or nil if traffic could split.
func (r *routers) forced(at te.Node, label uint32) (arcs []te.Arc) {
	if i := slices.IndexFunc(r.Out(at), func(a te.Arc) bool { return r.SID(a) == label }); i >= 0 {
		return r.Out(at)[i : i+1]
	}
	target := te.Node(slices.IndexFunc(r.Nodes, func(n topology.Node) bool { return n.NodeSID == label }))
	if _, ok := r.trees[target]; !ok {
		r.trees[target] = path.DijkstraFrom(simple.Node(target), r.igp)
	}
	for at != target {
		next := slices.DeleteFunc(r.Out(at), func(a te.Arc) bool {
			_, to := r.Ends(a)
			return float64(r.Links[a.Link()].IGPMetric)+r.trees[target].WeightTo(int64(to)) != r.trees[target].WeightTo(int64(at))
		})
		if len(next) != 1 {
			return nil
		}
		arcs = append(arcs, next[0])
		_, at = r.Ends(next[0])
	}
	return arcs
}

// fewestSIDs tries every way to cut a path into segments.
func (r *routers) fewestSIDs(arcs []te.Arc) int {
	fewest := slices.Repeat([]int{math.MaxInt32}, len(arcs)+1)
	fewest[0] = 0
	for i := range arcs {
		from, _ := r.Ends(arcs[i])
		for j := i; j < len(arcs); j++ {
			_, to := r.Ends(arcs[j])
			if sid := r.Nodes[to].NodeSID; j == i && r.SID(arcs[i]) != 0 || sid != 0 && slices.Equal(r.forced(from, sid), arcs[i:j+1]) {
				fewest[j+1] = min(fewest[j+1], fewest[i]+1)
			}
		}
	}
	return fewest[len(arcs)]
}

func (r *routers) check(t *testing.T, q *te.Query, p te.Path) {
	t.Helper()
	var taken []te.Arc
	at := q.From
	for _, label := range p.Labels {
		if taken = append(taken, r.forced(at, label)...); len(taken) > 0 {
			_, at = r.Ends(taken[len(taken)-1])
		}
	}
	keeps := !slices.ContainsFunc(taken, func(a te.Arc) bool { return !allows(q, r.Graph, a.Link()) })
	if !slices.Equal(taken, p.Arcs) || at != q.To || !keeps || len(p.Labels) != r.fewestSIDs(p.Arcs) {
		t.Fatalf("%+v: labels %v take %v for path %v, which needs %d", q, p.Labels, taken, p.Arcs, r.fewestSIDs(p.Arcs))
	}
}

func compareWithGonum(t *testing.T, r *rand.Rand, topo *topology.Topology, queries int) (found int) {
	t.Helper()
	for i := range topo.Links {
		l := &topo.Links[i]
		l.TEMetric, l.Affinities, l.Bandwidth, l.SRLGs = 1+r.Uint32N(20), 1<<r.IntN(32), new(1+r.Uint64N(100)), []uint32{r.Uint32N(40)}
	}
	g := graphOf(t, topo)
	forwarding := routersOf(g)
	for range queries {
		ends := r.Perm(len(topo.Nodes))
		q := te.Query{From: te.Node(ends[0]), To: te.Node(ends[1]), SR: true, Constraints: topology.Constraints{Metric: metrics[r.IntN(4)]}}
		if r.IntN(3) > 0 {
			q.ExcludeAny, q.Bandwidth, q.ExcludeSRLGs, q.ExcludeNodes = 1<<r.IntN(32), r.Uint64N(5), []uint32{r.Uint32N(40)}, []string{topo.Nodes[ends[2]].Name}
		}
		want := path.DijkstraFrom(simple.Node(q.From), oracle(g, &q)).WeightTo(int64(q.To))
		p, err := g.Compute(q)
		if (err != nil) != math.IsInf(want, 1) || err == nil && cost(p.Costs, q.Metric) != want {
			t.Fatalf("%+v: %+v (%v), and gonum has %v", q, p, err, want)
		}
		if err == nil {
			forwarding.check(t, &q, p)
			found++
		}
	}
	return found
}

func TestRealNetworksAgreeWithGonum(t *testing.T) {
	for file, size := range map[string][2]int{
		"topozoo-Abilene.json": {11, 14}, "topozoo-Surfnet.json": {50, 68}, "topozoo-TataNld.json": {143, 181}, "topozoo-Kdl.gml": {754, 899},
	} {
		t.Run(file, func(t *testing.T) {
			topo := published(t, file)
			if got := [2]int{len(topo.Nodes), len(topo.Links)}; got != size {
				t.Errorf("nodes and links: %v", got)
			}
			if found := compareWithGonum(t, rand.New(rand.NewPCG(1, 2)), topo, 40); found < 20 {
				t.Errorf("only %d queries had a path", found)
			}
		})
	}
}

func TestRandomNetworksAgreeWithGonum(t *testing.T) {
	found := 0
	for seed := range uint64(60) {
		r := rand.New(rand.NewPCG(seed, 0))
		n := 3 + r.IntN(30)
		found += compareWithGonum(t, r, random(r, n, 2*n), 20)
	}
	if found < 600 {
		t.Errorf("only %d queries had a path", found)
	}
}

// bruteForce tries every loop-free path.
func (r *routers) bruteForce(q *te.Query, arcs []te.Arc, passed []te.Node, costs [4]float64) float64 {
	best, at := math.Inf(1), passed[len(passed)-1]
	if at == q.To {
		if sids := r.fewestSIDs(arcs); costs[1] <= float64(q.Max.TE) && costs[3] <= float64(q.Max.Hops) && sids <= q.MSD {
			return costs[slices.Index(metrics, q.Metric)]
		}
		return best
	}
	for _, a := range r.Out(at) {
		if _, to := r.Ends(a); !slices.Contains(passed, to) {
			next := costs
			for i, m := range metrics {
				next[i] += weight(r.Links[a.Link()], m)
			}
			best = min(best, r.bruteForce(q, append(arcs, a), append(passed, to), next))
		}
	}
	return best
}

func TestBoundsAndSIDDepthAgreeWithBruteForce(t *testing.T) {
	found, bent := 0, 0
	for seed := range uint64(600) {
		r := rand.New(rand.NewPCG(seed, 1))
		topo := random(r, 8, 13)
		for range 4 {
			topo.Links[r.IntN(13)].ASID, topo.Nodes[2+r.IntN(6)].NodeSID = 0, 0
		}
		g := graphOf(t, topo)
		forwarding := routersOf(g)
		q := te.Query{From: 0, To: 1, SR: true, MSD: 1 + r.IntN(3), Constraints: topology.Constraints{
			Metric: metrics[r.IntN(4)], Max: topology.Costs{TE: 5 + r.Uint64N(20), Hops: 2 + r.Uint64N(5)},
		}}
		want := forwarding.bruteForce(&q, nil, []te.Node{0}, [4]float64{})
		p, err := g.Compute(q)
		if (err != nil) != math.IsInf(want, 1) || err == nil && cost(p.Costs, q.Metric) != want {
			t.Fatalf("seed %d: %+v (%v), and the best is %v", seed, p, err, want)
		}
		if err == nil {
			forwarding.check(t, &q, p)
			if found++; want > path.DijkstraFrom(simple.Node(0), oracle(g, &q)).WeightTo(1) {
				bent++
			}
		}
	}
	if found < 200 || bent < 20 {
		t.Errorf("%d queries had a path, %d of them not the plain shortest", found, bent)
	}
}

func TestParallelLinksWithoutAdjacencySIDs(t *testing.T) {
	topo := nodes(2)
	topo.Links = slices.Repeat([]topology.Link{{A: "n0", B: "n1", IGPMetric: 1, TEMetric: 1}}, 2)
	topo.Links[0].Affinities = 1
	g := graphOf(t, topo)
	p, err := g.Compute(te.Query{To: 1, SR: true})
	walk := g.Walk(0)
	if walk.Label(100_001); err != nil || !slices.Equal(p.Labels, []uint32{100_001}) || len(walk.Shares) != 2 || walk.Shares[0].Fraction != 0.5 {
		t.Errorf("%+v, %v; shares %v", p, err, walk.Shares)
	}
	// Neither a node SID nor a router ID can keep the traffic off the first link.
	for _, sr := range []bool{true, false} {
		if p, err := g.Compute(te.Query{To: 1, SR: sr, Constraints: topology.Constraints{ExcludeAny: 1}}); err == nil {
			t.Errorf("SR=%v: %+v", sr, p)
		}
	}
}

func TestRouteThatNamesBothEndsOfEachLink(t *testing.T) {
	topo, address := nodes(3), func(n byte) netip.Addr { return netip.AddrFrom4([4]byte{192, 0, 2, n}) }
	for i := range byte(2) {
		topo.Links = append(topo.Links, topology.Link{
			A: topo.Nodes[i].Name, B: topo.Nodes[i+1].Name, IGPMetric: 1, TEMetric: 1, AAddress: address(2 * i), BAddress: address(2*i + 1),
		})
	}
	for _, hops := range [][]netip.Addr{{address(0), address(1), address(2), address(3), topo.Nodes[2].RouterID}, {address(1), address(3)}} {
		walk := graphOf(t, topo).Walk(0)
		for _, hop := range hops {
			walk.Address(hop, false)
		}
		if !slices.Equal(walk.Shares, []te.Share{{0, 1}, {2, 1}}) || walk.Lost {
			t.Errorf("%v: %+v", hops, walk)
		}
	}
}

func TestProblemsAreNamed(t *testing.T) {
	for want, spoil := range map[string]func(*topology.Topology){
		`link "n0" to "x": there is no node "x"`:       func(t *topology.Topology) { t.Links[0].B = "x" },
		`node "n2": router ID 198.18.0.0 is also that`: func(t *topology.Topology) { t.Nodes[2].RouterID = t.Nodes[0].RouterID },
		`node "n1": SID 100000 is also that of node`:   func(t *topology.Topology) { t.Nodes[1].NodeSID = 100_000 },
		`SID 100002 is also that of node "n2"`:         func(t *topology.Topology) { t.Links[0].ASID = 100_002 },
		`node "n0" has SID 24000 on another link`:      func(t *topology.Topology) { t.Links[1].ASID = 24000 },
		`its label range has SID 100001`:               func(t *topology.Topology) { t.Nodes[0].LabelRange = topology.LabelRange{First: 100_001, Last: 100_001} },
		`it joins a node to itself`:                    func(t *topology.Topology) { t.Links[0].B = "n0" },
		`two addresses of one family`:                  func(t *topology.Topology) { t.Links[0].AAddress = netip.MustParseAddr("192.0.2.1") },
	} {
		topo := nodes(3)
		topo.Links = []topology.Link{{A: "n0", B: "n1", IGPMetric: 1, TEMetric: 1, ASID: 24000}, {A: "n0", B: "n2", IGPMetric: 1, TEMetric: 1}}
		spoil(topo)
		if _, err := te.New(topo); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %s", err, want)
		}
	}
}
