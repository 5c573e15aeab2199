// Package labelsync is label database synchronization, in both roles:
// draft-palle-pce-controller-labeldb-sync-00, whose sections the comments name.
// The PCE owns the database and its version; the router holds the copy.
package labelsync

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Kind is what a label stands for.
type Kind uint8

// The kinds. Their numbers are stored.
const (
	Node      Kind = 1
	Adjacency Kind = 2
	LSP       Kind = 3
)

// Entry is one entry of a label database. The field numbers are stored.
type Entry struct {
	Kind Kind `cbor:"1,keyasint"`
	// From is the node, the adjacency's local end or the LSP's head end. To is the other end.
	From   netip.Addr `cbor:"2,keyasint"`
	To     netip.Addr `cbor:"3,keyasint,omitzero"`
	PLSPID uint32     `cbor:"4,keyasint,omitempty"`
	LSPID  uint16     `cbor:"5,keyasint,omitempty"`
	// In is 0 at an LSP's head end. Out is 0, with no NextHop, wherever no label is pushed.
	In      uint32     `cbor:"6,keyasint,omitempty"`
	Out     uint32     `cbor:"7,keyasint,omitempty"`
	NextHop netip.Addr `cbor:"8,keyasint,omitzero"`
}

// Compare orders entries.
func (e Entry) Compare(f Entry) int {
	return cmp.Or(cmp.Compare(e.Kind, f.Kind), e.From.Compare(f.From), e.To.Compare(f.To), cmp.Compare(e.PLSPID, f.PLSPID),
		cmp.Compare(e.LSPID, f.LSPID), cmp.Compare(e.In, f.In), cmp.Compare(e.Out, f.Out), e.NextHop.Compare(f.NextHop))
}

// Change is an entry's addition or removal. Each has a version of its own (section 4.1).
type Change struct {
	Entry   Entry `cbor:"1,keyasint"`
	Removed bool  `cbor:"2,keyasint,omitempty"`
}

// MaxHistory is the number of past changes that are kept for deltas.
const MaxHistory = 1024

// DB is the PCE's label database for one PCC. It is a value: methods return a new one.
type DB struct {
	// Version is 0 for a database that does not exist.
	Version pcep.DBVersion `cbor:"1,keyasint"`
	// Entries is sorted. History ends with the change that made Version.
	Entries []Entry  `cbor:"2,keyasint,omitempty"`
	History []Change `cbor:"3,keyasint,omitempty"`
	// NoDelta is set when the history was too short for a delta, and cleared by the next sync.
	NoDelta bool `cbor:"4,keyasint,omitempty"`
}

// With returns the database that has these entries, and the changes that lead there.
func (db DB) With(entries []Entry) (DB, []Change) {
	slices.SortFunc(entries, Entry.Compare)
	changes := difference(db.Entries, entries)
	if len(changes) == 0 {
		return db, nil
	}
	history := slices.Concat(db.History, changes)
	db.Entries, db.History = entries, slices.Clone(history[max(0, len(history)-MaxHistory):])
	for range changes {
		db.Version = db.Version.Next()
	}
	return db, changes
}

// difference lists removals first, so that no label is ever in two entries.
func difference(from, to []Entry) []Change {
	var removals, additions []Change
	for len(from) > 0 || len(to) > 0 {
		switch {
		case len(to) == 0 || len(from) > 0 && from[0].Compare(to[0]) < 0:
			removals, from = append(removals, Change{from[0], true}), from[1:]
		case len(from) == 0 || from[0] != to[0]:
			additions, to = append(additions, Change{Entry: to[0]}), to[1:]
		default:
			from, to = from[1:], to[1:]
		}
	}
	return append(removals, additions...)
}

// since returns the net changes since a version, if the history has that version.
func (db DB) since(version pcep.DBVersion) ([]Change, bool) {
	steps := uint64(db.Version - version)
	if version > db.Version {
		steps -= 2 // the reserved values were passed over
	}
	if !db.Version.Valid() || !version.Valid() || steps > uint64(len(db.History)) {
		return nil, false
	}
	net := map[Entry]int{}
	for _, c := range db.History[len(db.History)-int(steps):] {
		if net[c.Entry]++; c.Removed {
			net[c.Entry] -= 2
		}
	}
	var gone, come []Entry
	for entry, n := range net {
		if n < 0 {
			gone = append(gone, entry)
		} else if n > 0 {
			come = append(come, entry)
		}
	}
	slices.SortFunc(gone, Entry.Compare)
	slices.SortFunc(come, Entry.Compare)
	return difference(gone, come), true
}
