// Package tedstore is the stored format of the TED. It does no I/O.
//
// Each source of topology, the declared one and every feed, has a table of
// records. A table is a head and the run of chunks that the head names: first a
// checkpoint, then a log of changes. A change thus writes one small chunk and
// the head, and a reader sees either all of a write or none of it.
package tedstore

import (
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/ted"
)

// Source names a table.
type Source string

// Declared is the table of the cluster's Topologies.
const Declared Source = "declared"

const feedPrefix = "feed."

// Feed returns the source of the TopologyFeed with a name.
func Feed(name string) Source { return Source(feedPrefix + name) }

// Feed returns the name of a source's TopologyFeed, if it has one.
func (s Source) Feed() (name string, ok bool) { return strings.CutPrefix(string(s), feedPrefix) }

// Keys is the prefix under which a cluster keeps its TED.
type Keys string

// KeysOf returns the TED's part of a cluster's keys.
func KeysOf(cluster store.Keys) Keys { return Keys(cluster + "ted/") }

// Version is written with every change to the TED. Its revision is the TED's version.
func (k Keys) Version() string { return string(k) + "version" }

// Heads is the prefix of every table's head.
func (k Keys) Heads() string { return string(k) + "heads/" }

// Head holds one table's head.
func (k Keys) Head(s Source) string { return k.Heads() + url.PathEscape(string(s)) }

// Chunks is the prefix of one table's chunks.
func (k Keys) Chunks(s Source) string { return string(k) + "chunks/" + url.PathEscape(string(s)) + "/" }

func (k Keys) chunk(s Source, n uint64) string { return fmt.Sprintf("%s%016x", k.Chunks(s), n) }

// Head says which chunks make a table. Every write compares it.
type Head struct {
	// The chunks are those from First to before Next. Next is 0 until a write has finished.
	First uint64 `cbor:"1,keyasint,omitempty"`
	Next  uint64 `cbor:"2,keyasint,omitempty"`
	// Checksum covers all of them, in order, and Entries counts their records.
	Checksum uint32 `cbor:"3,keyasint,omitempty"`
	Entries  int    `cbor:"4,keyasint,omitempty"`
	// Nonce is new with each write, so that no two writers ever expect the same head.
	Nonce uint64 `cbor:"5,keyasint,omitempty"`
	// Digest identifies the declared topology.
	Digest []byte     `cbor:"6,keyasint,omitempty"`
	Feed   FeedStatus `cbor:"7,keyasint,omitzero"`
	// Domains has the state of each IGP domain in a feed's table, in their order.
	Domains []Domain `cbor:"8,keyasint,omitempty"`
}

// FeedStatus is a feed's latest session. Times are Unix milliseconds.
type FeedStatus struct {
	// Session is 0 while there is none. Owner is the incarnation of its instance.
	Session  uint64 `cbor:"1,keyasint,omitempty"`
	Owner    uint64 `cbor:"2,keyasint,omitempty"`
	Instance string `cbor:"3,keyasint,omitempty"`
	RouterID string `cbor:"4,keyasint,omitempty"`
	Since    int64  `cbor:"5,keyasint,omitempty"`
	// Synced means that the session's first dump has ended.
	Synced bool `cbor:"6,keyasint,omitempty"`
	// Error is why the last session ended, or why the next cannot begin.
	Error string `cbor:"7,keyasint,omitempty"`

	// Nodes, Links and Prefixes count the table's NLRIs, and Withdrawn its records of withdrawn nodes.
	Nodes     int `cbor:"8,keyasint,omitempty"`
	Links     int `cbor:"9,keyasint,omitempty"`
	Prefixes  int `cbor:"10,keyasint,omitempty"`
	Withdrawn int `cbor:"11,keyasint,omitempty"`
	Damped    int `cbor:"12,keyasint,omitempty"`
	Malformed int `cbor:"13,keyasint,omitempty"`
}

// State says whether a domain's records are part of the TED.
type State uint8

// The states.
const (
	// Dumping records are an unfinished first dump, and are not used.
	Dumping State = 0
	// Live records come from a session that has finished its dump.
	Live State = 1
	// Stale records come from a lost session, and are still used.
	Stale State = 2
	// Dropped records were stale until they timed out, or until a live feed covered them.
	Dropped State = 3
)

// InUse reports whether records in this state are part of the TED.
func (s State) InUse() bool { return s == Live || s == Stale }

// Domain is the state of one IGP domain in one feed.
type Domain struct {
	ID    ted.Domain `cbor:"1,keyasint"`
	State State      `cbor:"2,keyasint,omitempty"`
	// Since is when it got the state, in Unix milliseconds.
	Since int64 `cbor:"3,keyasint,omitempty"`
}

func (h *Head) find(id ted.Domain) (int, bool) {
	return slices.BinarySearchFunc(h.Domains, id, func(d Domain, id ted.Domain) int { return d.ID.Compare(id) })
}

// State returns a domain's state. One that the head does not list is Dumping.
func (h *Head) State(id ted.Domain) State {
	if i, ok := h.find(id); ok {
		return h.Domains[i].State
	}
	return Dumping
}

// SetState changes a domain's state. Copies of the head keep their own.
func (h *Head) SetState(id ted.Domain, state State, now int64) {
	if h.State(id) == state {
		return
	}
	i, listed := h.find(id)
	h.Domains = slices.Clone(h.Domains)
	if listed {
		h.Domains = slices.Delete(h.Domains, i, i+1)
	}
	if state != Dumping {
		h.Domains = slices.Insert(h.Domains, i, Domain{id, state, now})
	}
}

// Has reports whether any domain is in a state.
func (h *Head) Has(state State) bool {
	return slices.ContainsFunc(h.Domains, func(d Domain) bool { return d.State == state })
}

// EndSession marks the feed's session as over, and all that it announced as stale.
func (h *Head) EndSession(cause string, now int64) {
	f := &h.Feed
	f.Session, f.Owner, f.Instance, f.Synced, f.Damped, f.Since, f.Error = 0, 0, "", false, 0, now, cause
	for _, d := range h.Domains {
		if d.State == Live {
			h.SetState(d.ID, Stale, now)
		}
	}
}
