package lspdb

import (
	"encoding/binary"
	"iter"
)

// arena holds tunnels in a few large blocks, behind an index without pointers.
// A million LSPs then cost little more than their bytes, and give the garbage
// collector nothing to scan. Blocks are only appended to, so a Tunnel that was
// handed out never changes.
type arena struct {
	index  map[uint32]place
	blocks [][]byte
	// live is the size of the tunnels in the index, and dead that of those replaced.
	live, dead int
}

// place is a block's number, and an offset in its low bits.
type place uint32

const (
	offsetBits = 14
	// Blocks grow from minBlock to maxBlock. A larger tunnel has a block of its own.
	minBlock, maxBlock = 512, 1 << offsetBits
)

func (a *arena) get(plspID uint32) Tunnel {
	p, ok := a.index[plspID]
	if !ok {
		return nil
	}
	return a.at(p)
}

func (a *arena) at(p place) Tunnel {
	tunnel, _, _ := cutField(a.blocks[p>>offsetBits][p%maxBlock:])
	return tunnel[:len(tunnel):len(tunnel)]
}

// put copies a tunnel in, in place of the one that get returned. Nil removes that.
func (a *arena) put(plspID uint32, before, after Tunnel) {
	a.live, a.dead = a.live-len(before)+len(after), a.dead+len(before)
	if a.index == nil {
		a.index = map[uint32]place{}
	}
	if after == nil {
		delete(a.index, plspID)
	} else {
		a.index[plspID] = a.add(after)
	}
	// Compacting once a quarter of the bytes is dead copies four bytes for each byte
	// replaced, whatever the table's size.
	if a.dead > a.live/4+minBlock {
		old := *a
		a.blocks, a.dead = nil, 0
		for plspID, p := range a.index {
			a.index[plspID] = a.add(old.at(p))
		}
	}
}

func (a *arena) add(tunnel Tunnel) place {
	need, last := binary.MaxVarintLen32+len(tunnel), len(a.blocks)-1
	if last < 0 || len(a.blocks[last])+need > min(cap(a.blocks[last]), maxBlock) {
		size := minBlock
		for size < maxBlock && size < a.live/16 {
			size *= 2
		}
		a.blocks, last = append(a.blocks, make([]byte, 0, max(size, need))), last+1
	}
	p := place(last<<offsetBits | len(a.blocks[last]))
	a.blocks[last] = appendField(a.blocks[last], tunnel)
	return p
}

// Arena is a map from PLSP-ID to bytes, stored as compactly as a Table's tunnels.
// The zero value is empty.
type Arena struct{ values arena }

// Len returns the number of values.
func (a *Arena) Len() int { return len(a.values.index) }

// Get returns a value, which never changes, or nil.
func (a *Arena) Get(plspID uint32) []byte { return a.values.get(plspID) }

// Put copies a value in, or with nil removes it.
func (a *Arena) Put(plspID uint32, value []byte) { a.values.put(plspID, a.values.get(plspID), value) }

// All yields every value, in no particular order. The loop may replace and remove values.
func (a *Arena) All() iter.Seq2[uint32, []byte] {
	return func(yield func(uint32, []byte) bool) {
		for plspID, p := range a.values.index {
			if !yield(plspID, a.values.at(p)) {
				return
			}
		}
	}
}
