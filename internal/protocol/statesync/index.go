package statesync

import (
	"cmp"
	"maps"
	"slices"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// maxRuns bounds a History. A version from an older run gets a full sync.
const maxRuns = 64

// History is the versions that a PCE's database has had, and can send a delta from.
//
// Each instance that takes the session over skips a random number of versions
// before its first change. So a version names one state of the database, even
// after etcd was wiped or restored (invariant 1). The field numbers are stored.
type History struct {
	// Runs are in order. The last one ends at the current version.
	Runs []Run `cbor:"1,keyasint,omitempty"`
	// Floor is the latest version whose removal is no longer remembered.
	Floor pcep.DBVersion `cbor:"2,keyasint,omitempty"`
}

// Run is the versions that one instance made.
type Run struct {
	First pcep.DBVersion `cbor:"1,keyasint"`
	Last  pcep.DBVersion `cbor:"2,keyasint"`
}

// Version returns the current version, or 0 for an empty history.
func (h History) Version() pcep.DBVersion {
	if len(h.Runs) == 0 {
		return 0
	}
	return h.Runs[len(h.Runs)-1].Last
}

// Clone returns a history that does not change with h.
func (h History) Clone() History { return History{slices.Clone(h.Runs), h.Floor} }

func (h History) has(v pcep.DBVersion) bool {
	return v >= h.Floor && slices.ContainsFunc(h.Runs, func(r Run) bool { return r.First <= v && v <= r.Last })
}

// Change is the latest change of one LSP, or with PLSP-ID 0 of its router's status.
type Change struct {
	Router string
	PLSPID uint32
	Entry
}

// Entry is a hash of what is sent, or 0 for a removal, and the version at which it became so.
type Entry struct {
	Hash    uint64
	Version pcep.DBVersion
}

// Index is what a PCE remembers to send deltas: an entry for each LSP, and for
// the latest removals. The zero value is empty, and needs Resume.
type Index struct {
	History History
	// Unsaved is the changes since the index was last stored, in order.
	Unsaved []Change

	routers        map[string]map[uint32]Entry
	live, removals int
	// gap is how many versions the next change skips.
	gap pcep.DBVersion
}

// Resume begins this instance's run, given a random number. Versions start
// below 2^62 and skip at most 2^32 at a time, so they never wrap.
func (x *Index) Resume(random uint64) {
	if x.gap = pcep.DBVersion(random>>32) + 1; len(x.History.Runs) == 0 {
		start := pcep.DBVersion(random>>2) + 1
		x.History.Runs = []Run{{start, start}}
	}
}

// Len returns the number of entries.
func (x *Index) Len() int { return x.live + x.removals }

// Restore puts back a change that is stored already.
func (x *Index) Restore(c Change) {
	if x.routers == nil {
		x.routers = map[string]map[uint32]Entry{}
	}
	entries := x.routers[c.Router]
	if entries == nil {
		entries = map[uint32]Entry{}
		x.routers[c.Router] = entries
	}
	if old, ok := entries[c.PLSPID]; ok {
		x.count(old, -1)
	}
	entries[c.PLSPID] = c.Entry
	x.count(c.Entry, 1)
}

func (x *Index) count(e Entry, n int) {
	if e.Hash == 0 {
		x.removals += n
	} else {
		x.live += n
	}
}

// set gives a hash that differs the next version.
func (x *Index) set(router string, plspID uint32, hash uint64) (c Change, changed bool) {
	if x.routers[router][plspID].Hash == hash {
		return c, false
	}
	h := &x.History
	version := h.Version() + 1 + x.gap
	if x.gap != 0 {
		h.Runs, x.gap = append(h.Runs[max(0, len(h.Runs)+1-maxRuns):], Run{First: version}), 0
	}
	h.Runs[len(h.Runs)-1].Last = version
	c = Change{router, plspID, Entry{hash, version}}
	x.Restore(c)
	x.Unsaved = append(x.Unsaved, c)
	return c, true
}

// Since returns the changes after a version, router by router, each router's status last.
func (x *Index) Since(version pcep.DBVersion) (changes []Change) {
	for _, router := range slices.Sorted(maps.Keys(x.routers)) {
		first := len(changes)
		for plspID, e := range x.routers[router] {
			if e.Version > version {
				changes = append(changes, Change{router, plspID, e})
			}
		}
		slices.SortFunc(changes[first:], func(a, b Change) int { return cmp.Compare(a.PLSPID-1, b.PLSPID-1) })
	}
	return changes
}

// Trim forgets the oldest removals, beyond as many as there are LSPs, or else atLeast.
func (x *Index) Trim(atLeast int) {
	excess := x.removals - max(x.live, atLeast)
	if excess <= 0 {
		return
	}
	var versions []pcep.DBVersion
	for _, entries := range x.routers {
		for _, e := range entries {
			if e.Hash == 0 {
				versions = append(versions, e.Version)
			}
		}
	}
	slices.Sort(versions)
	x.History.Floor, x.removals = versions[excess-1], x.removals-excess
	maps.DeleteFunc(x.routers, func(_ string, entries map[uint32]Entry) bool {
		maps.DeleteFunc(entries, func(_ uint32, e Entry) bool { return e.Hash == 0 && e.Version <= x.History.Floor })
		return len(entries) == 0
	})
}
