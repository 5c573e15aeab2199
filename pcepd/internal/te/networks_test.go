package te_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/settings/resolve"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/internal/tools/topofile"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// draft is a network that a test can still change. Node i has SID index i, and link l has label 24000+l.
type draft struct {
	nodes []ted.Node
	links []ted.Link
}

func ipv4(prefix byte, i int) netip.Addr {
	return netip.AddrFrom4([4]byte{10, prefix + byte(i>>16), byte(i >> 8), byte(i)})
}

func ipv6(prefix byte, i int) netip.Addr {
	return netip.AddrFrom16([16]byte{0x20, 1, 0xd, 0xb8, 0, prefix, 13: byte(i >> 16), byte(i >> 8), byte(i)})
}

func (d *draft) node(name string) int32 {
	for i := range d.nodes {
		if d.nodes[i].Name == name {
			return int32(i)
		}
	}
	return d.addNode(name)
}

func (d *draft) addNode(name string) int32 {
	i := len(d.nodes)
	d.nodes = append(d.nodes, ted.Node{
		ID: ted.NodeID(i + 1), Name: name, RouterID: ipv4(0, i), SRGB: []topology.LabelRange{{First: 500_000, Last: 599_999}},
		PrefixSIDs: []ted.PrefixSID{{Value: uint32(i)}}, EndSIDs: []ted.SRv6SID{{SID: ipv6(0, i), Behavior: 1}},
	})
	return int32(i)
}

func numbered(nodes int) *draft {
	d := &draft{}
	for i := range nodes {
		d.addNode(fmt.Sprint("n", i))
	}
	return d
}

// join adds both directions of a link. Each has its index with the lowest bit flipped as its reverse.
func (d *draft) join(a, b int32, metric uint32) {
	for _, ends := range [][2]int32{{a, b}, {b, a}} {
		l := len(d.links)
		d.links = append(d.links, ted.Link{
			ID: ted.LinkID(l + 1), Reverse: ted.LinkID(l^1) + 1, From: ted.NodeID(ends[0] + 1), To: ted.NodeID(ends[1] + 1),
			Local: []netip.Addr{ipv4(16, l)}, Remote: []netip.Addr{ipv4(16, l^1)}, IGPMetric: metric, TEMetric: metric, Delay: time.Millisecond,
			AdjacencySIDs: []ted.AdjacencySID{{Label: uint32(24000 + l)}}, EndXSIDs: []ted.SRv6SID{{SID: ipv6(1, l), Behavior: 5}},
		})
	}
}

// drawn reads chains of links such as "a-b-c", which have metric 1, and "a-d:10".
func drawn(text string) *draft {
	d := &draft{}
	for chain := range strings.FieldsSeq(text) {
		chain, written, _ := strings.Cut(chain, ":")
		metric := uint32(1)
		_, _ = fmt.Sscan(written, &metric)
		names := strings.Split(chain, "-")
		for i := 1; i < len(names); i++ {
			d.join(d.node(names[i-1]), d.node(names[i]), metric)
		}
	}
	return d
}

func (d *draft) network() *te.Network { return te.NewNetwork(ted.NewGraph(1, d.nodes, d.links)) }

func (d *draft) query(from, to string, setup pcep.SetupType) te.Query {
	return te.Query{From: d.node(from), To: d.node(to), Setup: setup}
}

func grid(width, height int, metric func() uint32) *draft {
	d := numbered(width * height)
	for i := range width * height {
		for _, j := range []int{i + 1, i + width} {
			if j < width*height && (j != i+1 || j%width != 0) {
				d.join(int32(i), int32(j), metric())
			}
		}
	}
	return d
}

func one() uint32 { return 1 }

// random has so few metrics that equal costs and parallel links are everywhere. Each direction has its own.
func random(r *rand.Rand, nodes, links int) *draft {
	d := numbered(nodes)
	for range links {
		a := r.IntN(nodes)
		d.join(int32(a), int32((a+1+r.IntN(nodes-1))%nodes), 1)
	}
	for i := range d.links {
		l := &d.links[i]
		l.IGPMetric, l.TEMetric, l.Delay = 1+r.Uint32N(2), 1+r.Uint32N(3), time.Duration(1+r.IntN(3))*time.Millisecond
		l.Affinities, l.Bandwidth, l.SRLGs = 1<<r.IntN(10), new(1+r.Uint64N(100)), []uint32{r.Uint32N(uint32(3 * links))}
	}
	return d
}

// roughen gives a network what real ones have: differing SRGBs, missing SIDs, overload and areas.
func (d *draft) roughen(r *rand.Rand) *draft {
	for i := range d.nodes {
		node, first := &d.nodes[i], 100_000+1000*r.Uint32N(4)
		node.SRGB = []topology.LabelRange{{First: first, Last: first + 2}, {First: first + 500, Last: first + 999}}
		switch r.IntN(16) {
		case 0:
			node.SRGB = node.SRGB[:1]
		case 1:
			node.PrefixSIDs, node.EndSIDs = nil, nil
		case 2:
			node.Overload = true
		}
	}
	areas := r.IntN(4) == 0
	for i := range d.links {
		l := &d.links[i]
		l.AdjacencySIDs[0].Protected = r.IntN(2) == 0
		l.EndXSIDs[0].Protected = l.AdjacencySIDs[0].Protected
		if r.IntN(10) == 0 {
			l.AdjacencySIDs, l.EndXSIDs = nil, nil
		}
		if areas && i%2 == 0 {
			l.Areas = [][]uint32{{1}, {1}, {2}, {1, 2}}[r.IntN(4)]
			d.links[i+1].Areas = l.Areas
		}
	}
	return d
}

// published reads a network of the Internet Topology Zoo, which is not ours to publish.
func published(t testing.TB, file string) *draft {
	t.Helper()
	text, err := os.ReadFile("../../../../shared/topologies/" + file)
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
	d := &draft{}
	for _, link := range topo.Links {
		d.join(d.node(link.A), d.node(link.B), link.IGPMetric)
	}
	return d
}

func strict(addresses ...netip.Addr) (hops []pcep.Hop) {
	for _, a := range addresses {
		hops = append(hops, pcep.Hop{Subobject: pcep.PrefixHop{Prefix: netip.PrefixFrom(a, a.BitLen())}})
	}
	return hops
}

func labels(values ...uint32) (hops []pcep.Hop) {
	for _, label := range values {
		hops = append(hops, pcep.Hop{Subobject: pcep.SRLabel(label)})
	}
	return hops
}

func obstacleOf(err error) string {
	if none, ok := errors.AsType[*te.NoPath](err); ok {
		return none.Obstacle.String()
	} else if v, ok := errors.AsType[*te.Violation](err); ok {
		return v.Obstacle.String()
	}
	return fmt.Sprint(err)
}

// found returns a path's first branch, or the obstacle.
func found(t *testing.T, n *te.Network, q te.Query) string {
	t.Helper()
	path, err := n.Search(t.Context(), q)
	if err != nil {
		return obstacleOf(err)
	}
	return strings.Join(n.NodeNames(path.Route), "-")
}
