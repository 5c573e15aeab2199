package te_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

func TestTheTailEndsSIDServesOnEqualCostRoutes(t *testing.T) {
	diamonds := ""
	for i := range 5 {
		diamonds += fmt.Sprintf("m%d-u%[1]d-m%d m%[1]d-l%[1]d-m%d ", i, i+1)
	}
	for _, c := range []struct {
		*draft
		from, to string
	}{{drawn(diamonds), "m0", "m5"}, {grid(8, 8, one), "n0", "n63"}} {
		for _, metric := range metrics {
			q := c.query(c.from, c.to, pcep.SetupSR)
			q.MSD, q.Metric = 4, metric
			p, err := c.network().Search(t.Context(), q)
			if want := labels(500_000 + uint32(q.To)); err != nil || !slices.Equal(p.ERO, want) || len(p.Shares) != len(c.links)/2 {
				t.Errorf("to %s by %s: %v on %d links: %v", c.to, metric, p.ERO, len(p.Shares), err)
			}
		}
	}
}

func TestEqualCostRoutesNeedOnlyTheirShareOfBandwidth(t *testing.T) {
	d := drawn("a-b-d a-c-d")
	for i := range d.links {
		d.links[i].Bandwidth = new(uint64(10e9))
	}
	n, q := d.network(), d.query("a", "d", pcep.SetupSR)
	q.Bandwidth, q.Booked = 12e9, func(ted.LinkIndex) float64 { return 4e9 }
	if p, err := n.Search(t.Context(), q); err != nil || len(p.Shares) != 4 || p.Starved {
		t.Errorf("6G on each branch: %+v, %v", p, err)
	}
	q.Bandwidth = 13e9
	_, err := n.Search(t.Context(), q)
	if none, ok := errors.AsType[*te.NoPath](err); !ok || none.Obstacle != te.NoBandwidth || !none.Starved {
		t.Errorf("6.5G on each branch: %#v", err)
	}
	if rounded := float64(float32(1.1e9/8)) * 8; !te.Fits(10*rounded, new(uint64(11e9))) || te.Fits(10.001e9, new(uint64(10e9))) {
		t.Error("Fits must allow for a float32's rounding, and no more")
	}
}

func TestLinksOfOneLANShareTheirBandwidth(t *testing.T) {
	d := drawn("a-b-d a-c-d")
	for _, l := range []int{0, 4} {
		d.links[l].Interface, d.links[l].Bandwidth = 1, new(uint64(10))
	}
	q := d.query("a", "d", pcep.SetupSR)
	if q.Bandwidth = 12; found(t, d.network(), q) != "NoBandwidth" {
		t.Error("12 bit/s left by an interface of 10")
	}
}

func TestEachObstacleIsNamed(t *testing.T) {
	for want, spoil := range map[string]func(*draft, *te.Query){
		"a-b-c":           func(*draft, *te.Query) {},
		"NoBandwidth":     func(d *draft, q *te.Query) { d.links[2].Bandwidth, q.Bandwidth = new(uint64(1)), 2 },
		"OutOfBounds":     func(_ *draft, q *te.Query) { q.Max.Delay = time.Nanosecond },
		"TooManySIDs":     func(d *draft, q *te.Query) { d.nodes[2].PrefixSIDs, q.MSD = nil, 1 },
		"WrongProtection": func(d *draft, q *te.Query) { d.nodes[2].PrefixSIDs, q.Protection = nil, topology.ProtectionMandatory },
		"WrongAffinities": func(_ *draft, q *te.Query) { q.IncludeAny = 1 },
		"Excluded":        func(_ *draft, q *te.Query) { q.ExcludeLinks = [][2]string{{"b", "a"}} },
		"MissedWaypoint":  func(_ *draft, q *te.Query) { q.Waypoints = []topology.Waypoint{{Node: "c", Strict: true}} },
		"NoDelay":         func(d *draft, q *te.Query) { d.links[0].Delay, q.Metric = 0, topology.Delay },
		"NoSIDs":          func(d *draft, _ *te.Query) { d.nodes[2].PrefixSIDs, d.links[2].AdjacencySIDs = nil, nil },
		"Overloaded":      func(d *draft, _ *te.Query) { d.nodes[1].Overload = true },
		"Disconnected":    func(d *draft, _ *te.Query) { d.links = d.links[:2] },
	} {
		d := drawn("a-b-c")
		q := d.query("a", "c", pcep.SetupSR)
		if spoil(d, &q); found(t, d.network(), q) != want {
			t.Errorf("%s, want %s", found(t, d.network(), q), want)
		}
	}
}

