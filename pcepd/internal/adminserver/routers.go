package adminserver

import (
	"cmp"
	"net/http"
	"net/netip"
	"strings"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
)

func routerOfPeer(p admin.Peer, n *network.Network) network.Router {
	address, _ := netip.ParseAddr(p.Address)
	return network.Router{ID: p.ID, Address: address}.In(n)
}

func (h *handler) routers(r *http.Request) (any, error) {
	n := h.instance.Network()
	if n == nil {
		n = network.New(settings.NewAdmission(settings.Default()), "")
	}
	peers, err := h.store.AllPeers(r.Context())
	routers, seen := []admin.Router{}, map[string]bool{}
	for _, p := range peers {
		router := routerOfPeer(p, n)
		declared := cmp.Or(router.Declared, &settings.Peer{})
		routers, seen[declared.Name] = append(routers, admin.Router{ID: p.ID, PCCPeer: declared.Name, Node: router.NodeName()}), true
	}
	nodes := map[string]string{}
	if n.TED != nil {
		for i := range n.TED.Nodes {
			node := &n.TED.Nodes[i]
			nodes[cmp.Or(node.Peer, node.Name)] = node.Name
		}
	}
	for _, declared := range n.Settings.Peers {
		if !seen[declared.Name] {
			routers = append(routers, admin.Router{PCCPeer: declared.Name, Node: nodes[declared.Name], DeclaredAs: declaredAs(&declared)})
		}
	}
	return map[string]any{"routers": routers}, err
}

func declaredAs(p *settings.Peer) string {
	var parts []string
	if id := p.ID(); id != "" {
		parts = append(parts, "SPEAKER-ENTITY-ID "+id)
	}
	for _, prefix := range p.Addresses {
		parts = append(parts, "from "+prefix.String())
	}
	return strings.Join(parts, ", ")
}
