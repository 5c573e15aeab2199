package lspdb

import "github.com/pce-operator/pce-operator/pcepd/pcep"

// StageKind says what becomes of the tunnels that a synchronization leaves out.
type StageKind uint8

// The kinds of stage.
const (
	// Merge keeps them: a delta.
	Merge StageKind = iota
	// Replace purges them. PLSP-IDs may have been dealt anew, so nothing is inherited.
	Replace
	// Refresh purges them within one session, where names stay bound to PLSP-IDs.
	Refresh
)

// Stage collects a synchronization beside its table, which is untouched until
// Commit. Every report of a sync carries the final version, so a part of one is
// the database at no version. What RFC 8232 calls stale is what is not staged.
type Stage struct {
	table *Table
	kind  StageKind
	// In a Merge, nil is a removal.
	tunnels map[uint32]Tunnel
	size    size
}

// Stage begins a synchronization. To abandon it, drop it.
func (t *Table) Stage(kind StageKind) *Stage {
	if kind == Merge {
		return &Stage{table: t, kind: kind, tunnels: map[uint32]Tunnel{}, size: t.size}
	}
	return &Stage{table: t, kind: kind, tunnels: make(map[uint32]Tunnel, t.Len())}
}

// Apply takes a report of the synchronization.
func (s *Stage) Apply(r *pcep.Report, maxTunnels int) error {
	held := s.table.tunnels[r.PLSPID]
	before, staged := s.tunnels[r.PLSPID]
	if !staged && s.kind == Merge {
		before = held
	}
	name := before.Name()
	if before == nil && s.kind == Refresh {
		name = held.Name()
	}
	after := before.with(r, name)
	// Keeping the bytes that are stored already saves writing them again.
	if held != nil && after.Same(held) {
		after = held
	}
	if err := s.size.check(before, after, maxTunnels); err != nil {
		return err
	}
	s.size = s.size.replacing(before, after)
	if after == nil && (s.kind != Merge || held == nil) {
		delete(s.tunnels, r.PLSPID)
	} else {
		s.tunnels[r.PLSPID] = after
	}
	return nil
}

// Commit makes the synchronization the table's contents, and ends the stage.
func (s *Stage) Commit() Drift {
	t := s.table
	if t.Len() == 0 && s.size.tunnels > 0 {
		t.tunnels, t.size, t.Unsaved, t.Unread = s.tunnels, s.size, Changes{all: true}, Changes{all: true}
		return Drift{Added: t.Len()}
	}
	var drift Drift
	if s.kind != Merge {
		for plspID := range t.tunnels {
			if s.tunnels[plspID] == nil {
				s.tunnels[plspID] = nil
			}
		}
	}
	for plspID, after := range s.tunnels {
		if before := t.tunnels[plspID]; string(before) != string(after) {
			drift.count(before, after)
			t.set(plspID, after, s.size.tunnels)
		}
	}
	return drift
}
