package lspdb

import (
	"encoding/binary"
	"iter"
)

// Arena is a map from PLSP-ID to bytes, which it holds in a few large blocks, behind an
// index without pointers. A million LSPs then cost little more than their bytes, and give
// the garbage collector nothing to scan. Blocks are only appended to, so a value that was
// handed out never changes. The zero value is empty.
type Arena struct {
	index  index
	blocks [][]byte
	// live is the size of the values in the index, and dead that of those replaced.
	live, dead int
}

// place is a block's number, counted from 1, and an offset in its low bits.
type place uint32

const (
	nowhere place = 0

	offsetBits = 14
	// Blocks grow from minBlock to maxBlock. A larger value has a block of its own.
	minBlock, maxBlock = 512, 1 << offsetBits
)

// Len returns the number of values.
func (a *Arena) Len() int { return a.index.len }

// Get returns a value, or nil.
func (a *Arena) Get(plspID uint32) []byte {
	if p := a.index.get(plspID); p != nowhere {
		return a.at(p)
	}
	return nil
}

func (a *Arena) at(p place) []byte {
	value, _, _ := cutField(a.blocks[p>>offsetBits-1][p%maxBlock:])
	return value[:len(value):len(value)]
}

// Put copies a value in, or with nil removes it.
func (a *Arena) Put(plspID uint32, value []byte) {
	replaced := len(a.Get(plspID))
	a.live, a.dead = a.live-replaced+len(value), a.dead+replaced
	if value == nil {
		a.index.set(plspID, nowhere)
	} else {
		a.index.set(plspID, a.add(value))
	}
	// Compacting once a quarter of the bytes is dead copies four bytes for each byte
	// replaced, whatever the arena's size.
	if a.dead > a.live/4+minBlock {
		old := *a
		a.blocks, a.dead = nil, 0
		for plspID, p := range a.index.all() {
			a.index.set(plspID, a.add(old.at(p)))
		}
	}
}

func (a *Arena) add(value []byte) place {
	need, last := binary.MaxVarintLen32+len(value), len(a.blocks)-1
	if last < 0 || len(a.blocks[last])+need > min(cap(a.blocks[last]), maxBlock) {
		size := minBlock
		for size < maxBlock && size < a.live/16 {
			size *= 2
		}
		a.blocks, last = append(a.blocks, make([]byte, 0, max(size, need))), last+1
	}
	p := place(len(a.blocks)<<offsetBits | len(a.blocks[last]))
	a.blocks[last] = appendField(a.blocks[last], value)
	return p
}

// All yields every value, in no particular order. The loop may replace and remove values.
func (a *Arena) All() iter.Seq2[uint32, []byte] {
	return func(yield func(uint32, []byte) bool) {
		for plspID, p := range a.index.all() {
			if !yield(plspID, a.at(p)) {
				return
			}
		}
	}
}
