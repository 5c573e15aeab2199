package livedemo

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// cities has a name, a longitude and a latitude for each node of a small network.
var cities = strings.Fields(`
	london -0.1 51.5  paris 2.4 48.9  frankfurt 8.7 50.1  amsterdam 4.9 52.4  zurich 8.5 47.4
	milan 9.2 45.5  munich 11.6 48.1  berlin 13.4 52.5  hamburg 10.0 53.6  brussels 4.4 50.8
	vienna 16.4 48.2  prague 14.4 50.1  lyon 4.8 45.8  marseille 5.4 43.3  barcelona 2.2 41.4
	madrid -3.7 40.4  bordeaux -0.6 44.8  warsaw 21.0 52.2  copenhagen 12.6 55.7  budapest 19.0 47.5
	rome 12.5 41.9  stockholm 18.1 59.3  oslo 10.8 59.9  dublin -6.3 53.3  manchester -2.2 53.5
	lisbon -9.1 38.7  zagreb 16.0 45.8  belgrade 20.5 44.8  krakow 19.9 50.1  helsinki 24.9 60.2
	riga 24.1 56.9  vilnius 25.3 54.7  bucharest 26.1 44.4  sofia 23.3 42.7  athens 23.7 38.0
	porto -8.6 41.2  bilbao -2.9 43.3  valencia -0.4 39.5  seville -6.0 37.4  nantes -1.6 47.2
	edinburgh -3.2 56.0  gothenburg 12.0 57.7  gdansk 18.6 54.4  venice 12.3 45.4  naples 14.3 40.9
	tirana 19.8 41.3  istanbul 29.0 41.0  cluj 23.6 46.8  lviv 24.0 49.8  stavanger 5.7 59.0`)

// place is a node's position in kilometres.
type place struct{ x, y float64 }

func (p place) distance(q place) float64 { return math.Hypot(p.x-q.x, p.y-q.y) }

// newNetwork makes up a backbone. Up to 50 nodes are cities. More have no positions, as in a network that is only learned.
func newNetwork(nodes int) *topology.Topology {
	t, places := &topology.Topology{}, make([]place, nodes)
	random := rand.New(rand.NewPCG(1, 1))
	for i := range nodes {
		node := topology.Node{Name: fmt.Sprintf("r%d", i+1), RouterID: netip.AddrFrom4([4]byte{198, 18, byte((i + 1) >> 8), byte(i + 1)}), NodeSID: uint32(16001 + i)}
		if at := &node.Position; nodes <= len(cities)/3 {
			_, _ = fmt.Sscan(strings.Join(cities[3*i:3*i+3], " "), &node.Name, &at.X, &at.Y)
			places[i] = place{73 * at.X, 111 * at.Y}
		} else {
			columns := int(1.2 * math.Sqrt(float64(nodes)))
			places[i] = place{100*float64(i%columns) + 140*random.Float64(), 100*float64(i/columns) + 140*random.Float64()}
		}
		t.Nodes = append(t.Nodes, node)
	}
	address := netip.MustParseAddr("198.19.0.0")
	for i, ends := range neighbours(places) {
		km, bandwidth := places[ends[0]].distance(places[ends[1]]), uint64(400e9)
		if km > 480 || i%5 == 4 {
			bandwidth = 200e9
		}
		t.Links = append(t.Links, topology.Link{
			A: t.Nodes[ends[0]].Name, B: t.Nodes[ends[1]].Name, Bandwidth: &bandwidth, Delay: time.Duration(1+km) * 5 * time.Microsecond,
			// Coarse metrics, as operators choose them, give equal-cost routes.
			IGPMetric: 10 + 10*uint32(km/450), TEMetric: 1 + uint32(km),
			AAddress: address, BAddress: address.Next(), ASID: uint32(24000 + 2*i), BSID: uint32(24001 + 2*i),
		})
		address = address.Next().Next()
	}
	return t
}

// neighbours joins each node to its two nearest, and to any other near one that has no third node between.
func neighbours(places []place) (links [][2]int) {
	const candidates = 10
	others := make([]int, len(places))
	for i := range others {
		others[i] = i
	}
	for a, here := range places {
		far := make([]float64, len(places))
		for i, p := range places {
			far[i] = here.distance(p)
		}
		slices.SortFunc(others, func(x, y int) int { return cmp.Compare(far[x], far[y]) })
		near := others[1:min(len(others), 1+candidates)]
		for rank, b := range near {
			middle := place{(here.x + places[b].x) / 2, (here.y + places[b].y) / 2}
			if rank < 2 || !slices.ContainsFunc(near[:rank], func(c int) bool { return middle.distance(places[c]) < far[b]/2 }) {
				links = append(links, [2]int{min(a, b), max(a, b)})
			}
		}
	}
	slices.SortFunc(links, func(x, y [2]int) int { return slices.Compare(x[:], y[:]) })
	return slices.Compact(links)
}
