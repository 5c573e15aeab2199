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

	// value is the head as it is stored, and chunks what Table is packed in, if it is.
	value  []byte
	chunks [][]byte
	// orphans means that there are chunks that the head does not name.
	orphans bool
}

// Known reports whether anything is stored.
func (s *Snapshot) Known() bool { return s.value != nil }

// Read decodes and verifies one PCC's state.
func (k Keys) Read(id string, raw Raw) *Snapshot { return k.read(id, raw, false) }

// ReadPacked is Read for a PCC's next owner. If no LSP is delegated, it leaves the table
// packed: the checksums show that the chunks are those that the last owner encoded.
func (k Keys) ReadPacked(id string, raw Raw) *Snapshot { return k.read(id, raw, true) }

func (k Keys) read(id string, raw Raw, pack bool) *Snapshot {
	s := &Snapshot{Table: &lspdb.Table{}, value: raw.Head, Plan: raw.Plan, Labels: raw.Labels}
	h := &s.Head
	if s.Known() {
		if *h, s.Err = DecodeHead(id, raw.Head); s.Err == nil {
			s.Err = s.readChunks(k, raw.Chunks, pack && h.PassiveBytes > 0)
		}
	}
	h.ID = id
	if s.Err != nil {
		s.Table = &lspdb.Table{}
		h.First, h.Log, h.Sum, h.LogBytes, h.LSPs, h.PassiveBytes, h.Version = h.Next, h.Next, 0, 0, 0, 0, 0
	}
	s.orphans = uint64(len(raw.Chunks)) > h.Next-h.First
	return s
}

func (s *Snapshot) readChunks(k Keys, byKey map[string][]byte, pack bool) error {
	h := &s.Head
	var chunks [][]byte
	var sum uint32
	for sequence := h.First; sequence < h.Next; sequence++ {
		value, ok := byKey[k.chunk(h.ID, sequence)]
		if !ok {
			return damaged("chunk %d is missing", sequence)
		}
		if err := checkEnvelope(value); err != nil {
			return fmt.Errorf("chunk %d: %w", sequence, err)
		}
		chunks, sum = append(chunks, value), crc32.Update(sum, castagnoli, value)
	}
	if sum != h.Sum {
		return damaged("the chunks are not those that the head names")
	}
	p := packed(h, chunks)
	if pack {
		s.Table.Pack(p)
		s.chunks = chunks
		return nil
	}
	if err := p.Unpack(s.Table.Restore); err != nil {
		return err
	}
	if s.Table.Len() != h.LSPs {
		return damaged("the chunks have %d LSPs, and the head says %d", s.Table.Len(), h.LSPs)
	}
	return nil
}
