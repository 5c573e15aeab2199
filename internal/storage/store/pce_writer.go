package store

import (
	"bytes"
	"errors"
	"maps"
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/statesync"
)

// ErrPCEFenced means that another instance has taken the session over, or that etcd lost its state.
var ErrPCEFenced = errors.New("this PCE's state in etcd is no longer ours")

// maxPCEOps stays within etcd's 128 operations to a transaction.
const maxPCEOps = 120

// PCEWriter is the one writer of all that is stored for another PCE. Each of its
// transactions compares and replaces the record, and is to be sent again,
// unchanged, until there is a Result.
//
// A commit that takes several transactions replaces routers one by one. Until
// its last, the record says that the copy is ahead of its version.
type PCEWriter struct {
	keys   Keys
	layout Layout
	// record and value are what etcd is known to hold; next and routers are what plan leads to.
	record, next PCERecord
	value        []byte
	routers      map[string]storedRouter
	// subdelegations has the values of planSubdelegations, by key.
	subdelegations map[string][]byte
	plan           []Txn
	// orphans are left over from an unfinished write, or damaged.
	orphans []string
}

type storedRouter struct {
	head  Head
	table *lspdb.Table
}

// Stored returns the record as of the last finished commit.
func (w *PCEWriter) Stored() *PCERecord { return &w.record }

// Dirty reports whether Commit would store anything new.
func (w *PCEWriter) Dirty(status PCEStatus, index *statesync.Index, c *statesync.Copy) bool {
	r := &w.record
	return status != r.PCEStatus || index.History.Version() != r.Sent.History.Version() ||
		c.Version != r.Received || c.Ahead != r.Ahead || len(c.Unsaved) > 0 || len(w.orphans) > 0
}

// Commit plans to store both directions as they are now. No commit may be pending.
func (w *PCEWriter) Commit(status PCEStatus, index *statesync.Index, c *statesync.Copy) {
	during, next := w.record, w.record
	if c.Replaced {
		during.Received, during.Ahead, c.Replaced = 0, 0, false
	} else if c.Version != during.Received && during.Received != 0 {
		during.Ahead = c.Version
	}
	next.PCEStatus, next.Received, next.Ahead, next.Routers = status, c.Version, c.Ahead, len(c.Routers)
	next.LSPs, _ = c.Size()

	batches := batches{maxSize: 2 * w.layout.ChunkPayload}
	for _, key := range w.orphans {
		batches.add(Op{Key: key})
	}
	// An orphan's key may be written again, and etcd takes a key once in a transaction.
	batches.cut()
	for _, id := range slices.Sorted(maps.Keys(c.Unsaved)) {
		w.planRouter(&batches, id, c.Routers[id])
		batches.add(w.planSubdelegations(id, c)...)
	}
	puts, removals := w.keys.indexOps(next.ID, &next.Sent, index, w.layout)
	for _, op := range puts {
		batches.add(op)
	}
	batches.add(removals...)
	w.orphans = nil
	clear(c.Unsaved)

	value := w.value
	for _, ops := range batches.full {
		txn := w.keys.replacePCE(&during, value, ops...)
		w.plan, value = append(w.plan, txn), txn.Written()
	}
	next.Writes = during.Writes
	w.plan = append(w.plan, w.keys.replacePCE(&next, value, batches.open...))
	w.next = next
}

// planRouter stores a router as its own owner would: chunks first, and the head last.
func (w *PCEWriter) planRouter(b *batches, id string, r *statesync.Router) {
	via, stored := w.keys.Via(w.record.ID), w.routers[id]
	// A router that was forgotten and is back has a new table.
	if stored.table != nil && (r == nil || r.Table != stored.table) {
		b.add(Op{Key: via.Head(id)}, Op{Key: via.Chunks(id), End: PrefixEnd(via.Chunks(id))})
		delete(w.routers, id)
		if stored = (storedRouter{}); r != nil {
			b.cut()
		}
	}
	if r == nil || stored.table != nil && !r.Table.Unsaved.Any() && statusOf(r.Status) == stored.head.Status {
		return
	}
	stored.head.ID, stored.head.Claim = id, w.record.Claim
	writer := &Writer{keys: via, layout: w.layout, head: stored.head}
	writer.Commit(statusOf(r.Status), r.Table, ControlWrite{})
	for _, txn := range writer.plan {
		b.add(txn.Ops...)
	}
	w.routers[id] = storedRouter{writer.next, r.Table}
}

// Verify plans a transaction that changes nothing, but finds out about fencing.
func (w *PCEWriter) Verify() {
	w.plan, w.next = []Txn{{Key: w.keys.PCE(w.record.ID), Expect: w.value}}, w.record
}

// Pending returns the transaction to send, or nil once the commit is done.
func (w *PCEWriter) Pending() *Txn {
	if len(w.plan) == 0 {
		return nil
	}
	return &w.plan[0]
}

// Done takes the result of the pending transaction.
func (w *PCEWriter) Done(r Result) error {
	if txn := &w.plan[0]; len(txn.Ops) > 0 {
		w.value = txn.Written()
	}
	// Finding the new record means that an earlier copy went through.
	if !r.Applied && !bytes.Equal(r.Found, w.value) {
		w.plan = nil
		return ErrPCEFenced
	}
	if w.plan = w.plan[1:]; len(w.plan) == 0 {
		w.record, w.plan = w.next, nil
	}
	return nil
}

// batches packs operations into transactions that etcd takes.
type batches struct {
	full          [][]Op
	open          []Op
	size, maxSize int
}

// add keeps ops together.
func (b *batches) add(ops ...Op) {
	size := (&Txn{Ops: ops}).Size()
	if len(b.open)+len(ops) > maxPCEOps || b.size+size > b.maxSize {
		b.cut()
	}
	b.open, b.size = append(b.open, ops...), b.size+size
}

func (b *batches) cut() {
	if len(b.open) > 0 {
		b.full, b.open, b.size = append(b.full, b.open), nil, 0
	}
}
