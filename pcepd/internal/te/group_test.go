package te_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// footprint names all that a member's branches use, but for the nodes that are ends of both members.
func (o *oracle) footprint(q, other *te.Query, branches []branch, d ted.Diversity) map[string]bool {
	used := map[string]bool{}
	for l := range loads(branches) {
		used[fmt.Sprint("link", l/2)] = true
		for _, node := range []int32{int32(o.from(l)), int32(o.to(l))} {
			if common := (node == q.From || node == q.To) && (node == other.From || node == other.To); d&ted.NodeDiverse != 0 && !common {
				used[fmt.Sprint("node", node)] = true
			}
		}
		for _, srlg := range slices.Concat(o.links[l].SRLGs, o.links[l^1].SRLGs) {
			if d&ted.SRLGDiverse != 0 {
				used[fmt.Sprint("srlg", srlg)] = true
			}
		}
	}
	return used
}

func overlap(a, b map[string]bool) bool {
	for name := range a {
		if b[name] {
			return true
		}
	}
	return false
}

// bestPair tries every path of one member with every path of the other. It returns 0 if no two are disjoint.
func (o *oracle) bestPair(g te.Group) (best uint64) {
	type option struct {
		cost uint64
		uses map[string]bool
	}
	var options [2][]option
	for i, m := range g.Members {
		o.every(&m.Query, func(branches []branch, _ int) {
			if o.permits(&m.Query, branches, true) {
				options[i] = append(options[i], option{o.worst(branches, m.Metric), o.footprint(&m.Query, &g.Members[1-i].Query, branches, g.Diversity)})
			}
		})
		if slices.SortFunc(options[i], func(a, b option) int { return int(a.cost) - int(b.cost) }); m.First && len(options[i]) > 0 {
			least := options[i][0].cost
			options[i] = slices.DeleteFunc(options[i], func(o option) bool { return o.cost > least })
		}
	}
	for _, a := range options[0] {
		for _, b := range options[1] {
			if (best == 0 || a.cost+b.cost < best) && !overlap(a.uses, b.uses) {
				best = a.cost + b.cost
			}
		}
	}
	return best
}

func randomPair(r *rand.Rand, d *draft) te.Group {
	q := randomQuery(r, d)
	q.Metric, q.MSD, q.Waypoints = metrics[r.IntN(4)], 2+r.IntN(2), nil
	g := te.Group{Members: []te.Member{{Query: q, First: r.IntN(6) == 0}, {Query: q}}, Strict: true}
	g.Diversity = []ted.Diversity{1, 1, 2, 2, 4, 6}[r.IntN(6)]
	other, ends := &g.Members[1], r.Perm(len(d.nodes))
	switch r.IntN(4) {
	case 0:
		other.From, other.To = int32(ends[0]), int32(ends[1])
	case 1:
		other.From = int32(slices.DeleteFunc(ends, func(n int) bool { return n == int(q.To) })[0])
	case 2:
		other.Query = randomQuery(r, d)
		other.Metric, other.MSD = metrics[r.IntN(4)], 2
	}
	return g
}

func TestDisjointPairsAreTheBestThatBruteForceFinds(t *testing.T) {
	pairs := 0
	for seed := range *seeds {
		r := rand.New(rand.NewPCG(seed, 3))
		d := random(r, 7, 12)
		if seed%2 == 0 {
			d.roughen(r)
		}
		o, n, g := newOracle(d), d.network(), randomPair(r, d)
		if seed%3 == 0 {
			n.WithoutCache()
		}
		want := o.bestPair(g)
		placed, err := n.Place(t.Context(), g)
		if err != nil || (placed[0].Err == nil && placed[1].Err == nil) != (want > 0) || obstacleOf(placed[1].Err) == "TooHard" {
			t.Fatalf("seed %d: %+v: %+v (%v), and the best costs %d", seed, g, placed, err, want)
		} else if want == 0 {
			continue
		}
		var cost uint64
		var uses [2]map[string]bool
		for i, m := range g.Members {
			branches := o.verify(t, seed, n, &m.Query, placed[i].Path)
			cost, uses[i] = cost+o.worst(branches, m.Metric), o.footprint(&m.Query, &g.Members[1-i].Query, branches, g.Diversity)
			g.Members[i].Current = placed[i].ERO
		}
		if cost != want || overlap(uses[0], uses[1]) || placed[1].Achieved != g.Diversity {
			t.Fatalf("seed %d: %+v: %v cost %d, and the best costs %d", seed, g, uses, cost, want)
		}
		if again, _ := n.Place(t.Context(), g); !again[0].Kept || !again[1].Kept {
			t.Fatalf("seed %d: the pair would move again: %+v", seed, again)
		}
		pairs++
	}
	if pairs < int(*seeds)/4 {
		t.Errorf("only %d networks had a pair", pairs)
	}
}

// settle moves one member at a time, as instances would, and returns each move.
func settle(t *testing.T, n *te.Network, g *te.Group) (moves []string) {
	t.Helper()
	for range 20 {
		placed, err := n.Place(t.Context(), *g)
		if err != nil {
			t.Fatal(err)
		}
		i := slices.IndexFunc(placed, func(p te.Placement) bool { return p.Err == nil && !p.Kept && !p.Wait })
		if i >= 0 {
			g.Members[i].Current, moves = placed[i].ERO, append(moves, strings.Join(n.NodeNames(placed[i].Route), "-"))
			continue
		}
		for _, p := range placed {
			if p.Wait {
				t.Fatalf("after %v, a member waits for ever", moves)
			} else if p.Err != nil {
				moves = append(moves, obstacleOf(p.Err))
			}
		}
		return moves
	}
	t.Fatalf("the group does not come to rest: %v", moves)
	return nil
}

