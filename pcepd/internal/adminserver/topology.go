package adminserver

import (
	"net/http"
	"net/netip"
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// network returns the network in force, which has a TED.
func (h *handler) network() (*network.Network, error) {
	n := h.instance.Network()
	if n == nil || n.TED == nil {
		return nil, fail(http.StatusNotFound, "the cluster has no topology")
	}
	return n, nil
}

func (h *handler) topology(r *http.Request) (any, error) {
	plspID, err := number(r, "plspID", 0, 0, pcep.MaxPLSPID)
	if err != nil {
		return nil, err
	}
	n, err := h.network()
	if err != nil {
		return nil, err
	}
	load, err := h.instance.Load(r.Context(), n)
	if err != nil {
		return nil, err
	}
	answer := admin.Network{Topology: *n.TED.Topology()}
	answer.Booked = make([][2]uint64, len(answer.Links))
	for link := range ted.LinkIndex(len(n.TED.Links)) {
		if i, reversed := n.TED.TopologyLink(link); reversed {
			answer.Booked[i][1] = load.Booked(link)
		} else {
			answer.Booked[i][0] = load.Booked(link)
		}
	}
	id := r.URL.Query().Get("peer")
	if id == "" {
		return answer, nil
	}
	snapshot, lsp, err := h.readLSP(r.Context(), id, plspID)
	if err != nil {
		return nil, err
	}
	answer.LSPLinks = linksOf(routerOf(snapshot, n), lsp)
	return answer, nil
}

// linksOf returns the links of the admin API's topology that an LSP's paths take, in order.
func linksOf(router network.Router, lsp *lspstate.LSP) (links []int) {
	from := router.HeadEnd(lsp.Source)
	if from == ted.None {
		return nil
	}
	for i := range lsp.Paths {
		for _, share := range router.TED.Follow(from, lsp.Paths[i].Route()).Shares {
			link, _ := router.TED.TopologyLink(share.Link)
			links = append(links, link)
		}
	}
	slices.Sort(links)
	return slices.Compact(links)
}

func checkNodeName(g *ted.Graph, name string) error {
	if _, ok := g.Named(name); !ok {
		return fail(http.StatusNotFound, "the topology has no node %q", name)
	}
	return nil
}

func nodeOf(g *ted.Graph, nameOrAddress string) (ted.NodeIndex, error) {
	address, _ := netip.ParseAddr(nameOrAddress)
	if node, ok := g.At(address); ok {
		return node, nil
	}
	node, _ := g.Named(nameOrAddress)
	return node, checkNodeName(g, nameOrAddress)
}
