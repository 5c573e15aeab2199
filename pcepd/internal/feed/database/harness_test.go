package database_test

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/bgpls"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/internal/feed/feedtest"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

var (
	level1, level2 = igp{Protocol: bgpls.ISISLevel1}, igp{Protocol: bgpls.ISISLevel2}
	endOfRIB       = bgpls.Withdraw()
	errLost        = errors.New("lost")
	addr           = netip.MustParseAddr
)

// igp makes the routes of one domain. Router n is called rn, and has the router ID 192.0.2.n.
type igp ted.Domain

type route struct {
	bgpls.NLRI
	attribute bgpls.Attribute
	// more is TLVs that follow the attribute's.
	more []byte
}

func (r route) announce() []byte {
	return bgpls.Announce(append(r.attribute.Bytes(), r.more...), r.Bytes())
}
func (r route) withdraw() []byte { return bgpls.Withdraw(r.Bytes()) }

func (r route) with(change func(*route)) route {
	change(&r)
	return r
}

func routerID(n byte) netip.Addr { return netip.AddrFrom4([4]byte{192, 0, 2, n}) }

func (d igp) id(n byte) bgpls.IGPID {
	if bgpls.IsOSPF(d.Protocol) {
		return bgpls.IGPID(routerID(n).AsSlice())
	}
	return bgpls.IGPID([]byte{0, 0, 0, 0, 0, n})
}

func (d igp) node(n byte) route {
	return route{
		NLRI: bgpls.NLRI{Type: bgpls.NodeNLRI, Domain: ted.Domain(d), Local: d.id(n)},
		attribute: bgpls.Attribute{
			Name: fmt.Sprint("r", n), RouterIDs: []netip.Addr{routerID(n)}, SRGB: []topology.LabelRange{{First: 16000, Last: 23999}},
		},
	}
}

func (d igp) prefix(n byte, prefix string, sids ...bgpls.SID) route {
	r := route{NLRI: bgpls.NLRI{Type: bgpls.Prefix4NLRI, Domain: ted.Domain(d), Local: d.id(n), Prefix: netip.MustParsePrefix(prefix)}}
	if r.attribute.PrefixSIDs = sids; r.Prefix.Addr().Is6() {
		r.Type = bgpls.Prefix6NLRI
	}
	return r
}

func (d igp) bare(from, to bgpls.IGPID, metric uint32) route {
	return route{NLRI: bgpls.NLRI{Type: bgpls.LinkNLRI, Domain: ted.Domain(d), Local: from, Remote: to}, attribute: bgpls.Attribute{IGPMetric: &metric}}
}

// half leads from a to b. Router n has the address 10.low.high.n on it.
func (d igp) half(a, b byte) route {
	at := func(n byte) []netip.Addr { return []netip.Addr{netip.AddrFrom4([4]byte{10, min(a, b), max(a, b), n})} }
	return d.bare(d.id(a), d.id(b), 10).with(func(r *route) { r.LocalAddresses, r.RemoteAddresses = at(a), at(b) })
}

// network has the links between each two numbers, and their routers.
func (d igp) network(ends ...byte) (routes []route) {
	for pair := range slices.Chunk(ends, 2) {
		routes = append(routes, d.node(pair[0]), d.node(pair[1]), d.half(pair[0], pair[1]), d.half(pair[1], pair[0]))
	}
	return routes
}

// world is two instances. Feeds connect to the first, and tests look at the second.
type world struct {
	*feedtest.Cluster
	t           *testing.T
	owner, peer *feedtest.Instance
	// changes has each change that could move an LSP.
	changes []string
}

func newWorld(t *testing.T) *world {
	w := &world{Cluster: feedtest.New(1, "a", "b"), t: t}
	w.owner, w.peer = w.Start(), w.Start()
	w.peer.Changed = func(before, after *ted.Graph) {
		if c := ted.Compare(before, after); c.Better || len(c.Worse) > 0 {
			w.changes = append(w.changes, links(after))
		}
	}
	return w
}

func (w *world) send(s *feedtest.Session, routes ...route) {
	for _, r := range routes {
		s.Send(r.announce())
	}
	w.Run(time.Second)
}

func (w *world) withdraw(s *feedtest.Session, routes ...route) {
	for _, r := range routes {
		s.Send(r.withdraw())
	}
	w.Run(time.Second)
}

// dump connects a feed, and sends routes and End-of-RIB.
func (w *world) dump(feed string, routes ...route) *feedtest.Session {
	s := w.Connect(feed, w.owner, true)
	w.send(s, routes...)
	s.Send(endOfRIB)
	w.Run(time.Second)
	return s
}

// links describes a TED: "r1-r2" for each link, with "?" if it is stale.
func links(g *ted.Graph) string {
	if g == nil {
		return "no TED"
	}
	var names []string
	for _, l := range g.Topology().Links {
		names = append(names, min(l.A, l.B)+"-"+max(l.A, l.B)+map[bool]string{true: "?"}[l.Stale])
	}
	slices.Sort(names)
	return strings.Join(names, " ")
}

func (w *world) expect(want string) {
	w.t.Helper()
	if got := links(w.peer.TED); got != want {
		w.t.Fatalf("the links are %q, want %q", got, want)
	}
}

// expectChanges checks the TEDs that could have moved an LSP, since the last call.
func (w *world) expectChanges(want ...string) {
	w.t.Helper()
	if !slices.Equal(w.changes, want) {
		w.t.Fatalf("the TED went through %q, want %q", w.changes, want)
	}
	w.changes = nil
}

func (w *world) index(name string) ted.NodeIndex {
	w.t.Helper()
	n, ok := w.peer.TED.Named(name)
	if !ok {
		w.t.Fatalf("no node %q among %+v", name, w.peer.TED.Nodes)
	}
	return n
}

func (w *world) node(name string) ted.Node { w.t.Helper(); return w.peer.TED.Nodes[w.index(name)] }

func (w *world) between(from, to string) (found []ted.Link) {
	w.t.Helper()
	for _, l := range w.peer.TED.Out(w.index(from)) {
		if _, end := w.peer.TED.Ends(l); end == w.index(to) {
			found = append(found, w.peer.TED.Links[l])
		}
	}
	return found
}

func (w *world) link(from, to string) ted.Link {
	w.t.Helper()
	found := w.between(from, to)
	if len(found) != 1 {
		w.t.Fatalf("%d links from %s to %s: %+v", len(found), from, to, found)
	}
	return found[0]
}

// equal compares values as they print.
func (w *world) equal(want string, values ...any) {
	w.t.Helper()
	if got := strings.TrimSpace(fmt.Sprintln(values...)); got != want {
		w.t.Errorf("got %s, want %s", got, want)
	}
}
