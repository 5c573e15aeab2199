package te

import (
	"slices"

	"github.com/pce-operator/pce-operator/internal/ted"
)

// resource is a link, node or SRLG that two paths could share: its kind, above 32 bits of identity.
type resource uint64

func resourceOf(kind ted.Diversity, id uint32) resource {
	return resource(kind)<<32 | resource(id)
}

func (r resource) kind() ted.Diversity { return ted.Diversity(r >> 32) }

func (n *Network) linkResource(l ted.LinkIndex) resource {
	return resourceOf(ted.LinkDiverse, uint32(n.medium[l]))
}

func (n *Network) indexRisks() {
	n.medium, n.sharing = make([]ted.LinkIndex, len(n.Links)), map[resource][]ted.LinkIndex{}
	// Each interface on a LAN has a link to every other, so all agree on which is the lowest.
	lowest := map[ted.LinkIndex]ted.LinkIndex{}
	for l := range ted.LinkIndex(len(n.Links)) {
		n.medium[l] = min(n.Interface(l), n.Interface(n.Reverse(l)))
		if least, ok := lowest[n.Interface(l)]; n.Links[l].Interface != 0 && (!ok || n.medium[l] < least) {
			lowest[n.Interface(l)] = n.medium[l]
		}
	}
	for l := range ted.LinkIndex(len(n.Links)) {
		if n.Links[l].Interface != 0 {
			n.medium[l] = lowest[n.Interface(l)]
			n.sharing[n.linkResource(l)] = append(n.sharing[n.linkResource(l)], l)
		}
		for _, srlg := range n.Links[l].SRLGs {
			r := resourceOf(ted.SRLGDiverse, srlg)
			n.sharing[r] = append(n.sharing[r], l)
		}
	}
}

// addResource adds the links that a path must keep off to avoid a resource.
func (n *Network) addResource(s *linkSet, r resource) {
	switch r.kind() {
	case ted.NodeDiverse:
		n.addNode(s, ted.NodeIndex(uint32(r)))
	case ted.LinkDiverse:
		n.addLink(s, ted.LinkIndex(uint32(r)))
	}
	for _, l := range n.sharing[r] {
		n.addLink(s, l)
	}
}

// resourcesOf returns what any branch of a route uses, sorted.
func (n *Network) resourcesOf(r *Route, kinds ted.Diversity) []resource {
	used := make([]resource, 0, 2*len(r.Shares)+1)
	if kinds&ted.NodeDiverse != 0 && len(r.Shares) > 0 {
		used = append(used, resourceOf(ted.NodeDiverse, uint32(r.from)))
	}
	for _, share := range r.Shares {
		used = append(used, n.linkResource(share.Link))
		if kinds&ted.NodeDiverse != 0 {
			used = append(used, resourceOf(ted.NodeDiverse, uint32(n.arcs[share.Link].to)))
		}
		if kinds&ted.SRLGDiverse != 0 {
			for _, srlgs := range n.srlgsOf(share.Link) {
				for _, srlg := range srlgs {
					used = append(used, resourceOf(ted.SRLGDiverse, srlg))
				}
			}
		}
	}
	slices.Sort(used)
	return slices.Compact(used)
}

func intersect(a, b []resource) (both []resource) {
	for len(a) > 0 && len(b) > 0 {
		switch {
		case a[0] < b[0]:
			a = a[1:]
		case a[0] > b[0]:
			b = b[1:]
		default:
			both, a, b = append(both, a[0]), a[1:], b[1:]
		}
	}
	return both
}
