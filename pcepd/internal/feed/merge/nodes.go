package merge

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"slices"

	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// nodeSet is the TED's nodes, learned and declared.
type nodeSet struct {
	sorted []ted.Node
	// canonical has the one ID of each router that several IGP instances know.
	canonical map[ted.NodeID]ted.NodeID
	// declaredAs has the ID of each declared node, by name.
	declaredAs map[string]ted.NodeID
	// igps has the IGP instances that have, or once had, each declared node.
	igps map[string][]ted.Domain
}

func (s *nodeSet) idOf(id ted.NodeID) ted.NodeID { return cmp.Or(s.canonical[id], id) }

func newNodeSet(learned map[ted.NodeID]*router, declared *topology.Topology) nodeSet {
	s := nodeSet{canonical: map[ted.NodeID]ted.NodeID{}, declaredAs: map[string]ted.NodeID{}, igps: map[string][]ted.Domain{}}
	routers, byRouterID := make([]*router, 0, len(learned)), make(map[netip.Addr]*router, len(learned))
	for _, id := range slices.Sorted(maps.Keys(learned)) {
		r := new(*learned[id])
		other := byRouterID[r.RouterID]
		if other != nil && !overlap(other.igps, r.igps) {
			other.absorb(r)
			s.canonical[id], s.canonical[other.ID] = other.ID, other.ID
			continue
		}
		if routers = append(routers, r); r.RouterID.IsValid() && (other == nil || other.gone) {
			byRouterID[r.RouterID] = r
		}
	}
	for _, r := range routers {
		r.dropLeaked(byRouterID)
	}
	if declared != nil {
		routers = s.addDeclared(routers, declared.Nodes)
	}
	s.name(slices.DeleteFunc(routers, func(r *router) bool { return r.gone }))
	return s
}

// dropLeaked drops another router's ID and its SIDs, which a border router may pass on with no flag that says so.
func (n *router) dropLeaked(byRouterID map[netip.Addr]*router) {
	foreign := func(a netip.Addr) bool { return a != n.RouterID && byRouterID[a] != nil && byRouterID[a] != n }
	if slices.ContainsFunc(n.Addresses, foreign) {
		n.Addresses = slices.DeleteFunc(slices.Clone(n.Addresses), foreign)
		n.PrefixSIDs = slices.DeleteFunc(slices.Clone(n.PrefixSIDs), func(s ted.PrefixSID) bool { return s.Prefix.IsSingleIP() && foreign(s.Prefix.Addr()) })
	}
}

// addDeclared matches each declared node to a learned one by its router ID, or else by name. One that matches none is added.
func (s *nodeSet) addDeclared(routers []*router, declared []topology.Node) []*router {
	byAddress, byName := map[netip.Addr]*router{}, map[string]*router{}
	for _, gone := range []bool{true, false} { // later entries win
		for _, r := range routers {
			if r.gone == gone {
				byName[r.Name] = r
				for _, address := range r.Addresses {
					byAddress[address] = r
				}
			}
		}
		for _, r := range routers {
			if r.gone == gone {
				byAddress[r.RouterID] = r
			}
		}
	}
	matches, taken := make([]*router, len(declared)), map[*router]bool{nil: true}
	for i, node := range declared {
		if r := byAddress[node.RouterID]; !taken[r] {
			matches[i], taken[r] = r, true
		}
	}
	for i, node := range declared {
		if r := byName[node.Name]; matches[i] == nil && !taken[r] {
			matches[i], taken[r] = r, true
		}
		r := matches[i]
		if r == nil {
			r = &router{Node: ted.DeclaredNode(&node)}
			routers = append(routers, r)
		} else {
			r.annotate(node)
		}
		s.declaredAs[node.Name], s.igps[node.Name] = r.ID, r.igps
	}
	return routers
}

// annotate adds a declaration to a learned router. What is learned wins.
func (n *router) annotate(spec topology.Node) {
	if len(n.SRGB) > 0 { // the declared label then counts through the learned SRGB
		details := topology.NodeDetails{}
		if spec.Details != nil {
			details = *spec.Details
		}
		details.SRGB, spec.Details = n.SRGB, &details
	}
	declared := ted.DeclaredNode(&spec)
	n.fill(&declared)
	n.PrefixSIDs = orElse(n.PrefixSIDs, declared.PrefixSIDs)
	n.Name, n.Alias, n.Peer = cmp.Or(n.Name, spec.Name), spec.Name, cmp.Or(spec.Peer, spec.Name)
	n.LabelRange, n.Position = spec.LabelRange, spec.Position
}

// name gives every router a name of its own. None keeps a host name that several
// have, since an intent for it could otherwise pass from one router to another.
func (s *nodeSet) name(routers []*router) {
	uses := make(map[string]int, len(routers))
	for _, r := range routers {
		if r.Name == "" {
			r.Name = r.identifier()
		}
		uses[r.Name]++
	}
	s.sorted = make([]ted.Node, len(routers))
	for i, r := range routers {
		if uses[r.Name] > 1 {
			r.Name += "-" + r.identifier()
			if uses[r.Name]++; uses[r.Name] > 1 {
				r.Name += fmt.Sprintf("-%016x", r.ID)
			}
		}
		if r.Alias == r.Name {
			r.Alias = ""
		}
		if r.Peer == r.Name {
			r.Peer = ""
		}
		s.sorted[i] = r.Node
	}
	slices.SortFunc(s.sorted, func(a, b ted.Node) int { return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.ID, b.ID)) })
}

// identifier is what names a router that has no host name of its own.
func (n *router) identifier() string {
	if n.RouterID.IsValid() {
		return n.RouterID.String()
	}
	return n.igpID.String()
}