func TestGroupsComeToRestAfterAnyChange(t *testing.T) {
	for seed := range *seeds / 4 {
		r := rand.New(rand.NewPCG(seed, 4))
		d := random(r, 8, 16)
		g := randomPair(r, d)
		if g.Strict = r.IntN(2) == 0; r.IntN(2) == 0 {
			g.Members = append(g.Members, g.Members[1])
		}
		n := d.network()
		outage := topology.Outage{Nodes: []string{d.nodes[r.IntN(8)].Name}}
		for _, n := range []*te.Network{n, n.Without(outage), n, n.After(outage), n} {
			if moves := settle(t, n, &g); len(moves) > 2*len(g.Members) {
				t.Fatalf("seed %d: %v", seed, moves)
			}
		}
	}
}

// The networks of RFC 8800 section 5.5.
const (
	figure4 = "pe1-r1-r3-r4-r2-pe2 r1-r2:10 pe3-r3 r4-pe4 pe3-r5 r5-r6:10 r6-pe4"
	figure5 = "pe1-r1-r3-r4-r2-pe2 r1-r2:10 pe3-r3 r4-pe4 r1-r4:2"
)

func TestGroups(t *testing.T) {
	r5 := topology.Outage{Nodes: []string{"r5"}}
	for name, c := range map[string]struct {
		network, ends string
		// first is placed alone before the second member comes.
		first  te.Member
		change func(*te.Network) *te.Network
		loose  bool
		want   string
	}{
		"a first LSP that blocks the second moves first": {network: figure4, want: "pe1-r1-r2-pe2 pe3-r3-r4-pe4"},
		"shortest first":             {network: figure4, first: te.Member{First: true}, want: "pe3-r5-r6-pe4"},
		"a member that cannot move":  {network: figure4, first: te.Member{Fixed: true}, want: "pe3-r5-r6-pe4"},
		"shortest first, no room":    {network: figure4, first: te.Member{First: true}, change: func(n *te.Network) *te.Network { return n.After(r5) }, want: "NotDisjoint"},
		"best effort, no room":       {network: figure4, first: te.Member{First: true}, change: func(n *te.Network) *te.Network { return n.After(r5) }, loose: true, want: "pe3-r3-r4-pe4"},
		"shortest first, equal cost": {network: figure5, first: te.Member{First: true}, want: "pe1-r1-r4-r2-pe2 pe3-r3-r4-pe4"},
		"best effort shares only the one link": {
			network: "a-b-c-z b-d-z:5", ends: "a z a z", loose: true, want: "a-b-d-z",
		},
		"the shortest path is a trap": {network: "a-b-c-z a-c:3 b-z:3", ends: "a z a z", want: "a-b-z a-c-z"},
	} {
		d, ends := drawn(c.network), strings.Fields(c.ends+" pe1 pe2 pe3 pe4")
		n := d.network()
		c.first.Query = d.query(ends[0], ends[1], pcep.SetupSR)
		alone, _ := n.Search(t.Context(), c.first.Query)
		c.first.Current = alone.ERO
		g := te.Group{Members: []te.Member{c.first, {Query: d.query(ends[2], ends[3], pcep.SetupSR)}}, Diversity: ted.LinkDiverse, Strict: !c.loose}
		if c.change != nil {
			n = c.change(n)
		}
		if got := strings.Join(settle(t, n, &g), " "); got != c.want {
			t.Errorf("%s: %s, want %s", name, got, c.want)
		}
	}
}

func TestMaintenanceNeverCostsAGroupItsDisjointness(t *testing.T) {
	d := drawn("a-b-z a-c-z:2")
	n, q := d.network(), d.query("a", "z", pcep.SetupSR)
	for _, strict := range []bool{true, false} {
		g := te.Group{Members: []te.Member{{Query: q}, {Query: q}}, Diversity: ted.NodeDiverse, Strict: strict}
		settle(t, n, &g)
		if got := settle(t, n.Without(topology.Outage{Links: [][2]string{{"z", "b"}}}), &g); !slices.Equal(got, []string{"InMaintenance"}) {
			t.Errorf("strict=%v: %v", strict, got)
		}
	}
}

func TestLinksOfOneLANAreNotDisjoint(t *testing.T) {
	d := drawn("a-b a-c a-d b-c b-d c-d")
	for l := range d.links {
		d.links[l].Interface = 100 + d.links[d.from(l)].ID
	}
	g := te.Group{Members: []te.Member{{Query: te.Query{From: 0, To: 1}}, {Query: te.Query{From: 2, To: 3}}}, Diversity: ted.LinkDiverse, Strict: true}
	if got := settle(t, d.network(), &g); !slices.Equal(got, []string{"a-b", "NotDisjoint"}) {
		t.Error(got)
	}
}

// Paths between opposite corners of a grid must cross, but no quick argument shows it.
func TestGivingUpIsToldFromNoneExists(t *testing.T) {
	for size, want := range map[int]string{3: "NotDisjoint", 12: "TooHard"} {
		last := int32(size*size - 1)
		g := te.Group{Diversity: ted.NodeDiverse, Strict: true, Members: []te.Member{
			{Query: te.Query{From: 0, To: last}}, {Query: te.Query{From: int32(size - 1), To: last + 1 - int32(size)}},
		}}
		if placed, err := grid(size, size, one).network().Place(t.Context(), g); err != nil || placed[0].Err != nil || obstacleOf(placed[1].Err) != want {
			t.Errorf("%d by %[1]d: %+v, %v", size, placed, err)
		}
	}
}
