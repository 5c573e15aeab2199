package control

import (
	"cmp"
	"slices"
)

// charge is bit/s on arcs, by rising te.Graph.Key. Every LSP with bandwidth has
// one, and a map would be several times as large.
type charge []arcBits

type arcBits struct{ key, bits uint64 }

// sum makes a charge of parts in any order, which it takes over.
func sum(parts []arcBits) charge {
	slices.SortFunc(parts, func(a, b arcBits) int { return cmp.Compare(a.key, b.key) })
	total := parts[:0]
	for _, part := range parts {
		if last := len(total) - 1; last >= 0 && total[last].key == part.key {
			total[last].bits += part.bits
		} else if part.bits > 0 {
			total = append(total, part)
		}
	}
	return total
}

func (ch charge) on(key uint64) uint64 {
	if i, ok := slices.BinarySearchFunc(ch, key, func(a arcBits, key uint64) int { return cmp.Compare(a.key, key) }); ok {
		return ch[i].bits
	}
	return 0
}

// beyond returns what a charge needs on top of another.
func (ch charge) beyond(held charge) (extra charge) {
	for _, part := range ch {
		if have := held.on(part.key); part.bits > have {
			extra = append(extra, arcBits{part.key, part.bits - have})
		}
	}
	return extra
}

// sharedWith returns the larger of two charges on each arc.
func (ch charge) sharedWith(other charge) charge {
	if len(ch) == 0 {
		return other
	}
	return sum(slices.Concat(ch, other.beyond(ch)))
}
