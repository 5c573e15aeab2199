// Package placement decides whether an LSP stays on its path or moves, and names
// the reason (invariant 9). Delegated LSPs and intents share it.
package placement

import (
	"context"
	"errors"
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/bandwidth"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/disjoint"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Problem is an LSP to place.
type Problem struct {
	// Query leaves Booked unset.
	Query te.Query
	// LSP has no paths if the router does not have it yet.
	LSP *lspstate.LSP
	// Accepted is bandwidth that the router has accepted, and may not report.
	Accepted uint64
	// Resize means that the router is yet to be told Query.Bandwidth.
	Resize bool
	// Resignal means that the LSP is down, and stays so without an update.
	Resignal bool
	// Nodes or Labels make the path explicit.
	Nodes  []ted.NodeIndex
	Labels []uint32
	// Group is nil unless the LSP is a member of a disjoint group.
	Group *disjoint.Group
}

// Move is the path that an LSP should have. Its ERO is empty if the LSP is to have none.
type Move struct {
	ERO   []pcep.Hop
	Route te.Route
	// Reason is empty if the LSP is on that path, or has been sent it.
	Reason admin.Reason
	Detail string
	// Status is for the DISJOINTNESS-STATUS TLV.
	Status uint32

	group string
	// promise lacks its Route until that is needed.
	promise store.Promise
	booking *bandwidth.Booking
}

// placing is the work on one problem.
type placing struct {
	*Batch
	Problem
	n *te.Network
	// current is the path that the LSP has been sent, or else the one that it is on.
	current Move
	booking bandwidth.Booking
	// placed is set by a search in a group.
	placed disjoint.Placement
}

// Place returns the path that an LSP should have, or nil if there is none to
// give. It explains d, unless there is a reason to move: then the caller must Ask.
func (b *Batch) Place(ctx context.Context, d *Decision, problem Problem) *Move {
	p := placing{Batch: b, Problem: problem, n: b.Router.Paths()}
	awaited := p.survey(d.Update)
	d.Reserves = p.Query.Bandwidth > 0
	d.Links = p.appendLinks(nil, p.current.Route)
	if p.Group != nil {
		// Any change of the network may give the group a better placement.
		d.Group, d.Unplaced = p.Group.Watch, true
	}
	reason, detail := p.fault()
	if awaited && reason == "" && !p.Resize {
		d.Explain(admin.StateUpdating, "", "")
		return p.prepare(p.current)
	}

	if p.Group != nil {
		if what, starved := p.Group.Awaits(p.n, p.queryInGroup()); what != "" {
			d.Starved = starved
			d.Explain(admin.StateUpdating, admin.ReasonDisjointness, "waiting for "+what)
			return nil
		}
	}
	// Most looks at an LSP find it on a shortest path, as when the router reports the path that it was sent.
	if reason == "" && p.Group == nil && !p.Resize && !p.Resignal && p.n.Optimal(p.Query, p.current.Route) {
		return p.conclude(d, Move{})
	}
	best, err := p.search(ctx)
	none, _ := errors.AsType[*te.NoPath](err)
	d.Starved = best.Starved || none != nil && none.Starved
	if err != nil && (reason != "" || p.Group != nil) {
		return p.noPath(d, err, reason, awaited)
	}
	return p.conclude(d, p.choose(best, err == nil, reason, detail))
}

// choose returns the move to make, with no reason if there is none. Reason is the current path's fault, if it has one.
func (p *placing) choose(best te.Path, found bool, reason admin.Reason, detail string) Move {
	next := Move{ERO: best.ERO, Route: best.Route, Reason: reason, Detail: detail}
	switch {
	case p.Group != nil && reason == "":
		next.Reason, next.Detail = p.groupReason()
	case found && reason == "":
		next.Reason, next.Detail = p.gain(best)
	case found && !p.Resize && lspstate.SameRoute(best.ERO, p.current.ERO):
		next.Reason = ""
	}
	if next.Reason == "" && p.Resize {
		next = Move{ERO: p.current.ERO, Route: p.current.Route, Reason: admin.ReasonResized, Detail: "the LSP was to have another bandwidth"}
	}
	if next.Reason == "" && p.Resignal && found {
		next.Reason, next.Detail = admin.ReasonSignallingFailed, "the router reported the LSP as down"
	}
	return next
}

// conclude makes the last checks on a move, and returns what Place does.
func (p *placing) conclude(d *Decision, next Move) *Move {
	switch {
	case next.Reason == "":
		reason, detail := p.whyStay(d.Starved)
		d.Leave(p.Now, admin.StateOnPath, reason, detail)
		return p.prepare(p.current)
	case p.restsOnStaleTED(next):
		d.Unplaced = true
		d.Leave(p.Now, admin.StateOnPath, admin.ReasonStaleTopology, "the PCE has lost sight of this part of the network, and moves nothing in it")
		return p.prepare(p.current)
	}
	if p.mustWait() {
		d.Leave(p.Now, admin.StateUpdating, admin.ReasonDisjointness, "waiting for another member of "+p.Group.Name+" to move first")
		return nil
	}
	move := p.prepare(next)
	// A path that crosses one LAN twice, say, fits link by link and not as a whole.
	if move.booking != nil && !p.Load.Admits(move.booking) {
		d.Starved, d.Unplaced = true, true
		d.Leave(p.Now, admin.StateNoPath, admin.Reason(te.NoBandwidth.String()), "the best path does not have the bandwidth free")
		return nil
	}
	d.Links = p.appendLinks(d.Links, next.Route)
	return move
}

// survey finds the current path and what the LSP holds. It reports whether that path is only promised.
func (p *placing) survey(u Update) (awaited bool) {
	p.booking = bandwidth.Booking{Relieves: ted.None}
	if p.Load != nil {
		p.booking.Settled = bandwidth.OfLSP(p.n, p.Query.From, p.LSP, p.Accepted)
		p.booking.Held = p.booking.Settled
		for _, promise := range u.Promises {
			p.booking.Held = p.booking.Held.Shared(bandwidth.OfPromise(p.n, promise))
		}
	}
	p.Query.Booked = p.Load.Others(p.booking.Held)
	promise, awaited := u.awaited()
	switch newest := p.LSP.Newest(); {
	case awaited:
		p.current.ERO, p.booking.Settled = lspstate.ParseRoute(promise.Route), bandwidth.OfPromise(p.n, promise)
		p.Resize = promise.Bits != p.Query.Bandwidth
	case newest != nil:
		p.current.ERO = newest.CurrentRoute()
	}
	if len(p.current.ERO) > 0 {
		p.current.Route = p.n.Follow(p.Query.From, p.current.ERO)
	}
	return awaited
}

func (p *placing) search(ctx context.Context) (te.Path, error) {
	switch {
	case p.Group != nil:
		return p.searchInGroup(ctx)
	case len(p.Labels) > 0:
		hops := lspstate.LabelRoute(p.Labels)
		return te.Path{ERO: hops, Route: p.n.Follow(p.Query.From, hops)}, nil
	case len(p.Nodes) > 0:
		return p.n.Through(ctx, p.Query, p.Nodes)
	default:
		return p.n.Search(ctx, p.Query)
	}
}

// prepare works out what sending a path would promise and book.
func (p *placing) prepare(m Move) *Move {
	if m.Status = p.placed.Status; p.Group != nil {
		m.group = p.Group.Name
	}
	m.promise = store.Promise{From: uint64(p.n.Nodes[p.Query.From].ID), Bits: p.Query.Bandwidth}
	if p.Load != nil {
		booking := p.booking
		if booking.Need = bandwidth.Of(p.n, m.Route, p.Query.Bandwidth); booking.Limited(p.n.Graph) {
			m.booking = &booking
		}
	}
	return &m
}

func (p *placing) appendLinks(links []network.LinkDigest, route te.Route) []network.LinkDigest {
	links = slices.Grow(links, len(route.Shares))
	for _, share := range route.Shares {
		links = append(links, network.DigestOf(p.n.Links[share.Link].ID))
	}
	return links
}

func obstacleOf(none *te.NoPath) admin.Reason {
	if none == nil {
		return admin.ReasonExplicitPath
	}
	return admin.Reason(none.Obstacle.String())
}
