package store

import (
	"encoding/binary"
	"hash/crc32"

	"github.com/pce-operator/pce-operator/internal/protocol/statesync"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// The payload of an index's chunk is, for each change:
//
//	uvarint length, router's ID; length 0 repeats the one before
//	uvarint PLSP-ID
//	varint  version, less the one before
//	uint64  hash

func encodeIndex(changes []statesync.Change, cutAt int) (chunks [][]byte) {
	var payload []byte
	var last statesync.Change
	for i, c := range changes {
		router := c.Router
		if router == last.Router {
			router = ""
		}
		payload = append(binary.AppendUvarint(payload, uint64(len(router))), router...)
		payload = binary.AppendVarint(binary.AppendUvarint(payload, uint64(c.PLSPID)), int64(c.Version-last.Version))
		payload, last = binary.BigEndian.AppendUint64(payload, c.Hash), c
		if len(payload) >= cutAt || i == len(changes)-1 {
			chunks, payload, last = append(chunks, seal(payload)), payload[:0], statesync.Change{}
		}
	}
	return chunks
}

func applyIndexChunk(index *statesync.Index, value []byte) error {
	payload, err := unseal(value, new([]byte))
	for c := (statesync.Change{}); err == nil && len(payload) > 0; {
		length, n := binary.Uvarint(payload)
		if n <= 0 || length > uint64(len(payload)-n) {
			return damaged("a router's ID overruns its chunk")
		}
		if length > 0 {
			c.Router = string(payload[n:][:length])
		}
		payload = payload[n:][length:]
		plspID, n := binary.Uvarint(payload)
		step, m := binary.Varint(payload[max(n, 0):])
		if n <= 0 || m <= 0 || plspID > pcep.MaxPLSPID || len(payload) < n+m+8 {
			return damaged("a change overruns its chunk")
		}
		c.PLSPID, c.Version, c.Hash = uint32(plspID), c.Version+pcep.DBVersion(step), binary.BigEndian.Uint64(payload[n+m:])
		index.Restore(c)
		payload = payload[n+m+8:]
	}
	return err
}

func (k Keys) readIndex(r *PCERecord, values map[string][]byte) (*statesync.Index, error) {
	index := &statesync.Index{History: r.Sent.History.Clone()}
	var sum uint32
	for sequence := r.Sent.First; sequence < r.Sent.Next; sequence++ {
		value := values[k.Sent(r.ID)+hex(sequence)]
		if err := applyIndexChunk(index, value); err != nil {
			return nil, err
		}
		sum = crc32.Update(sum, castagnoli, value)
	}
	if sum != r.Sent.Sum {
		return nil, damaged("the chunks are not those that the record names")
	}
	return index, nil
}

// indexOps stores an index's unsaved changes. It returns the chunks, and the removal of those that a fold replaces.
func (k Keys) indexOps(id string, sent *SentIndex, index *statesync.Index, layout Layout) (puts, removals []Op) {
	changes := index.Unsaved
	index.Unsaved = nil
	sent.LogChanges += len(changes)
	// The index is one for all routers, so its log may have many more entries than a router's.
	entries := max(layout.LogEntries, index.Len()/(4*layout.LSPsPerLogEntry))
	fold := len(changes) > 0 && (sent.LogChanges >= index.Len() || int(sent.Next-sent.Log) >= entries)
	if fold {
		index.Trim(layout.LogEntries * layout.LogEntries)
		changes = index.Since(0)
		removals = []Op{{Key: k.Sent(id), End: k.Sent(id) + hex(sent.Next)}}
		sent.First, sent.Sum, sent.LogChanges = sent.Next, 0, 0
	}
	for _, chunk := range encodeIndex(changes, layout.ChunkPayload) {
		puts = append(puts, Op{Key: k.Sent(id) + hex(sent.Next), Value: chunk})
		sent.Next, sent.Sum = sent.Next+1, crc32.Update(sent.Sum, castagnoli, chunk)
	}
	if sent.History = index.History.Clone(); fold {
		sent.Log = sent.Next
	}
	return puts, removals
}
