package lspdb

import "iter"

// All yields every tunnel, in no order.
func (t *Table) All() iter.Seq2[uint32, Tunnel] {
	return func(yield func(uint32, Tunnel) bool) {
		for plspID, p := range t.tunnels.index {
			if !yield(plspID, t.tunnels.at(p)) {
				return
			}
		}
	}
}
