package lspdb

import (
	"errors"
	"fmt"
	"maps"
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
	tunnels arena
	// Unsaved has the tunnels that changed since the last commit, and Unread those
	// that changed since path control last read them.
	Unsaved, Unread Changes
}

// Len returns the number of tunnels.
func (t *Table) Len() int { return len(t.tunnels.index) }

// Bytes returns the size of all tunnels.
func (t *Table) Bytes() int { return t.tunnels.live }

func (t *Table) size() size { return size{t.Len(), t.Bytes()} }

// Get returns a tunnel, or nil.
func (t *Table) Get(plspID uint32) Tunnel { return t.tunnels.get(plspID) }

// PLSPIDs returns every PLSP-ID, in order.
func (t *Table) PLSPIDs() []uint32 {
	ids := slices.AppendSeq(make([]uint32, 0, t.Len()), maps.Keys(t.tunnels.index))
	slices.Sort(ids)
	return ids
}

// Reserve sizes an empty table for n tunnels.
func (t *Table) Reserve(n int) {
	if t.Len() == 0 {
		t.tunnels.index = make(map[uint32]place, n)
	}
}

// Restore copies in a tunnel that is stored already, or with nil removes it.
func (t *Table) Restore(plspID uint32, tunnel Tunnel) { t.tunnels.put(plspID, t.Get(plspID), tunnel) }

// set replaces one tunnel. length is the number of tunnels after the whole batch of changes.
func (t *Table) set(plspID uint32, before, after Tunnel, length int) {
	t.tunnels.put(plspID, before, after)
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
		t.set(r.PLSPID, before, after, t.Len())
	}
	return nil
}

// Changes is a set of changed PLSP-IDs. Before it would grow larger than its table,
// it collapses into a flag that means every PLSP-ID.
type Changes struct {
	ids []uint32
	all bool
}

func (c *Changes) add(plspID uint32, tableLen int) {
	if c.all {
		return
	}
	const slack = 64
	if c.ids = append(c.ids, plspID); len(c.ids) > 2*(tableLen+slack) {
		slices.Sort(c.ids)
		if c.ids = slices.Compact(c.ids); len(c.ids) > tableLen+slack {
			*c = Changes{all: true}
		}
	}
}

// Any reports whether anything changed.
func (c *Changes) Any() bool { return c.all || len(c.ids) > 0 }

// Exceeds reports whether there were more than n changes.
func (c *Changes) Exceeds(n int) bool { return c.all || len(c.ids) > n }

// Take empties the set. It returns the PLSP-IDs in order, unless all is true.
func (c *Changes) Take() (plspIDs []uint32, all bool) {
	slices.Sort(c.ids)
	plspIDs, all = slices.Compact(c.ids), c.all
	*c = Changes{}
	return plspIDs, all
}
