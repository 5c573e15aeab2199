package lspdb

import (
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// The most that one PCC may make us hold.
const (
	MaxBytes       = 128 << 20
	MaxTunnelBytes = 256 << 10
)

// scratchSize is room on the stack for all but the largest tunnels.
const scratchSize = 512

// ErrLimit is a report that would take a PCC past a limit. It changes nothing.
var ErrLimit = errors.New("resource limit exceeded")

// Drift counts the tunnels that reports added, changed and purged.
type Drift struct{ Added, Changed, Purged int }

func (d *Drift) count(before, after Tunnel) {
	switch {
	case before == nil && after != nil:
		d.Added++
	case before != nil && after == nil:
		d.Purged++
	case !before.Same(after):
		d.Changed++
	}
}

// size counts the tunnels and bytes of a table, or of one that is being staged.
type size struct{ tunnels, bytes int }

func (s size) replacing(before, after Tunnel) size {
	return size{s.tunnels - min(len(before), 1) + min(len(after), 1), s.bytes - len(before) + len(after)}
}

// check lets a PCC shrink even while it is above a limit that was lowered.
func (s size) check(before, after Tunnel, maxTunnels int) error {
	switch next := s.replacing(before, after); {
	case next.tunnels > maxTunnels && next.tunnels > s.tunnels:
		return fmt.Errorf("%w: more than %d LSPs", ErrLimit, maxTunnels)
	case next.bytes > MaxBytes:
		return fmt.Errorf("%w: more than %d bytes of LSPs", ErrLimit, MaxBytes)
	case len(after) > MaxTunnelBytes:
		return fmt.Errorf("%w: more than %d bytes under one PLSP-ID", ErrLimit, MaxTunnelBytes)
	}
	return nil
}

// Table is one PCC's tunnels by PLSP-ID. The zero value is empty.
type Table struct {
	// tunnels is empty while packed is not nil. Read it through unpacked.
	tunnels Arena
	packed  *Packed
	err     error
	// Unsaved has the tunnels that changed since the last commit, and Unread those
	// that changed since path control last read them.
	Unsaved, Unread Changes
}

// Len returns the number of tunnels.
func (t *Table) Len() int { return t.size().tunnels }

// Bytes returns the size of all tunnels.
func (t *Table) Bytes() int { return t.size().bytes }

func (t *Table) size() size {
	if t.packed != nil {
		return size{t.packed.Len, t.packed.Bytes}
	}
	return size{t.tunnels.Len(), t.tunnels.live}
}

// Get returns a tunnel, or nil.
func (t *Table) Get(plspID uint32) Tunnel { return t.unpacked().Get(plspID) }

// All yields every tunnel, in no particular order.
func (t *Table) All() iter.Seq2[uint32, Tunnel] {
	return func(yield func(uint32, Tunnel) bool) {
		for plspID, tunnel := range t.unpacked().All() {
			if !yield(plspID, tunnel) {
				return
			}
		}
	}
}

// PLSPIDs returns every PLSP-ID, in order.
func (t *Table) PLSPIDs() []uint32 {
	ids := make([]uint32, 0, t.Len())
	for plspID := range t.unpacked().index.all() {
		ids = append(ids, plspID)
	}
	slices.Sort(ids)
	return ids
}

// Restore copies in a tunnel that is stored already, or with nil removes it.
func (t *Table) Restore(plspID uint32, tunnel Tunnel) { t.unpacked().Put(plspID, tunnel) }

// set replaces one tunnel. length is the number of tunnels after the whole batch of changes.
func (t *Table) set(plspID uint32, tunnel Tunnel, length int) {
	t.unpacked().Put(plspID, tunnel)
	t.Unsaved.add(plspID, length)
	t.Unread.add(plspID, length)
}

// Apply takes a regular report. If drift is not nil, it counts the difference.
func (t *Table) Apply(r *pcep.Report, maxTunnels int, drift *Drift) error {
	var scratch [scratchSize]byte
	before := t.Get(r.PLSPID)
	after, err := before.with(r, before, true, scratch[:])
	if err != nil {
		return err
	}
	if err := t.size().check(before, after, maxTunnels); err != nil {
		return err
	}
	if drift != nil {
		drift.count(before, after)
	}
	if before != nil || after != nil {
		t.set(r.PLSPID, after, t.Len())
	}
	return nil
}

// Replace makes the reports of one PLSP-ID all that the table has of it. They inherit nothing.
func (t *Table) Replace(reports []pcep.Report, maxTunnels int) (err error) {
	var after Tunnel
	for i := range reports {
		if after, err = after.with(&reports[i], after, false, nil); err != nil {
			return err
		}
	}
	before := t.Get(reports[0].PLSPID)
	if err := t.size().check(before, after, maxTunnels); err != nil {
		return err
	}
	if before != nil || after != nil {
		t.set(reports[0].PLSPID, after, t.Len())
	}
	return nil
}
