package store

import (
	"hash/crc32"
	"maps"
	"strings"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
)

// Shared returns the range of keys that has all chunks, plans and heads. One
// watch on it sees a report and the plan that was committed with it together.
func (k Keys) Shared() (from, end string) { return string(k) + "chunks/", PrefixEnd(k.Heads()) }

// Commit is what one or more transactions changed about a PCC.
type Commit struct {
	// HeadChanged is set along with Head, which is nil if the PCC is forgotten or its head unreadable.
	HeadChanged bool
	Head        *Head
	// PlanChanged is set along with Plan, which is empty if there is none or it is unreadable.
	PlanChanged bool
	Plan        Plan
	// Chunks has the chunks that were written, and nil for those deleted, by key.
	Chunks map[string][]byte
}

// Commits sorts changed keys of the Shared range by PCC. A nil value is a deletion.
func (k Keys) Commits(values map[string][]byte) map[string]*Commit {
	commits := map[string]*Commit{}
	of := func(id string) *Commit {
		if commits[id] == nil {
			commits[id] = &Commit{}
		}
		return commits[id]
	}
	chunks, _ := k.Shared()
	heads, plans := k.Heads(), k.Plans()
	for key, value := range values {
		switch {
		case strings.HasPrefix(key, heads):
			id := IDOf(key)
			c := of(id)
			c.HeadChanged = true
			if head, err := DecodeHead(id, value); err == nil {
				c.Head = &head
			}
		case strings.HasPrefix(key, plans):
			c := of(IDOf(key))
			c.PlanChanged = true
			c.Plan, _ = Decode[Plan](value)
		case strings.HasPrefix(key, chunks):
			escaped, _, _ := strings.Cut(key[len(chunks):], "/")
			c := of(unescape(escaped))
			if c.Chunks == nil {
				c.Chunks = map[string][]byte{}
			}
			c.Chunks[key] = value
		}
	}
	return commits
}

// Follower turns one PCC's commits into changes of its LSPs, for an instance that need not own it.
type Follower struct {
	// waiting is the chunks that no head has named yet.
	waiting map[string][]byte
	// first, next and sum are those of the last head.
	first, next uint64
	sum         uint32
}

// Follow takes a commit. If that replaces all of the PCC's LSPs it calls reset
// first. Then it calls set for each LSP that is written, or with nil removed;
// the tunnel is valid only during the call. Damaged state counts as no LSPs.
func (f *Follower) Follow(k Keys, c *Commit, reset func(), set func(plspID uint32, tunnel lspdb.Tunnel)) {
	if f.waiting == nil {
		f.waiting = map[string][]byte{}
	}
	maps.Copy(f.waiting, c.Chunks)
	maps.DeleteFunc(f.waiting, func(_ string, value []byte) bool { return value == nil })
	if !c.HeadChanged {
		return
	}
	h := c.Head
	if h == nil {
		h = &Head{}
	}
	// The first chunk is written again when the log is folded, or the PCC is forgotten and returns.
	if h.First != f.first || h.Next < f.next || h.First == h.Next || f.waiting[k.chunk(h.ID, h.First)] != nil {
		f.first, f.next, f.sum = h.First, h.First, 0
		reset()
	}
	for ; f.next < h.Next; f.next++ {
		key := k.chunk(h.ID, f.next)
		value := f.waiting[key]
		delete(f.waiting, key)
		if readChunk(value, set) != nil {
			break
		}
		f.sum = crc32.Update(f.sum, castagnoli, value)
	}
	if f.next != h.Next || f.sum != h.Sum {
		f.next, f.sum = h.Next, h.Sum
		reset()
	}
}
