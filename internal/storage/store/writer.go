package store

import (
	"bytes"
	"errors"
	"hash/crc32"
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
)

// ErrFenced means that the writer no longer owns the head: the PCC has a new owner,
// or its state expired, or etcd lost it. The writer must not be used again.
var ErrFenced = errors.New("this PCC's state in etcd is no longer ours")

// ErrConflict means that another instance has booked bandwidth first. The commit goes on without its control write.
var ErrConflict = errors.New("another booking came first")

// Layout says when chunks are cut and the log is folded. Readers do not depend on it.
type Layout struct {
	ChunkPayload int
	// The log is folded when it outgrows the table, or has more than
	// LogEntries entries and more than one for every LSPsPerLogEntry LSPs.
	LogEntries, LSPsPerLogEntry int
}

// DefaultLayout is what pcepd writes.
var DefaultLayout = Layout{ChunkPayload: chunkPayload, LogEntries: 64, LSPsPerLogEntry: 64}

// Writer is the one writer of a PCC (invariant 5). It plans a commit as
// transactions that each compare the head that it last wrote; chunks come
// first, and the last transaction replaces the head.
//
// A transaction with an unknown outcome is to be sent again, unchanged, until
// there is a Result. Whenever a copy lands, it is a repeat or it fails its compare.
type Writer struct {
	keys   Keys
	layout Layout
	// head and value are what etcd is known to hold; next is what plan leads to.
	head, next       Head
	value, nextValue []byte
	plan             []Txn
	// controlOps counts the operations of the control write, which come last in the last transaction.
	controlOps int
	// chunks hold the table as it was last committed, or are nil. They are kept for Pack, which
	// would otherwise encode them again. A table that changes twice with no Pack between drops them.
	chunks [][]byte
	packed bool
}

// Claim returns a writer whose first commit takes a PCC over, with a new status.
func (k Keys) Claim(s *Snapshot, claim uint64, status Status, write ControlWrite, layout Layout) *Writer {
	w := &Writer{keys: k, layout: layout, head: s.Head, value: s.value, chunks: s.chunks, packed: s.chunks != nil}
	next := s.Head
	next.Epoch, next.Claim, next.Status = next.Epoch+1, claim, status
	// An owner may have written more chunks since they were read.
	w.schedule(next, nil, write, sweep{before: s.orphans, after: s.orphans || s.Head.Owner != 0 || s.Err != nil})
	return w
}

// Stored returns the head that etcd is known to hold.
func (w *Writer) Stored() *Head { return &w.head }

// Commit plans to store status and the table, as they are now. No commit may be pending.
func (w *Writer) Commit(status Status, table *lspdb.Table, write ControlWrite) {
	next := w.head
	next.Status, next.LSPs = status, table.Len()
	if table.Err() != nil {
		next.Version = 0
	}
	changed, fold := table.Unsaved.Take()
	if len(changed) > 0 {
		for _, plspID := range changed {
			next.LogBytes += len(table.Get(plspID)) + 2
		}
		entries := int(next.Next - next.Log)
		fold = next.LogBytes >= table.Bytes() || entries >= max(w.layout.LogEntries, table.Len()/w.layout.LSPsPerLogEntry)
	}
	if fold {
		changed = table.PLSPIDs()
		next.First, next.Sum, next.LogBytes = next.Next, 0, 0
	}
	chunks := encodeChunks(table, changed, w.layout.ChunkPayload)
	if fold {
		next.Log = next.Next + uint64(len(chunks))
	}
	if fold || len(changed) > 0 {
		delegated := slices.ContainsFunc(changed, func(plspID uint32) bool { return lspstate.Delegated(table.Get(plspID)) })
		if next.PassiveBytes = 0; !delegated && (fold || w.head.PassiveBytes > 0) {
			next.PassiveBytes = table.Bytes()
		}
		w.keep(chunks, fold, next.PassiveBytes > 0)
	}
	w.schedule(next, chunks, write, sweep{before: next.First != w.head.First})
}

