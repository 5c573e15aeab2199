package disjoint

import (
	"fmt"
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/protocol/statesync"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

const (
	allKinds = pcep.DisjointLink | pcep.DisjointNode | pcep.DisjointSRLG
	// commonFlags must be the same in all members (RFC 8800 section 5.1).
	commonFlags = allKinds | pcep.DisjointStrict
	// maxRead bounds the LSPs of one association that are looked at.
	maxRead = 8 * te.MaxMembers
)

// Group is an LSP's group at one moment.
type Group struct {
	// Name is for people.
	Name      string
	Diversity ted.Diversity
	Strict    bool
	// Behind means that the LSP's own report is not committed yet, so others may be missing.
	Behind bool
	// Refusal is why the LSP cannot be a member.
	Refusal *pcep.Error
	Watch   *Watch

	members    []member
	self       int
	protection bool
	// sites is zero unless the group is shared with other sites. update is the primary's for the LSP, or nil.
	sites  store.Sites
	update *statesync.Update
}

func (r *Registry) newGroup(name string, keys ...key) *Group {
	r.watched.Store(true)
	g := &Group{Name: name, Watch: &Watch{seen: r.clock.Load()}, self: -1}
	for _, k := range keys {
		g.Watch.slots = append(g.Watch.slots, k.slot())
	}
	return g
}

// governing returns the association to place an LSP by: its disjoint one, if it has both kinds.
func governing(groups []lspstate.Group) (g lspstate.Group, name string, keys []key) {
	for i, group := range groups {
		if keys = append(keys, keyOf(group)); i == 0 || group.Type == lspstate.AssociationDisjoint {
			g = group
		}
	}
	kind := map[uint16]string{lspstate.AssociationDisjoint: "disjoint", lspstate.AssociationProtection: "protection"}[g.Type]
	return g, fmt.Sprintf("%s group %d of %v", kind, g.ID, g.Source), keys
}

// OfLSP returns the group of a delegated LSP that has some associations, or nil if it has none.
func (r *Registry) OfLSP(pcc network.Router, plspID uint32, tunnel lspdb.Tunnel, groups []lspstate.Group) *Group {
	if len(groups) == 0 {
		return nil
	}
	r.mu.RLock()
	defer r.mu.RUnlock()
	association, name, keys := governing(groups)
	g, self := r.newGroup(name, keys...), ref{pcc.ID, plspID}
	if g.Behind = !r.has(self, tunnel); g.Behind {
		return g
	}
	for _, other := range keys {
		for at := range r.members[other] {
			if !r.members[keyOf(association)][at] {
				g.Refusal = pcep.Errorf(pcep.ErrCannotJoin, "not all LSPs of its protection group are in %s", name)
				return g
			}
		}
	}
	g.gather(r, pcc.Network, association, r.refs(keyOf(association)), member{ref: self, flags: flagsOf(association)})
	g.shareWithSites(r, association, self)
	return g
}

// OfRequest returns the group of a request that has some associations. A reply
// cannot wait for LSPs to move, so all are fixed, and those that are being replaced are left out.
func (r *Registry) OfRequest(pcc network.Router, replaced []uint32, groups []lspstate.Group) *Group {
	r.mu.RLock()
	defer r.mu.RUnlock()
	association, name, _ := governing(groups)
	g := r.newGroup(name)
	refs := slices.DeleteFunc(r.refs(keyOf(association)), func(at ref) bool { return at.router == pcc.ID && slices.Contains(replaced, at.plspID) })
	g.gather(r, pcc.Network, association, refs, member{flags: flagsOf(association)})
	for i := range g.members {
		g.members[i].Fixed = true
	}
	return g
}

// gather reads an association's members. Those that have a route came first, so
// they decide the group's flags, and keep their places if it is too large.
func (g *Group) gather(r *Registry, n *network.Network, association lspstate.Group, refs []ref, self member) {
	k, found := keyOf(association), false
	var placed, unplaced []member
	for _, at := range refs[:min(len(refs), maxRead)] {
		m, ok := r.reported(n, k, at)
		if at == self.ref {
			m.flags, ok, found = self.flags, true, true
		}
		if ok && len(m.Current) > 0 {
			placed = append(placed, m)
		} else if ok {
			unplaced = append(unplaced, m)
		}
	}
	if !found && self.router != "" {
		g.Refusal = pcep.Errorf(pcep.ErrAssociationFull, "%s has more than %d LSPs", g.Name, te.MaxMembers)
		return
	} else if !found {
		unplaced = append(unplaced, self)
	}
	all := slices.Concat(placed, unplaced)
	flags := all[0].flags & commonFlags
	all = slices.DeleteFunc(all, func(m member) bool { return m.flags&commonFlags != flags })
	g.members = all[:min(len(all), te.MaxMembers)]
	slices.SortStableFunc(g.members, func(a, b member) int { return slices.Index(refs, a.ref) - slices.Index(refs, b.ref) })
	g.self = slices.IndexFunc(g.members, func(m member) bool { return m.ref == self.ref })
	g.Diversity, g.Strict = ted.Diversity(flags&allKinds), flags&pcep.DisjointStrict != 0
	switch g.protection = association.Type == lspstate.AssociationProtection; {
	case self.flags&commonFlags != flags:
		g.Refusal = pcep.Errorf(pcep.ErrAssociationMismatch, "its disjointness flags are not those of the other LSPs of %s", g.Name)
	case g.self < 0:
		g.Refusal = pcep.Errorf(pcep.ErrAssociationFull, "%s has more than %d LSPs", g.Name, te.MaxMembers)
	default:
		g.members[g.self].First = self.flags&pcep.DisjointShortestFirst != 0
	}
}

// OfIntent returns the group of the intent with an LSP name, or nil if it has none. Tunnel is nil if the router has no such LSP.
func (r *Registry) OfIntent(pcc network.Router, lspName string, plspID uint32, tunnel lspdb.Tunnel) *Group {
	spec := pcc.Intent(lspName)
	if spec.Disjoint == nil || len(spec.Labels) > 0 {
		return nil
	}
	r.mu.RLock()
	defer r.mu.RUnlock()
	names := pcc.IntentsInGroup(spec.Disjoint.Group)
	g := r.newGroup(fmt.Sprintf("disjoint group %s", spec.Disjoint.Group))
	if len(names) > te.MaxMembers {
		g.Refusal = pcep.Errorf(pcep.ErrAssociationFull, "%s has %d intents, and may have %d", g.Name, len(names), te.MaxMembers)
		return g
	}
	g.Behind = !r.has(ref{pcc.ID, plspID}, tunnel)
	for _, name := range names {
		g.Watch.slots = append(g.Watch.slots, key{name: name}.slot())
		asked := pcc.Intent(name).Disjoint
		g.Diversity, g.Strict = g.Diversity|asked.Diversity, g.Strict || !asked.BestEffort
		if m, ok := r.intended(pcc.Network, name); ok || name == lspName {
			if g.members = append(g.members, m); name == lspName {
				g.self = len(g.members) - 1
			}
		}
	}
	return g
}
