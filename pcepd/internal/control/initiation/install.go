package initiation

import (
	"context"
	"fmt"

	"github.com/pce-operator/pce-operator/internal/protocol/describe"
	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/pcecc"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/placement"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// install has the router create or move the LSP, until it reports the wanted path.
func (i *intent) install(ctx context.Context) {
	problem, ends, ok := i.problem()
	if !ok {
		return
	}
	move := i.Place(ctx, &i.d, problem)
	if move == nil {
		i.record.Wanted, i.record.Nodes = nil, nil
		if i.set(admin.NoPath, i.d.Message); i.d.State == admin.StateUpdating {
			i.set(admin.Installing, i.d.Message)
		}
		return
	}
	i.record.Wanted, i.record.Nodes = describe.Hops(move.ERO), i.Router.Paths().NodeNames(move.Route)
	m := message{router: i.Router, spec: i.spec, record: &i.record, ends: ends, ero: move.ERO, resize: problem.Resize}
	request := placement.Request{ID: move.RequestID(), Reason: move.Reason, Detail: move.Detail, Move: move}
	switch newest := i.lsp.Newest(); {
	case i.d.Reason == admin.ReasonWithdrawn:
		why := i.d.Message
		if request.Message = m.build(); move.Reason != "" {
			i.ask(request, admin.NoPath, why)
		}
		i.set(admin.NoPath, why)
	case newest == nil && move.Reason == "":
		i.waiting(admin.Installing, "creating the LSP")
	case newest == nil:
		i.record.Ours, request.ID, request.Message = true, creating, m.build()
		i.ask(request, admin.Installing, "creating the LSP")
	case i.spec.SetupType == pcep.SetupPCECC:
		i.installLabels(request, m)
	case move.Reason != "":
		request.Message = m.build()
		i.ask(request, admin.Installing, "moving the LSP")
	case i.d.State == admin.StateUpdating && (problem.Resize || !lspstate.SameRoute(move.ERO, newest.ERO)):
		i.waiting(admin.Installing, "moving the LSP")
	default:
		i.installed(newest)
	}
}

// installed describes an LSP that is on the wanted path.
func (i *intent) installed(path *lspstate.Path) {
	switch wanted := i.spec.Constraints.Bandwidth; {
	case path.State == pcep.OperDown || path.State == pcep.OperGoingDown:
		i.set(admin.LSPDown, "the router has the wanted path, but reports the LSP as "+path.State.String())
		if path.ErrorCode != 0 {
			i.record.Message += fmt.Sprintf(", with LSP error %d", path.ErrorCode)
		}
	case !placement.SameBandwidth(path.Bandwidth(), wanted):
		i.set(admin.Installed, fmt.Sprintf("the router reports a bandwidth of %d bit/s, not %d", path.Bandwidth(), wanted))
	default:
		i.set(admin.Installed, "")
	}
}

// installLabels moves a PCECC LSP only once all routers of the new path have their labels.
func (i *intent) installLabels(request placement.Request, m message) {
	move, newest, before := request.Move, i.lsp.Newest(), i.task.Update
	lsp := pcecc.LSP{View: i.task.Labels, Network: i.Router.Paths(), Record: &i.record, Ends: m.ends, Reported: newest, Route: move.Route}
	path, waitsFor := lsp.Prepare(lspstate.SameRoute(move.ERO, newest.ERO))
	request.ID += fmt.Sprintf(" labels %x", path.Serial)
	answered := before.Request == request.ID && before.SRPID != 0 && newest.SRPID == before.SRPID
	if move.Reason == "" && lspstate.SameRoute(move.ERO, newest.ERO) && lsp.Switched(path, answered) {
		i.installed(newest)
		return
	}
	if move.Reason == "" {
		request.Reason, request.Detail = admin.ReasonFirstPath, "the path's labels were not in use"
		if last := i.record.Reasons.Now; before.Request != "" && last.Reason != "" && last.Reason != string(admin.ReasonRefused) {
			request.Reason, request.Detail = admin.Reason(last.Reason), last.Message
		}
		// The path alone is not the request's effect, so its back-off goes on.
		if before.Request != creating && before.Request != adopting && before.PLSPID == i.record.PLSPID {
			i.d.Update = before
		}
	}
	if waitsFor == "" {
		m.lspID = path.LSPID
		request.Message = m.build()
		i.ask(request, admin.Installing, "moving the LSP")
		return
	}
	request.ID = "reserve " + request.ID
	i.ask(request, admin.Installing, "")
	i.d.Explain(admin.StateUpdating, request.Reason, request.Detail)
	i.set(admin.Installing, fmt.Sprintf("waiting for the labels on %s: it may be away, lack the capability, or have no label free", waitsFor))
}

// problem returns what to place, or else stops and says why.
func (i *intent) problem() (p placement.Problem, ends *pcep.EndPoints, ok bool) {
	spec, router := i.spec, i.Router
	unknown := func(name string) {
		reason := admin.ReasonUnknownEndPoint
		if router.TED == nil {
			reason = admin.ReasonNoTopology
		}
		i.d.Unplaced = true
		i.stop(admin.NoPath, reason, "the topology has no node "+name)
	}
	if router.Node == ted.None {
		unknown(spec.From)
		return p, nil, false
	}
	var nodes []ted.NodeIndex
	for _, name := range append([]string{spec.To}, spec.Nodes...) {
		node, ok := router.TED.Named(name)
		if !ok {
			unknown(name)
			return p, nil, false
		}
		nodes = append(nodes, node)
	}
	ends = &pcep.EndPoints{Source: router.TED.Nodes[router.Node].RouterID, Destination: router.TED.Nodes[nodes[0]].RouterID}
	if err := check(router, spec, ends, i.task.Tunnel == nil); err != nil {
		i.d.Unplaced = true
		i.stop(admin.Rejected, admin.ReasonUnsupported, err.Error())
		return p, nil, false
	}
	p = placement.Problem{
		Query: te.Query{From: router.Node, To: nodes[0], Setup: spec.SetupType, Constraints: spec.Constraints},
		LSP:   &i.lsp, Accepted: i.record.Bandwidth, Nodes: nodes[1:], Labels: spec.Labels,
	}
	p.Query.MSD, p.Group = router.MaxSIDs(spec.SetupType), i.Groups.OfIntent(router, i.record.LSPName, i.record.PLSPID, i.task.Tunnel)
	if p.Group != nil && p.Group.Refusal != nil {
		i.d.Unplaced = true
		i.stop(admin.Rejected, admin.ReasonUnsupported, p.Group.Refusal.Cause)
		return p, nil, false
	}
	if newest, wanted := i.lsp.Newest(), spec.Constraints.Bandwidth; newest != nil {
		p.Resize = i.record.Bandwidth != wanted && !placement.SameBandwidth(newest.Bandwidth(), wanted)
		// The router may yet take the bandwidth of an unanswered update.
		if promises := i.d.Update.Promises; len(promises) > 0 && promises[len(promises)-1].Bits != wanted {
			p.Resize = true
		}
		if !p.Resize {
			i.record.Bandwidth, p.Accepted = wanted, wanted
		}
	}
	return p, ends, true
}
