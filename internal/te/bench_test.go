package te_test

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/pce-operator/pce-operator/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// grid is 250 by 200 nodes with random metrics. Like a real backbone it is
// nearly planar, with long paths, which is the hard case for a search from both ends.
func grid(r *rand.Rand) *topology.Topology {
	const width, n = 250, 50_000
	t := nodes(n)
	for i := range n {
		for _, j := range []int{i + 1, i + width} {
			if j < n && (j != i+1 || j%width != 0) {
				t.Links = append(t.Links, topology.Link{
					A: t.Nodes[i].Name, B: t.Nodes[j].Name, IGPMetric: 1 + r.Uint32N(100), TEMetric: 1, ASID: uint32(24000 + j - i), BSID: uint32(25000 + j - i),
				})
			}
		}
	}
	return t
}

// An operation is the paths between the same 200 pairs of nodes.
func BenchmarkPath(b *testing.B) {
	for name, build := range map[string]func(*testing.B, *rand.Rand) *topology.Topology{
		"754":   func(b *testing.B, _ *rand.Rand) *topology.Topology { return published(b, "topozoo-Kdl.gml") },
		"50000": func(_ *testing.B, r *rand.Rand) *topology.Topology { return grid(r) },
	} {
		b.Run(name, func(b *testing.B) {
			r := rand.New(rand.NewPCG(1, 2))
			g := graphOf(b, build(b, r))
			queries := make([]te.Query, 200)
			for i := range queries {
				n := int32(len(g.Nodes))
				from := r.Int32N(n)
				queries[i] = te.Query{From: from, To: (from + 1 + r.Int32N(n-1)) % n, Constraints: topology.Constraints{Metric: topology.IGP}}
			}
			run := func(name string, solve func(te.Query) bool) {
				b.Run(name, func(b *testing.B) {
					for b.Loop() {
						for _, q := range queries {
							if !solve(q) {
								b.Fatalf("no path for %+v", q)
							}
						}
					}
					b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*len(queries)), "µs/path")
				})
			}
			o := oracle(g, &queries[0])
			run("gonum", func(q te.Query) bool {
				nodes, _ := path.DijkstraFromTo(simple.Node(q.From), simple.Node(q.To), o)
				return len(nodes) > 0
			})
			for _, setup := range []string{"RSVP", "SR"} {
				run(setup, func(q te.Query) bool {
					q.SR = setup == "SR"
					_, err := g.Compute(q)
					return err == nil
				})
			}
		})
	}
}
