package disjoint

import (
	"bytes"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/protocol/statesync"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/bandwidth"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
)

// Sites see each other's moves late, so two that each placed a group would undo
// each other's work without end (draft-litkowski-pce-state-sync section 1.2).
// Instead the primary, the PCE with the higher priority, places all members, and
// the other site follows its updates (section 3.5).

// SetSites takes the state of the sessions with other PCEs, and the sub-delegations of
// the routers that it names, or with reset of all. It reports whether any member changed.
func (r *Registry) SetSites(sites store.Sites, routers map[string]store.Subdelegations, reset bool) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	before := r.clock.Load()
	if reset || r.subdelegations == nil {
		r.subdelegations = map[string]store.Subdelegations{}
	}
	if r.sites != sites {
		r.sites = sites
		r.touch(slices.Collect(maps.Keys(r.members))...)
	}
	for id, now := range routers {
		was := r.subdelegations[id]
		if r.subdelegations[id] = now; len(now.From)+len(now.Updates) == 0 {
			delete(r.subdelegations, id)
		}
		sameUpdate := func(a, b statesync.Update) bool { return a.Status == b.Status && bytes.Equal(a.ERO, b.ERO) }
		if pcc := r.routers[id]; pcc != nil && (!maps.Equal(was.From, now.From) || !maps.EqualFunc(was.Updates, now.Updates, sameUpdate)) {
			for _, t := range pcc.tunnels {
				r.touch(t.keys...)
			}
		}
	}
	return r.clock.Load() != before
}

func (r *Registry) subdelegated(at ref) bool {
	return r.subdelegations[at.router].From[at.plspID] != ""
}

// shareWithSites notes what other sites mean for a group that has a member which is not delegated to this one.
func (g *Group) shareWithSites(r *Registry, association lspstate.Group, self ref) {
	if association.Type != lspstate.AssociationDisjoint || r.sites == (store.Sites{}) {
		return
	}
	for at := range r.members[keyOf(association)] {
		if !lspstate.Delegated(r.routers[at.router].tunnels[at.plspID].Tunnel) {
			g.sites = r.sites
		}
	}
	if update, ok := r.subdelegations[self.router].Updates[self.plspID]; ok {
		g.update = &update
	}
}

// Awaits returns what a member waits for before it can be placed, or "". It is starved if that may be bandwidth.
func (g *Group) Awaits(n *te.Network, q te.Query) (what string, starved bool) {
	switch primary := g.sites.Primary; {
	case g.Behind:
		return "the other members of " + g.Name + " to be read", false
	case primary == "":
	case g.update == nil:
		return "the PCE " + primary + " to place " + g.Name, false
	case len(g.update.Hops()) > 0:
		if err := n.Check(q, n.Follow(q.From, g.update.Hops())); err != nil {
			violation, _ := errors.AsType[*te.Violation](err)
			return "the PCE " + primary + " to send another path, since for its last one " + err.Error(), violation != nil && violation.Obstacle == te.NoBandwidth
		}
	}
	return "", false
}

// followPrimary makes the primary's update a member's placement.
func (g *Group) followPrimary(n *te.Network, self te.Member) Placement {
	p, hops := Placement{Status: g.update.Status}, g.update.Hops()
	if len(hops) == 0 {
		p.Err = &te.NoPath{Obstacle: te.NotDisjoint}
		return p
	}
	p.Path, p.Kept = te.Path{Route: n.Follow(self.From, hops), ERO: hops}, lspstate.SameRoute(hops, self.Current)
	p.Achieved = g.Diversity & ted.Diversity(g.update.Status&allKinds)
	return p
}

// keepIfDisjoint keeps a member whose path is valid, and disjoint from the
// others' current paths. A site that is cut off moves nothing to improve a group that it shares.
func (g *Group) keepIfDisjoint(ctx context.Context, n *te.Network, self te.Member) (p Placement, held bool) {
	if len(self.Current) == 0 || n.Check(self.Query, n.Follow(self.From, self.Current)) != nil {
		return p, false
	}
	members := slices.Insert(g.Others(n, nil), g.self, self)
	for i := range members {
		members[i].Fixed = true
	}
	placed, err := n.Place(ctx, te.Group{Members: members, Diversity: g.Diversity})
	if err != nil || placed[g.self].Achieved != g.Diversity {
		return p, false
	}
	return Placement{placed[g.self], Status(self, placed[g.self])}, true
}

// PlaceFor returns where the LSPs belong that a PCE has sub-delegated. It leaves
// out those that must wait, or that this site cannot place. An error is ctx's.
func (r *Registry) PlaceFor(ctx context.Context, pce string, n *network.Network, load *bandwidth.Draft) (map[statesync.LSPRef]statesync.Update, error) {
	updates := map[statesync.LSPRef]statesync.Update{}
	for _, s := range r.subdelegatedBy(pce, n) {
		lsp := lspstate.Read(s.plspID, s.tunnel)
		g := r.OfLSP(s.pcc, s.plspID, s.tunnel, lsp.Constraints(0).Groups)
		if g == nil || g.Behind || g.Refusal != nil || g.sites.Primary != "" {
			continue
		}
		// Invariant 9: on a stale topology, only a first path is given.
		self := g.members[g.self]
		if self.Fixed || n.TED.Stale() && len(self.Current) > 0 {
			continue
		}
		self.Booked = Booked(load, bandwidth.OfLSP(n.Paths(), self.From, &self.lsp, self.Bandwidth))
		placed, err := g.Place(ctx, n.Paths(), load, self.Member)
		if err != nil {
			return nil, err
		}
		if none, _ := errors.AsType[*te.NoPath](placed.Err); placed.Wait || none != nil && none.Obstacle != te.NotDisjoint {
			continue
		}
		if update, err := statesync.NewUpdate(placed.ERO, placed.Status); err == nil {
			updates[statesync.LSPRef{Router: s.router, PLSPID: s.plspID}] = update
		}
	}
	return updates, nil
}

type subdelegatedLSP struct {
	ref
	pcc    network.Router
	tunnel lspdb.Tunnel
}

func (r *Registry) subdelegatedBy(pce string, n *network.Network) (lsps []subdelegatedLSP) {
	r.mu.RLock()
	defer r.mu.RUnlock()
	for id, s := range r.subdelegations {
		for plspID, from := range s.From {
			if pcc := r.routers[id]; from == pce && pcc != nil && pcc.tunnels[plspID].Tunnel != nil {
				lsps = append(lsps, subdelegatedLSP{ref{id, plspID}, pcc.session.view(id, n), pcc.tunnels[plspID].Tunnel})
			}
		}
	}
	return lsps
}

// Subdelegated reports whether any other PCE has sub-delegated anything.
func (r *Registry) Subdelegated() bool {
	r.mu.RLock()
	defer r.mu.RUnlock()
	for _, s := range r.subdelegations {
		if len(s.From) > 0 {
			return true
		}
	}
	return false
}

// Outranked reports whether the cluster has a session with a PCE of higher priority.
func (r *Registry) Outranked() bool {
	r.mu.RLock()
	defer r.mu.RUnlock()
	return r.sites.Primary != ""
}
