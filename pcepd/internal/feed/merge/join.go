package merge

import (
	"cmp"
	"math/bits"
	"net/netip"
	"slices"

	"github.com/pce-operator/pce-operator/internal/ted"
)

const (
	// maxHalves bounds the announcements between two routers that are looked at. Joining them takes quadratic time.
	maxHalves = 2048
	// ipv6Topology is the Multi-Topology ID of IPv6 unicast (RFC 5120 section 7.5).
	ipv6Topology = 2
)

// verdict is what descriptors say about whether two half links are of one link.
type verdict int

const (
	unknown verdict = iota
	same
	// different outweighs same.
	different
)

func compareIDs(a, b uint32) verdict {
	switch {
	case a == 0 || b == 0:
		return unknown
	case a == b:
		return same
	}
	return different
}

func compareAddresses(a, b []netip.Addr) verdict {
	if overlap(a, b) {
		return same
	}
	for _, x := range a {
		if slices.ContainsFunc(b, func(y netip.Addr) bool { return x.Is4() == y.Is4() }) {
			return different
		}
	}
	return unknown
}

// join returns the links between two routers that exist in both directions, each followed by its reverse.
func join(p pair, halves []half) (links []half) {
	if p[0] == p[1] {
		return nil
	}
	halves = halves[:min(len(halves), maxHalves)]
	slices.SortStableFunc(halves, func(a, b half) int { return cmp.Compare(a.topology, b.topology) })
	forward, backward := distinct(halves, p[0]), distinct(halves, p[1])
	type candidate struct{ f, b, score int }
	var candidates []candidate
	for f := range forward {
		for b := range backward {
			if score := reverseScore(&forward[f], &backward[b]); score >= 0 {
				candidates = append(candidates, candidate{f, b, score})
			}
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.score, a.score) })
	for _, c := range candidates {
		if f, b := &forward[c.f], &backward[c.b]; f.ID == 0 && b.ID == 0 {
			f.identify(links)
			b.identify(links)
			links = append(links, f.towards(b), b.towards(f))
		}
	}
	return links
}

// distinct merges the announcements that leave a router for each link: those of
// several feeds, of both levels, and of IPv4 and IPv6.
func distinct(halves []half, from ted.NodeID) (merged []half) {
	for i := range halves {
		h := &halves[i]
		if h.From != from || h.topology != 0 && h.topology != ipv6Topology {
			continue
		}
		if at := h.findAmong(merged); at >= 0 {
			merged[at].absorb(h)
		} else if len(merged) == 0 || merged[0].topology == h.topology {
			// An IPv6 announcement that matches none of several IPv4 ones is left out, or a link would count twice.
			merged = append(merged, *h)
		}
	}
	return merged
}

// findAmong returns the half link that h's descriptors name, or else the only one that it may be, or -1.
func (h *half) findAmong(others []half) int {
	possible, count := -1, 0
	for i := range others {
		o := &others[i]
		if (h.lans == nil) != (o.lans == nil) {
			continue
		}
		switch max(compareAddresses(h.Local, o.Local), compareAddresses(h.Remote, o.Remote), compareIDs(h.LocalID, o.LocalID), compareIDs(h.RemoteID, o.RemoteID)) {
		case same:
			return i
		case unknown:
			if h.mayBe(o) {
				possible, count = i, count+1
			}
		}
	}
	if count != 1 {
		return -1
	}
	return possible
}

// mayBe decides for two half links whose descriptors cannot be compared.
func (h *half) mayBe(o *half) bool {
	if h.lans != nil {
		return overlap(h.lans, o.lans) || !overlap(h.Areas, o.Areas)
	}
	numbered := func(h *half) bool { return len(h.Local)+len(h.Remote) > 0 }
	bare := func(h *half) bool { return !numbered(h) && h.LocalID == 0 }
	elsewhere := h.source != o.source || !overlap(h.Areas, o.Areas)
	// A numbered and an unnumbered link of one topology are two links.
	return h.topology != o.topology || numbered(h) && numbered(o) || elsewhere && (bare(h) || bare(o))
}

// reverseScore says how surely b is the reverse of f. It is negative if it is not.
func reverseScore(f, b *half) int {
	if !overlap(f.Areas, b.Areas) || (f.lans != nil || b.lans != nil) && !overlap(f.lans, b.lans) {
		return -1
	}
	switch max(compareAddresses(f.Local, b.Remote), compareAddresses(f.Remote, b.Local), compareIDs(f.LocalID, b.RemoteID), compareIDs(f.RemoteID, b.LocalID)) {
	case different:
		return -1
	case same:
		return 129 // above any common prefix
	}
	if len(f.Local) == 0 || len(b.Local) == 0 {
		return 0
	}
	// With local addresses alone, the two ends of a link share the longest prefix.
	x, y := f.Local[0].As16(), b.Local[0].As16()
	for i := range x {
		if x[i] != y[i] {
			return 8*i + bits.LeadingZeros8(x[i]^y[i])
		}
	}
	return 128
}

// identify derives the ID from the ends and the local interface, so that it outlasts parallel links and changes of DIS.
func (h *half) identify(earlier []half) {
	var local []byte
	if h.LocalID == 0 {
		local = cmp.Or(cmp.Or(h.Local...), cmp.Or(h.Remote...)).AsSlice()
	}
	h.ID = ted.LinkID(hash(local, uint64(h.From), uint64(h.To), uint64(h.LocalID)))
	for slices.ContainsFunc(earlier, func(e half) bool { return e.ID == h.ID }) {
		h.ID++
	}
	switch {
	case h.lans == nil:
	case local == nil && h.LocalID == 0:
		h.Interface = ted.LinkID(hash(nil, uint64(h.From), uint64(h.lans[0])))
	default:
		h.Interface = ted.LinkID(hash(local, uint64(h.From), uint64(h.LocalID)))
	}
}

// towards completes a half link with what its reverse knows.
func (h *half) towards(reverse *half) half {
	l := *h
	l.Reverse, l.Stale = reverse.ID, h.Stale || reverse.Stale
	l.Local, l.Remote = orElse(h.Local, reverse.Remote), orElse(reverse.Local, h.Remote)
	l.LocalID, l.RemoteID = cmp.Or(h.LocalID, reverse.RemoteID), cmp.Or(reverse.LocalID, h.RemoteID)
	if !slices.Equal(h.Areas, reverse.Areas) {
		l.Areas = slices.DeleteFunc(slices.Clone(h.Areas), func(area uint32) bool { return !slices.Contains(reverse.Areas, area) })
	}
	return l
}
