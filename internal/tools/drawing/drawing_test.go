package drawing

import (
	"encoding/xml"
	"fmt"
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

func network(nodes int, links ...[2]int) *topology.Topology {
	t := &topology.Topology{}
	for n := range nodes {
		t.Nodes = append(t.Nodes, topology.Node{Name: strconv.Itoa(n)})
	}
	for _, ends := range links {
		t.Links = append(t.Links, topology.Link{A: strconv.Itoa(ends[0]), B: strconv.Itoa(ends[1]), Bandwidth: new(uint64(100e9))})
	}
	return t
}

func TestNoNodeHidesAnother(t *testing.T) {
	leaves := network(4, [2]int{0, 1}, [2]int{1, 2}, [2]int{1, 3})
	leaves.Nodes[0].Position, leaves.Nodes[1].Position = topology.Position{Y: 50}, topology.Position{X: 10, Y: 52}
	oneCity := network(30, [2]int{0, 1})
	for i := range oneCity.Nodes[:25] {
		oneCity.Nodes[i].Position = topology.Position{X: 8.5, Y: 47.4}
	}
	var spokes [][2]int
	for n := 1; n < 300; n++ {
		spokes = append(spokes, [2]int{0, n})
	}
	for name, topo := range map[string]*topology.Topology{
		"leaves": leaves, "one city": oneCity, "a star": network(300, spokes...), "no links": network(40), "empty": network(0),
	} {
		points := Layout(topo)
		for i, p := range points {
			if math.IsNaN(p.X+p.Y) || slices.ContainsFunc(points[:i], func(q Point) bool { return p.distance(q) < gap }) {
				t.Fatalf("%s: node %d is at %v", name, i, p)
			}
		}
		if !slices.Equal(points, Layout(topo)) {
			t.Errorf("%s: a second layout differs", name)
		}
	}
	if p := Layout(leaves); p[1].X <= p[0].X || p[1].Y >= p[0].Y {
		t.Errorf("node 1 is north-east of node 0, and is drawn at %v", p[:2])
	}
}

func TestAGridIsUnfolded(t *testing.T) {
	const width, height = 40, 25
	var links [][2]int
	for n := range width * height {
		if n%width > 0 {
			links = append(links, [2]int{n - 1, n})
		}
		if n >= width {
			links = append(links, [2]int{n - width, n})
		}
	}
	p := Layout(network(width*height, links...))
	// In a fold, squares turn the other way round.
	turn := func(n int) bool {
		return (p[n+1].X-p[n].X)*(p[n+width].Y-p[n].Y) > (p[n+1].Y-p[n].Y)*(p[n+width].X-p[n].X)
	}
	for n := range width * (height - 1) {
		if n%width < width-1 && turn(n) != turn(0) {
			t.Fatalf("the grid is folded at node %d", n)
		}
	}
	if across, down := math.Abs(p[width-1].X-p[0].X), math.Abs(p[width-1].Y-p[0].Y); across < 30 || down > 3 {
		t.Errorf("the long side runs %.1f across and %.1f down", across, down)
	}
}

func TestSVGShowsLoadAndTheLSP(t *testing.T) {
	topo := network(3, [2]int{0, 1}, [2]int{1, 2}, [2]int{2, 0})
	const hostile = `<script>&"`
	topo.Nodes[2].Name, topo.Links[1].B, topo.Links[2].A = hostile, hostile, hostile
	var drawing struct {
		Paths []struct {
			Class  string `xml:"class,attr"`
			Stroke string `xml:"stroke,attr"`
		} `xml:"path"`
		Texts []string `xml:"text"`
	}
	err := xml.Unmarshal([]byte(SVG(admin.Network{Topology: *topo, Booked: [][2]uint64{{0, 95e9}, {1e9, 0}, {}}, LSPLinks: []int{1}})), &drawing)
	if got := fmt.Sprint(drawing.Paths[:4]); err != nil || got != "[{link #d1342f} {lsp #2f6fed} {link #2e9e6b} {link #b8bec6}]" || drawing.Texts[2] != hostile {
		t.Errorf("%s and %q: %v", got, drawing.Texts, err)
	}
}
