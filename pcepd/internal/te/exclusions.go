package te

import (
	"net/netip"
	"slices"

	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// The attributes of an XRO's subobject (RFC 5521 section 2.1.1).
const (
	attributeInterface = iota
	attributeNode
	attributeSRLG
	attributes
)

// exclusions is what a path must not use. A node is excluded by its links.
type exclusions struct {
	links linkSet
	// srlgs is sorted.
	srlgs []uint32
}

func (x *exclusions) empty() bool { return x.links == nil && len(x.srlgs) == 0 }

func (x *exclusions) has(n *Network, l ted.LinkIndex) bool {
	if excluded := x.links.has(l); excluded || len(x.srlgs) == 0 {
		return excluded
	}
	for _, srlgs := range n.srlgsOf(l) {
		for _, srlg := range srlgs {
			if _, found := slices.BinarySearch(x.srlgs, srlg); found {
				return true
			}
		}
	}
	return false
}

// srlgsOf returns a link's SRLGs as each end tells them. A cut fibre fails both directions.
func (n *Network) srlgsOf(l ted.LinkIndex) [2][]uint32 {
	return [2][]uint32{n.Links[l].SRLGs, n.Links[n.Reverse(l)].SRLGs}
}

// exclusionsOf passes over unknown names: no path goes through what is not there.
func (n *Network) exclusionsOf(q *Query, desired bool) exclusions {
	x := exclusions{srlgs: slices.Clone(q.ExcludeSRLGs)}
	for _, name := range q.ExcludeNodes {
		if node, ok := n.Named(name); ok {
			n.addNode(&x.links, node)
		}
	}
	for _, pair := range q.ExcludeLinks {
		n.addBetween(&x.links, pair)
	}
	var prefixes [attributes]prefixSet
	for _, hop := range q.XRO {
		if hop.Loose && !desired {
			continue
		}
		switch h := hop.Subobject.(type) {
		case pcep.SRLGHop:
			x.srlgs = append(x.srlgs, uint32(h))
		case pcep.PrefixHop:
			if h.Flags < attributes {
				prefixes[h.Flags] = append(prefixes[h.Flags], h.Prefix.Masked())
			}
		case pcep.UnnumberedHop:
			n.excludeUnnumbered(&x, h)
		}
	}
	for attribute, set := range prefixes {
		if len(set) > 0 {
			n.excludePrefixes(&x, attribute, set.normalize())
		}
	}
	slices.Sort(x.srlgs)
	x.srlgs = slices.Compact(x.srlgs)
	return x
}

func (n *Network) excludeUnnumbered(x *exclusions, h pcep.UnnumberedHop) {
	node, ok := n.At(h.RouterID)
	if !ok {
		return
	}
	for _, l := range n.Out(node) {
		if h.Attribute == attributeNode || n.Links[l].LocalID == h.InterfaceID {
			n.excludeLink(x, int(h.Attribute), l)
		}
	}
}

// excludePrefixes looks at each of the network's addresses once, however many prefixes there are.
func (n *Network) excludePrefixes(x *exclusions, attribute int, set prefixSet) {
	for i := range n.Nodes {
		links := n.Out(ted.NodeIndex(i))
		named := func(l ted.LinkIndex) bool { return slices.ContainsFunc(n.Links[l].Local, set.contains) }
		whole := set.contains(n.Nodes[i].RouterID) || slices.ContainsFunc(n.Nodes[i].Addresses, set.contains) ||
			attribute == attributeNode && slices.ContainsFunc(links, named)
		for _, l := range links {
			if whole || named(l) {
				n.excludeLink(x, attribute, l)
			}
		}
	}
}

func (n *Network) excludeLink(x *exclusions, attribute int, l ted.LinkIndex) {
	n.addLink(&x.links, l)
	if attribute == attributeSRLG {
		srlgs := n.srlgsOf(l)
		x.srlgs = append(append(x.srlgs, srlgs[0]...), srlgs[1]...)
	}
}

// prefixSet is searched only once it is normalized.
type prefixSet []netip.Prefix

// normalize sorts the prefixes, and drops those that lie within another.
func (s prefixSet) normalize() prefixSet {
	slices.SortFunc(s, netip.Prefix.Compare)
	kept := s[:1]
	for _, prefix := range s[1:] {
		if !kept[len(kept)-1].Contains(prefix.Addr()) {
			kept = append(kept, prefix)
		}
	}
	return kept
}

func (s prefixSet) contains(address netip.Addr) bool {
	i, found := slices.BinarySearchFunc(s, address, func(p netip.Prefix, a netip.Addr) int { return p.Addr().Compare(a) })
	return found || i > 0 && s[i-1].Contains(address)
}

func (q *Query) desires() bool {
	return slices.ContainsFunc(q.XRO, func(hop pcep.Hop) bool { return hop.Loose })
}
