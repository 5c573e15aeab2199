package disjoint

import (
	"context"
	"fmt"
	"math/bits"
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/bandwidth"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Placement is where the LSP belongs in its group.
type Placement struct {
	te.Placement
	// Status is the value of the DISJOINTNESS-STATUS TLV.
	Status uint32
}

// Self returns the LSP's own member, with a query and a route that may be newer than the registry's.
func (g *Group) Self(q te.Query, current []pcep.Hop) te.Member {
	first := g.members[g.self].First
	if waypoints := g.members[g.self].Waypoints; len(q.Waypoints) == 0 {
		q.Waypoints = waypoints // those of an explicit path
	}
	return te.Member{Query: q, Current: current, First: first}
}

// Others returns the other members, as they stand on a load.
func (g *Group) Others(n *te.Network, load *bandwidth.Draft) (others []te.Member) {
	for i := range g.members {
		m := &g.members[i]
		if i == g.self {
			continue
		}
		if load != nil && !m.Fixed {
			held := bandwidth.OfLSP(n, m.From, &m.lsp, m.Bandwidth).Shared(bandwidth.Of(n, n.Follow(m.From, m.Current), m.Bandwidth))
			m.Booked = Booked(load, held)
		}
		others = append(others, m.Member)
	}
	return others
}

// Booked returns te.Query.Booked for a member. One query serves for the path that
// it is on and for a new one, so on its own links LSPs that are leaving do not count.
func Booked(load *bandwidth.Draft, held bandwidth.Reservation) func(ted.LinkIndex) float64 {
	if load == nil {
		return nil
	}
	peak, settled := load.Others(held), load.OthersSettled(held)
	return func(link ted.LinkIndex) float64 {
		if held[link] > 0 {
			return settled(link)
		}
		return peak(link)
	}
}

// Place places the whole group, and returns the part of the LSP itself. An error is ctx's.
func (g *Group) Place(ctx context.Context, n *te.Network, load *bandwidth.Draft, self te.Member) (Placement, error) {
	if g.sites.Primary != "" {
		return g.followPrimary(n, self), nil
	}
	if g.sites.CutOff {
		if p, held := g.keepIfDisjoint(ctx, n, self); held {
			return p, nil
		}
	}
	group := te.Group{Members: slices.Insert(g.Others(n, load), g.self, self), Diversity: g.Diversity, Strict: g.Strict}
	placed, err := n.Place(ctx, group)
	// A working LSP gets its best path only if that leaves as much room for protection.
	if err == nil && g.protection && achievedKinds(placed) < len(placed)*bits.OnesCount8(uint8(g.Diversity)) {
		for i := range group.Members {
			group.Members[i].First = false
		}
		var level []te.Placement
		if level, err = n.Place(ctx, group); err == nil && achievedKinds(level) > achievedKinds(placed) {
			placed = level
		}
	}
	if err != nil {
		return Placement{}, err
	}
	return Placement{placed[g.self], Status(self, placed[g.self])}, nil
}

func achievedKinds(placed []te.Placement) (kinds int) {
	for _, p := range placed {
		kinds += bits.OnesCount8(uint8(p.Achieved))
	}
	return kinds
}

// Status returns the value of the DISJOINTNESS-STATUS TLV for a member (RFC 8800 section 5.2).
func Status(m te.Member, p te.Placement) uint32 {
	if m.First && p.Err == nil {
		return uint32(p.Achieved) | pcep.DisjointShortestFirst
	}
	return uint32(p.Achieved)
}

// Describe says how far apart from the others a path is.
func (g *Group) Describe(achieved ted.Diversity) string {
	switch {
	case len(g.members) == 1:
		return "it is the only member of " + g.Name
	case achieved == g.Diversity:
		return fmt.Sprintf("it is %v-disjoint from the rest of %s", achieved, g.Name)
	case achieved == 0:
		return fmt.Sprintf("it is not %v-disjoint from the rest of %s, which allows that", g.Diversity, g.Name)
	}
	return fmt.Sprintf("it is only %v-disjoint from the rest of %s, which allows that", achieved, g.Name)
}

// WithStatus returns a copy of an association that has a status, if it is a disjoint one.
func WithStatus(a *pcep.Association, status uint32) *pcep.Association {
	if a.Type != lspstate.AssociationDisjoint {
		return a
	}
	told := *a
	told.TLVs = slices.DeleteFunc(slices.Clone(a.TLVs), func(tlv pcep.TLV) bool { return tlv.Type == pcep.TLVDisjointnessStatus })
	told.TLVs = append(told.TLVs, pcep.Uint32TLV(pcep.TLVDisjointnessStatus, status))
	return &told
}
