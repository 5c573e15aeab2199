package merge

import (
	"cmp"
	"encoding/binary"
	"hash/fnv"
	"maps"
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/bgpls"
	"github.com/pce-operator/pce-operator/internal/storage/tedstore"
	"github.com/pce-operator/pce-operator/internal/ted"
)

// ref is where a route is stored.
type ref struct {
	table *tedstore.Table
	key   string
}

// route is a decoded record.
type route struct {
	bgpls.NLRI
	attribute bgpls.Attribute
	source    tedstore.Source
	state     tedstore.State
	// withdrawn is the record that a withdrawn node leaves.
	withdrawn bool
}

// groups sorts routes by what they describe. A group may list a route twice, or one that is gone, until it is compacted.
type groups[K comparable] struct {
	members map[K][]ref
	dirty   map[K]bool
}

func newGroups[K comparable]() groups[K] { return groups[K]{map[K][]ref{}, map[K]bool{}} }

func (g *groups[K]) touch(group K, r ref) {
	if members := g.members[group]; len(members) >= 8 && len(members) == cap(members) {
		g.compact(group)
		g.members[group] = slices.Grow(g.members[group], len(g.members[group]))
	}
	g.members[group], g.dirty[group] = append(g.members[group], r), true
}

func (g *groups[K]) touchAll() {
	for group := range g.members {
		g.dirty[group] = true
	}
}

func (g *groups[K]) takeDirty() []K {
	dirty := slices.Collect(maps.Keys(g.dirty))
	g.dirty = map[K]bool{}
	return dirty
}

func (g *groups[K]) compact(group K) []ref {
	members := slices.DeleteFunc(g.members[group], func(r ref) bool { return r.table.Records[r.key] == "" })
	slices.SortFunc(members, func(a, b ref) int {
		return cmp.Or(cmp.Compare(a.table.Source, b.table.Source), cmp.Compare(a.key, b.key))
	})
	if g.members[group] = slices.Compact(members); len(members) == 0 {
		delete(g.members, group)
	}
	return g.members[group]
}

// decode returns a group's routes in the order in which their values win: by feed name,
// then by domain. Staleness has no part in it, so that losing a feed changes no value.
func (g *groups[K]) decode(group K) []route {
	members := g.compact(group)
	routes := make([]route, 0, len(members))
	for _, r := range members {
		attribute, withdrawn := tedstore.ParseRoute(r.table.Records[r.key])
		nlri, errNLRI := bgpls.ParseNLRI([]byte(r.key))
		parsed, errAttribute := bgpls.ParseAttribute([]byte(attribute))
		if errNLRI == nil && errAttribute == nil { // a later release may store more than this one reads
			routes = append(routes, route{nlri, parsed, r.table.Source, r.table.Head.State(nlri.Domain), withdrawn})
		}
	}
	slices.SortStableFunc(routes, func(a, b route) int { return cmp.Or(cmp.Compare(a.source, b.source), a.Compare(b.Domain)) })
	return routes
}

// igpOf returns the IGP instance that a level or an area belongs to.
func igpOf(d ted.Domain) ted.Domain {
	if d.Area = 0; d.Protocol == bgpls.ISISLevel1 {
		d.Protocol = bgpls.ISISLevel2
	}
	return d
}

// nodeID is the same for a router in every level, area and feed. IDs are stored in plans, so it must not change.
func nodeID(d ted.Domain, id bgpls.IGPID) ted.NodeID {
	return ted.NodeID(hash([]byte(id), uint64(igpOf(d).Protocol), d.Instance))
}

func hash(data []byte, numbers ...uint64) uint64 {
	h := fnv.New64a()
	var buffer [8]byte
	for _, n := range numbers {
		binary.BigEndian.PutUint64(buffer[:], n)
		_, _ = h.Write(buffer[:])
	}
	_, _ = h.Write(data)
	return h.Sum64()
}

// union appends what a lacks of b. It never writes into a's array, which a graph may share.
func union[T comparable](a, b []T) []T {
	if len(a) == 0 && len(b) == 1 {
		return b
	}
	a = slices.Clip(a)
	if len(a)+len(b) < 32 {
		for _, item := range b {
			if !slices.Contains(a, item) {
				a = append(a, item)
			}
		}
		return a
	}
	seen := make(map[T]bool, len(a)+len(b))
	return slices.DeleteFunc(slices.Concat(a, b), func(item T) bool {
		repeated := seen[item]
		seen[item] = true
		return repeated
	})
}

func overlap[T comparable](a, b []T) bool {
	return slices.ContainsFunc(a, func(item T) bool { return slices.Contains(b, item) })
}

// orElse returns a, unless it is empty.
func orElse[T any](a, b []T) []T {
	if len(a) > 0 {
		return a
	}
	return b
}

// trueFirst orders by a property.
func trueFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	}
	return 1
}
