// Package merge makes one TED of what all feeds have announced and what is declared.
//
// The result depends only on the stored tables, so every instance has the same.
// Routes are grouped by the router, pair of routers or LAN that they describe,
// and a change decodes only its own group again.
package merge

import (
	"cmp"
	"maps"
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/bgpls"
	"github.com/pce-operator/pce-operator/internal/storage/tedstore"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// pair is two routers, the lower ID first.
type pair [2]ted.NodeID

func pairOf(a, b ted.NodeID) pair { return pair{min(a, b), max(a, b)} }

func (p pair) compare(q pair) int { return cmp.Or(cmp.Compare(p[0], q[0]), cmp.Compare(p[1], q[1])) }

// Builder holds the merged state. It is not safe for concurrent use.
type Builder struct {
	routerRoutes, lanRoutes groups[ted.NodeID]
	pairRoutes              groups[pair]

	routers map[ted.NodeID]*router
	// lanHalves has the half links that cross each LAN, and lanPairs the pairs that each LAN joins.
	lanHalves map[pair]map[ted.NodeID][]half
	lanPairs  map[ted.NodeID][]pair

	declared        *topology.Topology
	declaredChanged bool
	nodes           nodeSet
	overlay         overlay

	// links is sorted by pair, and pairs[i] is that of links[i]. Graphs share links, so it is replaced and never changed.
	links []ted.Link
	pairs []pair
}

// New returns an empty Builder.
func New() *Builder {
	return &Builder{
		routerRoutes: newGroups[ted.NodeID](), lanRoutes: newGroups[ted.NodeID](), pairRoutes: newGroups[pair](),
		routers: map[ted.NodeID]*router{}, lanHalves: map[pair]map[ted.NodeID][]half{}, lanPairs: map[ted.NodeID][]pair{},
	}
}

// Changed notes that the record of an NLRI in a feed's table is new, has changed or is gone.
func (b *Builder) Changed(table *tedstore.Table, key string, nlri *bgpls.NLRI) {
	r, local, remote := ref{table, key}, nodeID(nlri.Domain, nlri.Local), nodeID(nlri.Domain, nlri.Remote)
	switch {
	case nlri.Type != bgpls.LinkNLRI:
		if !nlri.Local.Pseudonode() {
			b.routerRoutes.touch(local, r)
		}
	case nlri.Local.Pseudonode():
		b.lanRoutes.touch(local, r)
	case nlri.Remote.Pseudonode():
		b.lanRoutes.touch(remote, r)
	default:
		b.pairRoutes.touch(pairOf(local, remote), r)
	}
}

// StatesChanged notes that a domain of some table has a new state.
func (b *Builder) StatesChanged() {
	b.routerRoutes.touchAll()
	b.lanRoutes.touchAll()
	b.pairRoutes.touchAll()
}

// Declare sets the declared topology, which must be valid, or nil.
func (b *Builder) Declare(t *topology.Topology) { b.declared, b.declaredChanged = t, true }

// Build returns the arguments of ted.NewGraph. Later calls leave them as they are.
func (b *Builder) Build() ([]ted.Node, []ted.Link) {
	if dirty := b.routerRoutes.takeDirty(); len(dirty) > 0 || b.declaredChanged {
		for _, id := range dirty {
			if b.routers[id] = newRouter(id, b.routerRoutes.decode(id)); b.routers[id] == nil {
				delete(b.routers, id)
			}
		}
		before := b.nodes
		b.nodes = newNodeSet(b.routers, b.declared)
		b.overlay = newOverlay(b.declared, b.nodes)
		if b.declaredChanged || !maps.Equal(before.canonical, b.nodes.canonical) || !maps.Equal(before.declaredAs, b.nodes.declaredAs) {
			b.lanRoutes.touchAll()
			b.pairRoutes.touchAll()
		}
		b.declaredChanged = false
	}
	for _, lan := range b.lanRoutes.takeDirty() {
		b.rebuildLAN(lan)
	}
	b.rebuildLinks(b.pairRoutes.takeDirty())
	if len(b.overlay.added) == 0 {
		return b.nodes.sorted, b.links
	}
	return b.nodes.sorted, slices.Concat(b.links, b.overlay.added)
}

func (b *Builder) rebuildLAN(lan ted.NodeID) {
	for _, p := range b.lanPairs[lan] {
		if delete(b.lanHalves[p], lan); len(b.lanHalves[p]) == 0 {
			delete(b.lanHalves, p)
		}
		b.pairRoutes.dirty[p] = true
	}
	delete(b.lanPairs, lan)
	for _, h := range crossLAN(lan, b.lanRoutes.decode(lan)) {
		p := pairOf(h.From, h.To)
		if b.lanHalves[p] == nil {
			b.lanHalves[p] = map[ted.NodeID][]half{}
		}
		if b.lanHalves[p][lan] == nil {
			b.lanPairs[lan] = append(b.lanPairs[lan], p)
		}
		b.lanHalves[p][lan], b.pairRoutes.dirty[p] = append(b.lanHalves[p][lan], h), true
	}
}

// rebuildLinks replaces the links of some pairs, and copies the others.
func (b *Builder) rebuildLinks(dirty []pair) {
	if len(dirty) == 0 {
		return
	}
	slices.SortFunc(dirty, pair.compare)
	size := 2 * (len(b.pairRoutes.members) + len(b.lanHalves))
	links, pairs, next := make([]ted.Link, 0, max(size, len(b.links))+8), make([]pair, 0, size), 0
	for _, p := range dirty {
		at, _ := slices.BinarySearchFunc(b.pairs, p, pair.compare)
		links, pairs = append(links, b.links[next:at]...), append(pairs, b.pairs[next:at]...)
		for next = at; next < len(b.pairs) && b.pairs[next] == p; {
			next++
		}
		for _, link := range b.linksOf(p) {
			links, pairs = append(links, link), append(pairs, p)
		}
	}
	b.links, b.pairs = append(links, b.links[next:]...), append(pairs, b.pairs[next:]...)
}

func (b *Builder) linksOf(p pair) []ted.Link {
	var halves []half
	for _, r := range b.pairRoutes.decode(p) {
		if r.state.InUse() {
			halves = append(halves, newHalf(&r, r.Remote))
		}
	}
	for _, lan := range slices.Sorted(maps.Keys(b.lanHalves[p])) {
		halves = append(halves, b.lanHalves[p][lan]...)
	}
	joined := join(p, halves)
	links := make([]ted.Link, len(joined))
	for i := range joined {
		h := &joined[i]
		// Two IGP instances may announce one physical link. Its address tells, so that its bandwidth counts once.
		if from := b.nodes.canonical[h.From]; from != 0 && b.nodes.canonical[h.To] != 0 && h.lans == nil && len(h.Local) > 0 {
			h.Interface = ted.LinkID(hash(h.Local[0].AsSlice(), uint64(from)))
		}
		h.From, h.To = b.nodes.idOf(h.From), b.nodes.idOf(h.To)
		b.overlay.annotate(h, len(joined) == 2)
		links[i] = h.link()
	}
	return links
}
