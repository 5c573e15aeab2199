package store

import (
	"errors"
	"hash/crc32"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
)

// ErrDiverged means that a Replica must be read anew: the chunks that it has are not the stored ones.
var ErrDiverged = errors.New("the stored chunks do not follow from those that were read")

// Replica follows what another writer stores for a PCC, and reads each chunk once. The zero value has nothing.
type Replica struct {
	Head  Head
	Table *lspdb.Table
}

// Advance takes a later head, with its chunks from r.Head.Next on. It returns
// the PLSP-IDs that changed, unless all may have. After an error r is empty.
func (r *Replica) Advance(k Keys, id string, raw Raw) (plspIDs []uint32, all bool, err error) {
	before := *r
	*r = Replica{}
	head, err := DecodeHead(id, raw.Head)
	if err != nil {
		return nil, true, err
	}
	if before.Table == nil || head.First >= before.Head.Next {
		snapshot := k.Read(id, raw)
		if snapshot.Err == nil {
			*r = Replica{head, snapshot.Table}
		}
		return nil, true, snapshot.Err
	}
	set := func(plspID uint32, tunnel lspdb.Tunnel) {
		before.Table.Restore(plspID, tunnel)
		plspIDs = append(plspIDs, plspID)
	}
	sum := before.Head.Sum
	for sequence := before.Head.Next; sequence < head.Next; sequence++ {
		chunk := raw.Chunks[k.chunk(id, sequence)]
		if readChunk(chunk, set) != nil {
			return nil, true, ErrDiverged
		}
		sum = crc32.Update(sum, castagnoli, chunk)
	}
	if head.First != before.Head.First || head.Next < before.Head.Next || sum != head.Sum {
		return nil, true, ErrDiverged
	}
	*r = Replica{head, before.Table}
	return plspIDs, false, nil
}

// ChunksFrom returns the range of a PCC's chunks from a sequence number on.
func (k Keys) ChunksFrom(id string, sequence uint64) (key, end string) {
	return k.chunk(id, sequence), PrefixEnd(k.Chunks(id))
}
