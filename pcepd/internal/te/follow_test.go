package te_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

func TestFollow(t *testing.T) {
	// Links 0, 2, 4, 6 and 8 lead from a to b, b to d, a to c, c to d and d to e. b and c share anycast index 50.
	d := drawn("a-b-d a-c-d d-e")
	for _, node := range []int{1, 3} {
		d.nodes[node].PrefixSIDs = append(d.nodes[node].PrefixSIDs, ted.PrefixSID{Value: 50})
	}
	d.links[8].Local, d.links[8].Remote, d.links[8].LocalID, d.links[8].RemoteID = nil, nil, 3, 4
	hop := func(s pcep.Subobject) []pcep.Hop { return []pcep.Hop{{Subobject: s}} }
	toD := strict(ipv4(0, 1), ipv4(0, 2))
	n := d.network()
	for name, c := range map[string]struct {
		hops []pcep.Hop
		want string
	}{
		"router IDs":              {toD, "[{0 1} {2 1}] 2 <nil>"},
		"far interfaces":          {strict(ipv4(16, 1), ipv4(16, 3)), "[{0 1} {2 1}] 2 <nil>"},
		"both ends of each link":  {strict(ipv4(16, 0), ipv4(16, 1), ipv4(16, 2), ipv4(16, 3), ipv4(0, 2)), "[{0 1} {2 1}] 2 <nil>"},
		"strict, not a neighbour": {strict(ipv4(0, 1), ipv4(0, 4)), "[{0 1}] 1 strict hop e is no neighbour of b"},
		"loose":                   {[]pcep.Hop{{Loose: true, Subobject: toD[1].Subobject}}, "[{0 0.5} {4 0.5} {2 0.5} {6 0.5}] 2 <nil>"},
		"unnumbered, near end":    {slices.Concat(toD, hop(pcep.UnnumberedHop{RouterID: ipv4(0, 2), InterfaceID: 3})), "[{0 1} {2 1} {8 1}] 4 <nil>"},
		"unnumbered, gone":        {slices.Concat(toD, hop(pcep.UnnumberedHop{RouterID: ipv4(0, 4), InterfaceID: 5})), "[{0 1} {2 1}] 2 e has no interface 5"},
		"an index":                {hop(pcep.SRHop{SID: 3}), "[{4 1}] 3 <nil>"},
		"an unknown index":        {hop(pcep.SRHop{SID: 99}), "[] 0 no prefix has SID index 99"},
		"a NAI alone":             {hop(pcep.SRHop{NoSID: true, NAI: pcep.NAI{Type: pcep.NAIIPv4Node, Local: ipv4(0, 3)}}), "[{4 1}] 3 <nil>"},
		"another node's label":    {labels(24002), "[] 0 a has no label 24002"},
		"anycast":                 {labels(500_050), "[{0 0.5} {4 0.5}] -1 <nil>"},
		"anycast, and on":         {labels(500_050, 500_004), "[{0 0.5} {4 0.5} {2 0.5} {8 1} {6 0.5}] 4 <nil>"},
		"a distant End.X":         {hop(pcep.SRv6Hop{SID: ipv6(1, 2)}), "[{0 1} {2 1}] 2 <nil>"},
	} {
		route := n.Follow(0, c.hops)
		if got := fmt.Sprint(route.Shares, route.End, route.Lost); got != c.want {
			t.Errorf("%s: %s, want %s", name, got, c.want)
		}
		if route.Lost != nil && obstacleOf(n.Check(te.Query{To: route.End}, route)) != "Broken" {
			t.Errorf("%s: the route is not broken", name)
		}
		traffic, load, want := n.NewTraffic(), make([]float64, len(d.links)), make([]float64, len(d.links))
		traffic.Add(0, c.hops, 8)
		for _, share := range route.Shares {
			want[share.Link] = 8 * share.Fraction
		}
		if traffic.AddTo(load); !slices.Equal(load, want) {
			t.Errorf("%s: a load of %v, want %v", name, load, want)
		}
	}
}

func TestParallelLinksWithoutAddressesOrSIDs(t *testing.T) {
	d := drawn("a-b a-b")
	for i := range d.links {
		d.links[i].Local, d.links[i].Remote, d.links[i].AdjacencySIDs = nil, nil, nil
	}
	d.links[0].Affinities = 1
	// Neither a node SID nor a router ID can keep the traffic off the first link.
	q := te.Query{To: 1}
	q.ExcludeAny = 1
	for _, q.Setup = range []pcep.SetupType{pcep.SetupSR, pcep.SetupRSVP} {
		if got := found(t, d.network(), q); got != "WrongAffinities" {
			t.Errorf("%v: %s", q.Setup, got)
		}
	}
	d.links[2].LocalID, d.links[2].RemoteID = 1, 2
	p, err := d.network().Search(t.Context(), q)
	if want := (pcep.UnnumberedHop{RouterID: ipv4(0, 1), InterfaceID: 2}); err != nil || p.ERO[0].Subobject != want {
		t.Errorf("with interface IDs: %v, %v", p.ERO, err)
	}
}
