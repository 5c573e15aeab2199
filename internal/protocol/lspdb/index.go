package lspdb

import "iter"

// index maps PLSP-IDs to places. Most routers count their PLSP-IDs up from 1, and
// those are in a slice. The others are in a map, so that memory follows their number.
type index struct {
	dense  []place
	sparse map[uint32]place
	len    int
}

// The slice grows to hold a PLSP-ID only if that is below maxSpread times (the index's length + denseSlack).
const maxSpread, denseSlack = 4, 16

func (x *index) get(plspID uint32) place {
	if int(plspID) < len(x.dense) && x.dense[plspID] != nowhere {
		return x.dense[plspID]
	}
	if len(x.sparse) == 0 {
		return nowhere
	}
	return x.sparse[plspID]
}

// set adds or replaces a place, or with nowhere removes it. An entry never moves between the slice and the map.
func (x *index) set(plspID uint32, p place) {
	before, i := x.get(plspID), int(plspID)
	switch {
	case before == p:
		return
	case before == nowhere:
		x.len++
	case p == nowhere:
		x.len--
	}
	if before == nowhere && i >= len(x.dense) && i < maxSpread*(x.len+denseSlack) {
		x.dense = append(x.dense, make([]place, i+1-len(x.dense))...)
	}
	switch {
	case i < len(x.dense) && x.dense[i] == before:
		x.dense[i] = p
	case p == nowhere:
		delete(x.sparse, plspID)
	case x.sparse == nil:
		x.sparse = map[uint32]place{plspID: p}
	default:
		x.sparse[plspID] = p
	}
}

// all yields every entry. The loop may replace and remove entries.
func (x *index) all() iter.Seq2[uint32, place] {
	return func(yield func(uint32, place) bool) {
		for i := range x.dense {
			if p := x.dense[i]; p != nowhere && !yield(uint32(i), p) {
				return
			}
		}
		for plspID, p := range x.sparse {
			if !yield(plspID, p) {
				return
			}
		}
	}
}
