package te_test

import (
	"math/rand/v2"
	"syscall"
	"testing"
	"time"

	"gonum.org/v1/gonum/graph/path"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// onBothNetworks runs a benchmark with the same 200 pairs of nodes each time. Like a
// real backbone the grid is nearly planar, with long paths, which is the hard case.
func onBothNetworks(b *testing.B, bench func(b *testing.B, d *draft, run func(string, func(te.Query) bool))) {
	for _, name := range []string{"754", "50000"} {
		b.Run(name, func(b *testing.B) {
			r := rand.New(rand.NewPCG(1, 2))
			var d *draft
			if name == "754" {
				d = published(b, "topozoo-Kdl.gml")
			} else {
				d = grid(250, 200, func() uint32 { return 1 + r.Uint32N(100) })
			}
			for i := range d.links {
				d.links[i].TEMetric = 1 + r.Uint32N(100)
			}
			queries, n := make([]te.Query, 200), int32(len(d.nodes))
			for i := range queries {
				from := r.Int32N(n)
				queries[i] = te.Query{From: from, To: (from + 1 + r.Int32N(n-1)) % n}
			}
			bench(b, d, func(name string, solve func(te.Query) bool) {
				b.Run(name, func(b *testing.B) {
					began := cpuTime()
					for b.Loop() {
						for _, q := range queries {
							if !solve(q) {
								b.Fatalf("no answer for %+v", q)
							}
						}
					}
					b.ReportMetric(float64((cpuTime()-began).Microseconds())/float64(b.N*len(queries)), "CPU-µs/query")
				})
			})
		})
	}
}

func BenchmarkPath(b *testing.B) {
	onBothNetworks(b, func(b *testing.B, d *draft, run func(string, func(te.Query) bool)) {
		g, n := gonumGraph(d, &te.Query{}), d.network()
		run("gonum", func(q te.Query) bool {
			nodes, _ := path.DijkstraFromTo(simple.Node(q.From), simple.Node(q.To), g)
			return len(nodes) > 0
		})
		search := func(setup pcep.SetupType, metric topology.Metric) func(te.Query) bool {
			return func(q te.Query) bool {
				q.Setup, q.Metric = setup, metric
				_, err := n.Search(b.Context(), q)
				return err == nil
			}
		}
		run("RSVP", search(pcep.SetupRSVP, topology.IGP))
		uncached := d.network().WithoutCache()
		run("RSVP-uncached", func(q te.Query) bool {
			_, err := uncached.Search(b.Context(), q)
			return err == nil
		})
		run("RSVP-pair", func(q te.Query) bool {
			placed, err := n.Place(b.Context(), te.Group{Members: []te.Member{{Query: q}, {Query: q}}, Diversity: ted.LinkDiverse, Strict: true})
			return err == nil && placed[0].Err == nil
		})
		run("SR", search(pcep.SetupSR, topology.IGP))
		run("SR-TE", search(pcep.SetupSR, topology.TE))
	})
}

func BenchmarkLargeXRO(b *testing.B) {
	n, q := largeXRO()
	b.ReportAllocs()
	for b.Loop() {
		_, _ = n.Search(b.Context(), q)
	}
}

// An operation is the load of a million routes: one between each two of 1,000 nodes.
func BenchmarkTraffic(b *testing.B) {
	r := rand.New(rand.NewPCG(1, 2))
	d := grid(40, 25, func() uint32 { return 1 + r.Uint32N(10) })
	var routes [][]pcep.Hop
	for to := range d.nodes {
		routes = append(routes, labels(500_000+uint32(to)))
	}
	for b.Loop() {
		traffic := d.network().NewTraffic()
		for from := range d.nodes {
			for _, route := range routes {
				traffic.Add(int32(from), route, 1)
			}
		}
		traffic.AddTo(make([]float64, len(d.links)))
	}
}
