package adminserver

import (
	"errors"
	"math"
	"net/http"
	"net/netip"
	"slices"
	"strings"

	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
)

// routeFilter selects LSPs by where they go.
type routeFilter struct {
	// network is nil before there is a configuration.
	network *network.Network
	tests   []func(network.Router, *lspstate.LSP) bool
}

func (h *handler) routeFilterOf(r *http.Request) (*routeFilter, error) {
	f := &routeFilter{network: h.instance.Network()}
	color, err := number(r, "color", 0, 0, math.MaxUint32)
	if r.URL.Query().Get("color") != "" {
		f.tests = append(f.tests, func(r network.Router, l *lspstate.LSP) bool {
			has := colorOf(r, l)
			return has != nil && *has == color
		})
	}
	for _, p := range []struct {
		name string
		add  func(string) error
	}{{"endPoint", f.addEndPoint}, {"node", f.addNode}, {"link", f.addLink}} {
		text := r.URL.Query().Get(p.name)
		address, _ := netip.ParseAddr(text)
		switch {
		case text == "":
		case f.network != nil && f.network.TED != nil:
			err = errors.Join(err, p.add(text))
		case p.name == "endPoint" && address.IsValid():
			f.addAddress(address)
		default:
			return nil, fail(http.StatusNotFound, "the cluster has no topology, so it knows no %s %q", p.name, text)
		}
	}
	return f, err
}

// of returns the filter for one router's LSPs.
func (f *routeFilter) of(s *sortedSnapshot) func(plspID uint32) bool {
	router := routerOf(s, f.network)
	return func(plspID uint32) bool {
		if len(f.tests) == 0 {
			return true
		}
		lsp := lspstate.Read(plspID, s.Table.Get(plspID))
		return !slices.ContainsFunc(f.tests, func(test func(network.Router, *lspstate.LSP) bool) bool { return !test(router, &lsp) })
	}
}

// routerOf takes a network that may be nil.
func routerOf(s *sortedSnapshot, n *network.Network) network.Router {
	router := network.Router{ID: s.Head.ID, Address: s.Head.Addr(), Node: ted.None}
	if n == nil {
		return router
	}
	return router.In(n)
}

// colorOf turns to the LSP's intent if the router reports no colour, as FRR does not.
func colorOf(r network.Router, l *lspstate.LSP) *uint32 {
	if l.Color == nil && r.Network != nil {
		if intent := r.Intent(l.Name); intent != nil && intent.Color != 0 {
			return &intent.Color
		}
	}
	return l.Color
}

func (f *routeFilter) addAddress(address netip.Addr) {
	f.tests = append(f.tests, func(_ network.Router, l *lspstate.LSP) bool { return l.Source == address || l.Destination == address })
}

// addEndPoint also takes an address that is no node's.
func (f *routeFilter) addEndPoint(text string) error {
	node, err := nodeOf(f.network.TED.Graph, text)
	if address, notAddress := netip.ParseAddr(text); err != nil && notAddress == nil {
		f.addAddress(address)
		return nil
	}
	f.tests = append(f.tests, func(r network.Router, l *lspstate.LSP) bool { return endsAt(r, l, node) })
	return err
}

func endsAt(r network.Router, l *lspstate.LSP, node ted.NodeIndex) bool {
	tail, known := r.TED.At(l.Destination)
	return r.HeadEnd(l.Source) == node || known && tail == node
}

func (f *routeFilter) addNode(text string) error {
	g := f.network.TED.Graph
	node, err := nodeOf(g, text)
	f.tests = append(f.tests, func(r network.Router, l *lspstate.LSP) bool { return endsAt(r, l, node) || takesAny(r, l, g.In(node)) })
	return err
}

// addLink takes two nodes with a comma between, or the address of an interface.
func (f *routeFilter) addLink(text string) error {
	g := f.network.TED.Graph
	a, b, isPair := strings.Cut(text, ",")
	address, notAddress := netip.ParseAddr(text)
	if !isPair && notAddress != nil {
		return fail(http.StatusBadRequest, "link is %q, not two nodes with a comma between, or an interface's address", text)
	}
	from, err := nodeOf(g, strings.TrimSpace(a))
	to := ted.NodeIndex(ted.None)
	if isPair && err == nil {
		to, err = nodeOf(g, strings.TrimSpace(b))
	}
	if err != nil {
		return err
	}
	var links []ted.LinkIndex
	for _, link := range g.Out(from) {
		if _, end := g.Ends(link); end == to || slices.Contains(g.Links[link].Local, address) {
			links = append(links, link, g.Reverse(link))
		}
	}
	if links == nil {
		return fail(http.StatusNotFound, "the topology has no link %q", text)
	}
	f.tests = append(f.tests, func(r network.Router, l *lspstate.LSP) bool { return takesAny(r, l, links) })
	return nil
}

// takesAny looks at both paths of a make-before-break, and at every equal-cost route.
func takesAny(r network.Router, l *lspstate.LSP, links []ted.LinkIndex) bool {
	from := r.HeadEnd(l.Source)
	return from != ted.None && slices.ContainsFunc(l.Paths, func(p lspstate.Path) bool {
		return slices.ContainsFunc(r.TED.Follow(from, p.Route()).Shares, func(s te.Share) bool { return slices.Contains(links, s.Link) })
	})
}
