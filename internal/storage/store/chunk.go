package store

import (
	"encoding/binary"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// A chunk's payload has the same form in a checkpoint and in the log:
//
//	for each tunnel: uvarint PLSP-ID, uvarint length, lspdb.Tunnel; length 0 removes it

// chunkPayload is where a chunk is cut. With one more tunnel it is within MaxValue.
const chunkPayload = 512 << 10

func encodeChunks(table *lspdb.Table, plspIDs []uint32, cutAt int) [][]byte {
	buffer := buffers.Get().(*[]byte)
	defer buffers.Put(buffer)
	var chunks [][]byte
	payload := (*buffer)[:0]
	for i, plspID := range plspIDs {
		tunnel := table.Get(plspID)
		payload = binary.AppendUvarint(payload, uint64(plspID))
		payload = append(binary.AppendUvarint(payload, uint64(len(tunnel))), tunnel...)
		if len(payload) >= cutAt || i == len(plspIDs)-1 {
			chunks, payload = append(chunks, seal(payload)), payload[:0]
		}
	}
	*buffer = payload
	return chunks
}

// readChunk calls set for each tunnel, which is valid only during the call.
func readChunk(value []byte, set func(plspID uint32, tunnel lspdb.Tunnel)) error {
	buffer := buffers.Get().(*[]byte)
	defer buffers.Put(buffer)
	payload, err := unseal(value, buffer)
	if err != nil {
		return err
	}
	for len(payload) > 0 {
		plspID, n := binary.Uvarint(payload)
		if n <= 0 || plspID == 0 || plspID > pcep.MaxPLSPID {
			return damaged("bad PLSP-ID")
		}
		length, m := binary.Uvarint(payload[n:])
		if m <= 0 || length > uint64(len(payload)-n-m) {
			return damaged("PLSP-ID %d overruns its chunk", plspID)
		}
		payload = payload[n+m:]
		var tunnel lspdb.Tunnel
		if length > 0 {
			if tunnel = payload[:length:length]; !tunnel.Valid() {
				return damaged("PLSP-ID %d is malformed", plspID)
			}
		}
		set(uint32(plspID), tunnel)
		payload = payload[length:]
	}
	return nil
}

// packed returns a head's LSPs, which chunks must hold.
func packed(h *Head, chunks [][]byte) lspdb.Packed {
	return lspdb.Packed{Len: h.LSPs, Bytes: h.PassiveBytes, Unpack: func(set func(uint32, lspdb.Tunnel)) error {
		for _, chunk := range chunks {
			if err := readChunk(chunk, set); err != nil {
				return err
			}
		}
		return nil
	}}
}
