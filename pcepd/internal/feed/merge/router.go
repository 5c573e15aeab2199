package merge

import (
	"cmp"
	"net/netip"
	"slices"
	"strings"
	"unicode"

	"github.com/pce-operator/pce-operator/internal/protocol/bgpls"
	"github.com/pce-operator/pce-operator/internal/storage/tedstore"
	"github.com/pce-operator/pce-operator/internal/ted"
)

// router is what all feeds say of one router of one IGP instance.
type router struct {
	// Node has the host name as its Name, or none.
	ted.Node
	igpID bgpls.IGPID
	igps  []ted.Domain
	// gone means that the IGP once had the router, and now has not. Its
	// declaration must then not stand in for it, or a failed router would be used.
	gone bool
}

// newRouter returns nil unless the routes have the node's own NLRI.
func newRouter(id ted.NodeID, routes []route) *router {
	known := func(r route) bool { return r.Type == bgpls.NodeNLRI && r.state != tedstore.Dumping }
	inUse := func(r route) bool { return r.state.InUse() && !r.withdrawn }
	first := slices.IndexFunc(routes, known)
	if first < 0 {
		return nil
	}
	n := &router{Node: ted.Node{ID: id, Stale: true}, igpID: routes[first].Local, igps: []ted.Domain{igpOf(routes[first].Domain)}}
	n.gone = !slices.ContainsFunc(routes, func(r route) bool { return known(r) && inUse(r) })
	var routerIDs []netip.Addr
	sidSource := map[netip.Prefix]tedstore.Source{}
	for i := range routes {
		switch r := &routes[i]; {
		case known(*r) && (inUse(*r) || n.gone):
			n.addNode(r)
			routerIDs = append(routerIDs, r.attribute.RouterIDs...)
		case !inUse(*r):
		case r.Type == bgpls.SRv6SIDNLRI:
			if isEnd(r.attribute.Behavior) {
				n.EndSIDs = append(n.EndSIDs, ted.SRv6SID{SID: r.SID, Behavior: r.attribute.Behavior, Algorithm: r.attribute.Algorithm})
			}
		case r.Prefix.IsValid() && bgpls.Originated(&r.NLRI, &r.attribute):
			n.addPrefix(r, sidSource)
		}
	}
	n.finish(routerIDs)
	return n
}

// isEnd reports whether an SRv6 behaviour is End, of any flavour (RFC 8986 section 10.2, RFC 9800).
func isEnd(behavior uint16) bool {
	return 1 <= behavior && behavior <= 4 || 28 <= behavior && behavior <= 31 || 42 <= behavior && behavior <= 50
}

func (n *router) addNode(r *route) {
	a := &r.attribute
	n.Name, n.SRGB = cmp.Or(n.Name, printable(a.Name)), orElse(n.SRGB, a.SRGB)
	n.MSD, n.SRv6MSD = cmp.Or(n.MSD, a.MSD), cmp.Or(n.SRv6MSD, a.SRv6MSD)
	// Some speakers never pass the overload bit on, so one that does is believed.
	n.Overload, n.Stale = n.Overload || a.Overload, n.Stale && r.state != tedstore.Live
}

// printable keeps a host name from being anything but text in logs and terminals.
func printable(name string) string {
	return strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) || r == unicode.ReplacementChar {
			return '_'
		}
		return r
	}, strings.TrimSpace(strings.TrimRight(name, "\x00")))
}

// addPrefix takes a prefix's SIDs from the first feed that has any.
func (n *router) addPrefix(r *route, sidSource map[netip.Prefix]tedstore.Source) {
	if r.attribute.Locator {
		n.Locators = append(n.Locators, r.Prefix)
	} else if r.Prefix.IsSingleIP() {
		n.Addresses = append(n.Addresses, r.Prefix.Addr())
	}
	for _, sid := range r.attribute.PrefixSIDs {
		if sidSource[r.Prefix] = cmp.Or(sidSource[r.Prefix], r.source); sidSource[r.Prefix] == r.source {
			n.PrefixSIDs = append(n.PrefixSIDs, ted.PrefixSID{Prefix: r.Prefix, Value: sid.Value, IsLabel: sid.IsLabel(), Algorithm: sid.Algorithm})
		}
	}
}

// finish chooses the router ID: a TE router ID, IPv4 first; OSPF's own; or an address, one with a SID first.
func (n *router) finish(routerIDs []netip.Addr) {
	routerIDs = slices.DeleteFunc(routerIDs, netip.Addr.IsUnspecified)
	slices.SortStableFunc(routerIDs, func(a, b netip.Addr) int { return trueFirst(a.Is4(), b.Is4()) })
	slices.SortFunc(n.Addresses, netip.Addr.Compare)
	slices.SortStableFunc(n.PrefixSIDs, func(a, b ted.PrefixSID) int {
		return cmp.Or(trueFirst(a.Prefix.IsSingleIP(), b.Prefix.IsSingleIP()), a.Prefix.Addr().Compare(b.Prefix.Addr()))
	})
	var ospfID, withSID netip.Addr
	if len(n.igpID) == 4 && n.igps[0].Protocol != bgpls.OSPFv3 { // OSPFv3's is a mere number
		ospfID = netip.AddrFrom4([4]byte([]byte(n.igpID)))
	}
	if len(n.PrefixSIDs) > 0 && n.PrefixSIDs[0].Prefix.IsSingleIP() {
		withSID = n.PrefixSIDs[0].Prefix.Addr()
	}
	n.RouterID = cmp.Or(cmp.Or(routerIDs...), ospfID, withSID, cmp.Or(n.Addresses...))
	n.Addresses = slices.DeleteFunc(union(nil, slices.Concat(routerIDs, n.Addresses)), func(a netip.Addr) bool { return a == n.RouterID })
	n.PrefixSIDs, n.EndSIDs, n.Locators = union(nil, n.PrefixSIDs), union(nil, n.EndSIDs), union(nil, n.Locators)
	// The first SID that no other node has is the node's own.
	slices.SortStableFunc(n.PrefixSIDs, func(a, b ted.PrefixSID) int {
		return trueFirst(a.Prefix.Addr() == n.RouterID, b.Prefix.Addr() == n.RouterID)
	})
}

// absorb adds the same router as another IGP instance knows it.
func (n *router) absorb(other *router) {
	n.igps = union(n.igps, other.igps)
	if other.gone && !n.gone {
		return
	}
	if n.gone && !other.gone {
		id := n.ID
		n.Node, n.gone = other.Node, false
		n.ID = id
		return
	}
	n.fill(&other.Node)
	n.Name, n.Stale = cmp.Or(n.Name, other.Name), n.Stale && other.Stale
	n.PrefixSIDs, n.EndSIDs, n.Locators = union(n.PrefixSIDs, other.PrefixSIDs), union(n.EndSIDs, other.EndSIDs), union(n.Locators, other.Locators)
}

// fill takes another description's addresses, and the values that the router lacks.
func (n *router) fill(other *ted.Node) {
	n.RouterID, n.SRGB, n.EndSIDs = cmp.Or(n.RouterID, other.RouterID), orElse(n.SRGB, other.SRGB), orElse(n.EndSIDs, other.EndSIDs)
	n.MSD, n.SRv6MSD, n.Overload = cmp.Or(n.MSD, other.MSD), cmp.Or(n.SRv6MSD, other.SRv6MSD), n.Overload || other.Overload
	n.Addresses = union(n.Addresses, other.Addresses)
	if other.RouterID != n.RouterID {
		n.Addresses = union(n.Addresses, []netip.Addr{other.RouterID})
	}
}
