package te

import (
	"slices"

	"github.com/pce-operator/pce-operator/internal/ted"
)

// related reports whether two members must be disjoint. Those that are placed
// without regard to others need not be so from each other (RFC 8800 section 5.5).
func related(a, b *member) bool { return a != b && (!a.fixed && !a.first || !b.fixed && !b.first) }

// sharable reports whether two members may both use a resource.
func (g *placer) sharable(a, b *member, r resource) bool {
	if node := int32(uint32(r)); r.kind() == ted.NodeDiverse && (node == a.From || node == a.To) && (node == b.From || node == b.To) {
		return true
	}
	return r.kind()&(g.kinds|ted.LinkDiverse) == 0 || g.kinds == 0 || g.exempt[r]
}

// conflicts returns what two members' paths share and may not.
func (g *placer) conflicts(i, j int, a, b *choice) []resource {
	if a == nil || b == nil || !related(g.members[i], g.members[j]) {
		return nil
	}
	return slices.DeleteFunc(intersect(a.uses, b.uses), func(r resource) bool { return g.sharable(g.members[i], g.members[j], r) })
}

// fitsWith reports whether a path for a member is disjoint from those of the others.
func (g *placer) fitsWith(chosen []*choice, i int, c *choice) bool {
	for j, other := range chosen {
		if len(g.conflicts(i, j, c, other)) > 0 {
			return false
		}
	}
	return true
}

// taken returns what a member must avoid to be disjoint from the others.
func (g *placer) taken(chosen []*choice, i int) (resources []resource) {
	for j, other := range chosen {
		if other != nil && related(g.members[i], g.members[j]) {
			for _, r := range other.uses {
				if !g.sharable(g.members[i], g.members[j], r) {
					resources = append(resources, r)
				}
			}
		}
	}
	return resources
}