func (w *Writer) keep(chunks [][]byte, checkpoint, passive bool) {
	switch {
	case passive && checkpoint:
		w.chunks = chunks
	case passive && w.packed:
		w.chunks = slices.Concat(w.chunks, chunks)
	default:
		w.chunks = nil
	}
	w.packed = false
}

// Pack packs the writer's table, unless it has changes to commit or a delegated LSP.
// Path control relies on the latter: it does not look into a packed table.
func (w *Writer) Pack(table *lspdb.Table) {
	if table.IsPacked() || table.Unsaved.Any() || w.next.PassiveBytes == 0 {
		return
	}
	if w.chunks == nil {
		w.chunks = encodeChunks(table, table.PLSPIDs(), w.layout.ChunkPayload)
	}
	table.Pack(packed(&w.next, w.chunks))
	w.packed = true
}

// Verify plans a transaction that changes nothing, to find out whether the writer has been fenced.
func (w *Writer) Verify() {
	w.next, w.nextValue = w.head, w.value
	w.plan = []Txn{w.ifOwner()}
}

// ifOwner returns a transaction that applies only while the head is the one last written.
func (w *Writer) ifOwner(ops ...Op) Txn {
	return Txn{Key: w.keys.Head(w.head.ID), Expect: w.value, Ops: ops}
}

// sweep says which chunks to delete: those before a head's first, which a checkpoint
// has replaced, and those after its last, which an unfinished commit has left.
type sweep struct{ before, after bool }

// schedule plans the transactions that write chunks and then the head next.
func (w *Writer) schedule(next Head, chunks [][]byte, write ControlWrite, sweep sweep) {
	id := next.ID
	w.plan = nil
	for _, chunk := range chunks {
		w.plan = append(w.plan, w.ifOwner(Op{Key: w.keys.chunk(id, next.Next), Value: chunk}))
		next.Next, next.Sum = next.Next+1, crc32.Update(next.Sum, castagnoli, chunk)
	}
	if len(w.plan) == 0 || w.plan[len(w.plan)-1].Size()+len(write.Plan)+len(write.Labels) > MaxValue {
		w.plan = append(w.plan, w.ifOwner())
	}
	next.Writes++
	w.next, w.nextValue = next, Encode(next)

	last, prefix := &w.plan[len(w.plan)-1], w.keys.Chunks(id)
	last.Ops = append(last.Ops, Op{Key: last.Key, Value: w.nextValue})
	if sweep.before {
		last.Ops = append(last.Ops, Op{Key: prefix, End: w.keys.chunk(id, next.First)})
	}
	if sweep.after {
		last.Ops = append(last.Ops, Op{Key: w.keys.chunk(id, next.Next), End: PrefixEnd(prefix)})
	}
	ops := w.keys.controlOps(&next, write)
	if last.Ops, w.controlOps = append(last.Ops, ops...), len(ops); write.Books {
		last.Guard, last.GuardExpect = w.keys.Booking(), write.Seen
	}
}

// Pending returns the transaction to send, or nil once the commit is done.
func (w *Writer) Pending() *Txn {
	if len(w.plan) == 0 {
		return nil
	}
	return &w.plan[0]
}

// Done takes the result of the pending transaction.
func (w *Writer) Done(r Result) error {
	if txn := w.plan[0]; !r.Applied && txn.Guard != "" && bytes.Equal(r.Found, w.value) {
		// The booking key never goes back, so no copy with the control write can land any more.
		w.plan = []Txn{w.ifOwner(txn.Ops[:len(txn.Ops)-w.controlOps]...)}
		return ErrConflict
	}
	// Finding the new head means that an earlier copy went through.
	if !r.Applied && !bytes.Equal(r.Found, w.nextValue) {
		w.plan = nil
		return ErrFenced
	}
	if w.plan = w.plan[1:]; len(w.plan) == 0 {
		w.head, w.value, w.plan = w.next, w.nextValue, nil
	}
	return nil
}
