package adminserver

import (
	"errors"
	"net/http"
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/describe"
	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

func (h *handler) lsp(r *http.Request) (any, error) {
	id, errPeer := required(r, "peer")
	_, errMissing := required(r, "plspID")
	plspID, errID := number(r, "plspID", 0, 1, pcep.MaxPLSPID)
	if err := errors.Join(errPeer, errMissing, errID); err != nil {
		return nil, err
	}
	snapshot, state, err := h.readLSP(r.Context(), id, plspID)
	if err != nil {
		return nil, err
	}
	asked := state.Constraints(0)
	d := admin.LSPDetail{
		FoundLSP:    admin.FoundLSP{Peer: id, LSP: describe.Tunnel(plspID, snapshot.Table.Get(plspID))},
		Constraints: asked.Constraints, MSD: asked.MSD, Include: describe.Hops(asked.IRO), Exclude: describe.Hops(asked.XRO),
	}
	snapshot.annotate(&d.LSP)

	router := routerOf(snapshot, h.instance.Network())
	if router.Network == nil {
		return d, nil
	}
	if intent := router.Intent(state.Name); intent != nil {
		d.Intent, d.Constraints, d.Color = intent.Name, intent.Constraints, colorOf(router, state)
	}
	// The route is that of the path whose fields the LSP shows.
	shown := slices.IndexFunc(state.Paths, func(p lspstate.Path) bool { return p.LSPID == d.LSPID })
	switch from := router.HeadEnd(state.Source); {
	case router.TED == nil || shown < 0:
	case from == ted.None:
		d.Lost = "its head end is not in the topology"
	default:
		route := router.TED.Follow(from, state.Paths[shown].Route())
		if d.Links, d.Costs = sharesOf(router.TED.Graph, route), route.Costs; route.Lost != nil {
			d.Lost = route.Lost.Error()
		}
	}
	return d, nil
}

func sharesOf(g *ted.Graph, route te.Route) (shares []admin.LinkShare) {
	for _, share := range route.Shares {
		link, _ := g.TopologyLink(share.Link)
		from, to := g.Ends(share.Link)
		shares = append(shares, admin.LinkShare{Link: link, From: g.Nodes[from].Name, To: g.Nodes[to].Name, Fraction: share.Fraction})
	}
	return shares
}
