package store

import (
	"fmt"
	"hash/crc32"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
)

// Raw is one PCC's keys as one read saw them.
type Raw struct {
	// Head is nil if the PCC is unknown.
	Head []byte
	// Chunks is by key, and may include orphans of an unfinished write.
	Chunks       map[string][]byte
	Plan, Labels []byte
}

// Snapshot is what is stored for one PCC.
type Snapshot struct {
	// Head is empty but for its ID if the PCC is unknown or its head unreadable.
	Head  Head
	Table *lspdb.Table
	// Err is ErrDamaged or ErrNewerFormat. Then there is no version and no LSP:
	// state that cannot be read back whole is never offered (invariant 1).
	Err error
	// Plan and Labels are values for package control to decode, or nil.
	Plan, Labels []byte

	value []byte
}

// Known reports whether anything is stored.
func (s *Snapshot) Known() bool { return s.value != nil }

// Read decodes and verifies one PCC's state.
func (k Keys) Read(id string, raw Raw) *Snapshot {
	s := &Snapshot{Table: &lspdb.Table{}, value: raw.Head, Plan: raw.Plan, Labels: raw.Labels}
	if s.Known() {
		if s.Head, s.Err = DecodeHead(id, raw.Head); s.Err == nil {
			s.Err = k.readChunks(&s.Head, raw.Chunks, s.Table)
		}
	}
	h := &s.Head
	h.ID = id
	if s.Err != nil {
		s.Table = &lspdb.Table{}
		h.First, h.Log, h.Sum, h.LogBytes, h.LSPs, h.Version = h.Next, h.Next, 0, 0, 0, 0
	}
	return s
}

func (k Keys) readChunks(h *Head, chunks map[string][]byte, table *lspdb.Table) error {
	table.Reserve(h.LSPs)
	var sum uint32
	for sequence := h.First; sequence < h.Next; sequence++ {
		value, ok := chunks[k.chunk(h.ID, sequence)]
		if !ok {
			return damaged("chunk %d is missing", sequence)
		}
		if err := readChunk(value, table.Restore); err != nil {
			return fmt.Errorf("chunk %d: %w", sequence, err)
		}
		sum = crc32.Update(sum, castagnoli, value)
	}
	if sum != h.Sum || table.Len() != h.LSPs {
		return damaged("the chunks are not those that the head names")
	}
	return nil
}
