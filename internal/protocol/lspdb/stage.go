package lspdb

import "github.com/pce-operator/pce-operator/pcepd/pcep"

// StageKind says what becomes of the tunnels that a synchronization leaves out.
type StageKind uint8

// The kinds of stage.
const (
	// Merge keeps them: a delta.
	Merge StageKind = iota
	// Replace purges them. The PCC may have assigned its PLSP-IDs afresh, so nothing is inherited.
	Replace
	// Refresh purges them too, but within one session, so a report may leave out the name.
	Refresh
)

// Stage collects the reports of a synchronization, and leaves its table untouched
// until Commit. Every report of a sync carries the final version, so a half-applied
// sync would match no version. RFC 8232's stale LSPs are those not yet staged.
type Stage struct {
	table *Table
	kind  StageKind
	// changed has the staged tunnels that differ from the table's. For the table's other
	// tunnels that were reported, kept is true if unchanged and false if removed.
	changed Arena
	kept    map[uint32]bool
	size    size
}

// Stage begins a synchronization. To abandon it, drop it.
func (t *Table) Stage(kind StageKind) *Stage {
	s := &Stage{table: t, kind: kind, kept: map[uint32]bool{}}
	if kind == Merge {
		s.size = t.size()
	}
	return s
}

func (s *Stage) keeps(plspID uint32) bool {
	kept, reported := s.kept[plspID]
	return kept || !reported && s.kind == Merge
}

// Apply takes a report of the synchronization.
func (s *Stage) Apply(r *pcep.Report, maxTunnels int) error { return s.apply(r, maxTunnels, true) }

// ApplyRegular takes a regular report that the table is about to take too.
func (s *Stage) ApplyRegular(r *pcep.Report, maxTunnels int) error {
	return s.apply(r, maxTunnels, false)
}

// apply may refer to the table's tunnel instead of a copy only if that stays unchanged.
func (s *Stage) apply(r *pcep.Report, maxTunnels int, stays bool) error {
	held, changed := s.table.Get(r.PLSPID), Tunnel(s.changed.Get(r.PLSPID))
	before := changed
	if changed == nil && s.keeps(r.PLSPID) {
		before = held
	}
	known := before
	if before == nil && s.kind == Refresh {
		known = held
	}
	// A report with SYNC is the path's whole state (RFC 8697 section 6.3.1).
	var scratch [scratchSize]byte
	after, err := before.with(r, known, !r.Flags.Has(pcep.LSPSync), scratch[:])
	if err != nil {
		return err
	}
	// Keeping the bytes that are stored already saves writing them again.
	same := stays && held != nil && after.Same(held)
	if same {
		after = held
	}
	if err := s.size.check(before, after, maxTunnels); err != nil {
		return err
	}
	if s.size = s.size.replacing(before, after); held != nil {
		s.kept[r.PLSPID] = same
	}
	if same {
		after = nil
	}
	if changed != nil || after != nil {
		s.changed.Put(r.PLSPID, after)
	}
	return nil
}

// Commit makes the synchronization the table's contents, and ends the stage.
func (s *Stage) Commit() Drift {
	t := s.table
	if t.Len() == 0 && s.size.tunnels > 0 {
		*t.unpacked(), t.Unsaved, t.Unread = s.changed, Changes{all: true}, Changes{all: true}
		return Drift{Added: t.Len()}
	}
	var drift Drift
	replace := func(plspID uint32, after Tunnel) {
		if before := t.Get(plspID); before != nil || after != nil {
			drift.count(before, after)
			t.set(plspID, after, s.size.tunnels)
		}
	}
	purge := func(plspID uint32) {
		if !s.keeps(plspID) && s.changed.Get(plspID) == nil {
			replace(plspID, nil)
		}
	}
	if s.kind == Merge {
		for plspID := range s.kept {
			purge(plspID)
		}
	} else {
		for plspID := range t.All() {
			purge(plspID)
		}
	}
	for plspID, tunnel := range s.changed.All() {
		replace(plspID, tunnel)
	}
	return drift
}