func TestXRO(t *testing.T) {
	d := drawn("a-b-z a-c-z:2 a-d-z:3")
	d.links[0].SRLGs, d.links[7].SRLGs, d.links[1].LocalID = []uint32{7}, []uint32{7}, 9
	prefix := func(a netip.Addr, bits int, attribute uint8) pcep.Subobject {
		return pcep.PrefixHop{Prefix: netip.PrefixFrom(a, bits), Flags: attribute}
	}
	n, q := d.network(), d.query("a", "z", pcep.SetupRSVP)
	for _, c := range []struct {
		hop  pcep.Hop
		want string
	}{
		{pcep.Hop{Subobject: prefix(ipv4(16, 1), 32, 0)}, "a-c-z"},
		{pcep.Hop{Subobject: prefix(ipv4(16, 1), 32, 1)}, "a-c-z"},
		{pcep.Hop{Subobject: prefix(ipv4(16, 1), 32, 2)}, "a-d-z"},
		{pcep.Hop{Subobject: prefix(ipv4(16, 5), 29, 0)}, "a-d-z"},
		{pcep.Hop{Subobject: pcep.SRLGHop(7)}, "a-d-z"},
		{pcep.Hop{Subobject: pcep.UnnumberedHop{RouterID: ipv4(0, 1), InterfaceID: 9, Attribute: 2}}, "a-d-z"},
		{pcep.Hop{Subobject: prefix(ipv4(16, 0), 32, 1)}, "Excluded"},
		{pcep.Hop{Subobject: prefix(ipv4(16, 0), 32, 1), Loose: true}, "a-b-z"},
		{pcep.Hop{Subobject: prefix(ipv4(0, 1), 32, 1), Loose: true}, "a-c-z"},
	} {
		if q.XRO = []pcep.Hop{c.hop}; found(t, n, q) != c.want {
			t.Errorf("%+v: %s, want %s", c.hop, found(t, n, q), c.want)
		}
	}
	best, _ := n.Search(t.Context(), q)
	if current := n.Follow(q.From, strict(ipv4(0, 1), ipv4(0, 2))); n.Check(q, current) != nil || !n.Better(q, best, current) || n.Optimal(q, current) {
		t.Error("a desired exclusion breaks no route, but is worth a move")
	}
}

// largeXRO is 4 KB of prefixes, each of which covers every link of 300 nodes.
func largeXRO() (*te.Network, te.Query) {
	d := grid(20, 15, one)
	q := d.query("n0", "n299", pcep.SetupSR)
	for i := range 500 {
		q.XRO = append(q.XRO, pcep.Hop{Loose: i%2 == 0, Subobject: pcep.PrefixHop{Prefix: netip.PrefixFrom(ipv4(16, i), i%16), Flags: uint8(i % 3)}})
	}
	return d.network(), q
}

func TestALargeXROCostsLittle(t *testing.T) {
	n, q := largeXRO()
	if allocations := testing.AllocsPerRun(1, func() {
		if got := found(t, n, q); got != "Excluded" {
			t.Error(got)
		}
	}); allocations > 500 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestIRO(t *testing.T) {
	d := drawn("a-b-z a-c-z:2 a-c:5 b-c:9 b-x")
	loose := func(hops []pcep.Hop) []pcep.Hop { hops[0].Loose = true; return hops }
	n := d.network()
	for _, c := range []struct {
		iro      []pcep.Hop
		rsvp, sr string
		cost     uint64
	}{
		{loose(strict(ipv4(0, 3))), "a-c-z", "a-c-z", 4},
		{strict(ipv4(0, 3), ipv4(0, 1)), "a-c-b-z", "a-c-b-z", 12},
		{strict(ipv4(16, 8), ipv4(16, 9)), "a-c-z", "a-c-z", 7},
		// Only a SID list can go to a spur and back.
		{loose(strict(ipv4(0, 4))), "MissedWaypoint", "a-b-x-b-z", 4},
		{strict(ipv4(0, 4)), "MissedWaypoint", "MissedWaypoint", 0},
		{loose(strict(ipv4(0, 99))), "MissedWaypoint", "MissedWaypoint", 0},
	} {
		q := d.query("a", "z", pcep.SetupRSVP)
		q.IRO = c.iro
		rsvp := found(t, n, q)
		q.Setup = pcep.SetupSR
		if p, _ := n.Search(t.Context(), q); rsvp != c.rsvp || found(t, n, q) != c.sr || p.Costs.IGP != c.cost {
			t.Errorf("%v: %s and %s at %d", c.iro, rsvp, found(t, n, q), p.Costs.IGP)
		}
		if got := obstacleOf(n.Check(q, n.Follow(q.From, labels(500_002)))); got != "MissedWaypoint" {
			t.Errorf("%v: the shortest path is %s", c.iro, got)
		}
	}
	p, err := n.Through(t.Context(), d.query("a", "z", pcep.SetupSR), []int32{0, 1, 3, 2})
	if err != nil || !slices.Equal(n.NodeNames(p.Route), []string{"a", "b", "c", "z"}) {
		t.Errorf("an explicit path: %v, %v", n.NodeNames(p.Route), err)
	}
}

// tradeOffs has exponentially many paths of which none is better than another by both metrics.
func tradeOffs() (*te.Network, te.Query) {
	r, d := rand.New(rand.NewPCG(1, 1)), numbered(41)
	var total uint64
	for i := range int32(40) {
		w := 2 + r.Uint32N(1<<24)
		d.join(i, i+1, 1)
		d.join(i, i+1, 1)
		d.links[4*i].IGPMetric, d.links[4*i+2].TEMetric, total = w, w, total+uint64(w)
	}
	return d.network(), te.Query{To: 40, Constraints: topology.Constraints{Max: topology.Costs{TE: total / 2}}}
}

// endsLater is a context that ends once a search has asked about it a few times.
type endsLater struct {
	context.Context
	asked int
}

func (c *endsLater) Err() error {
	if c.asked++; c.asked > 3 {
		return context.Canceled
	}
	return nil
}

func TestAHardSearchGivesUpOrIsCancelled(t *testing.T) {
	n, q := tradeOffs()
	if _, err := n.Search(&endsLater{Context: t.Context()}, q); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
	if got := found(t, n, q); got != "TooHard" {
		t.Error(got)
	}
}
