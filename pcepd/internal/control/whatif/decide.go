package whatif

import (
	"context"

	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/placement"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
)

// inGroups returns the subjects in order, with the members of each disjoint group together.
func (s *Study) inGroups() (sets [][]subject) {
	places := map[string]int{}
	for _, sub := range s.subjects {
		lsp := lspstate.Read(sub.plspID, sub.tunnel)
		if problem, ours := s.problem(sub, &lsp); ours && problem.Group != nil {
			if i, ok := places[problem.Group.Name]; ok {
				sets[i] = append(sets[i], sub)
				continue
			}
			places[problem.Group.Name] = len(sets)
		}
		sets = append(sets, []subject{sub})
	}
	return sets
}

// decide returns the fates of some LSPs. It books their new paths only once all are
// placed, since the members of a group agree on a placement only on the same load.
func (s *Study) decide(ctx context.Context, b *placement.Batch, together []subject) []admin.AffectedLSP {
	fates, moves := make([]admin.AffectedLSP, len(together)), make([]*placement.Move, len(together))
	for i, sub := range together {
		fates[i], moves[i] = s.place(ctx, b, sub)
	}
	for _, move := range moves {
		if move != nil && move.Reason != "" {
			b.Ask(&placement.Decision{}, placement.Request{ID: move.RequestID(), Reason: move.Reason, Move: move})
		}
	}
	return fates
}

func (s *Study) place(ctx context.Context, b *placement.Batch, sub subject) (admin.AffectedLSP, *placement.Move) {
	b.Router = *sub.router
	n, lsp := s.after.Paths(), lspstate.Read(sub.plspID, sub.tunnel)
	affected := admin.AffectedLSP{Peer: sub.router.ID, PLSPID: sub.plspID, Name: lsp.Name, Fate: admin.FollowsIGP}
	route := n.Follow(b.Router.HeadEnd(lsp.Source), lsp.Newest().Route())
	problem, ours := s.problem(sub, &lsp)
	var d placement.Decision
	var move *placement.Move
	if ours {
		move = b.Place(ctx, &d, problem)
	}
	switch {
	case ours && (move == nil || len(move.ERO) == 0):
		affected.Fate, affected.Message = admin.Stranded, d.Message
	case ours && move.Reason != "":
		affected.Fate, affected.Message, affected.Nodes = admin.WouldMove, move.Detail, n.NodeNames(move.Route)
	case route.Lost != nil && ours:
		affected.Fate, affected.Message = admin.Stranded, route.Lost.Error()
	case route.Lost != nil:
		affected.Fate, affected.Message = admin.LeftToRouter, route.Lost.Error()
	default:
		affected.Nodes = n.NodeNames(route)
	}
	return affected, move
}

// problem returns what the PCE would place, if it controls the LSP.
func (s *Study) problem(sub subject, lsp *lspstate.LSP) (p placement.Problem, ok bool) {
	router := *sub.router
	if !sub.controlled || lsp.Delegation != lspstate.IsDelegated {
		return p, false
	}
	p = placement.Problem{LSP: lsp, Accepted: sub.accepted, Query: te.Query{From: router.HeadEnd(lsp.Source), Setup: lsp.Setup}}
	q := &p.Query
	if spec := router.Intent(lsp.Name); spec != nil && lsp.Initiated {
		q.Setup, q.MSD, q.Constraints, p.Labels = spec.SetupType, router.MaxSIDs(spec.SetupType), spec.Constraints, spec.Labels
		q.To, ok = router.TED.Named(spec.To)
		for _, name := range spec.Nodes {
			node, known := router.TED.Named(name)
			p.Nodes, ok = append(p.Nodes, node), ok && known
		}
		p.Group = s.groups.OfIntent(router, lsp.Name, sub.plspID, sub.tunnel)
	} else {
		c := lsp.Constraints(router.MaxSIDs(lsp.Setup))
		to, known := router.TED.At(lsp.Destination)
		p.Query = network.Query(q.From, to, lsp.Setup, &c)
		ok, p.Group = known && c.Unsupported == nil, s.groups.OfLSP(router, sub.plspID, sub.tunnel, c.Groups)
	}
	return p, ok && (p.Group == nil || p.Group.Refusal == nil && !p.Group.Behind)
}
