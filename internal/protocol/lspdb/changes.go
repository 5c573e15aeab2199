package lspdb

import "slices"

// Changes is a set of changed PLSP-IDs. Before it would grow larger than its table,
// it collapses into a flag that means every PLSP-ID.
type Changes struct {
	ids []uint32
	all bool
}

func (c *Changes) add(plspID uint32, tableLen int) {
	if c.all {
		return
	}
	const slack = 64
	if c.ids = append(c.ids, plspID); len(c.ids) > 2*(tableLen+slack) {
		slices.Sort(c.ids)
		if c.ids = slices.Compact(c.ids); len(c.ids) > tableLen+slack {
			*c = Changes{all: true}
		}
	}
}

// Any reports whether anything changed.
func (c *Changes) Any() bool { return c.all || len(c.ids) > 0 }

// Exceeds reports whether there were more than n changes.
func (c *Changes) Exceeds(n int) bool { return c.all || len(c.ids) > n }

// Take empties the set. It returns the PLSP-IDs in order, unless all is true.
func (c *Changes) Take() (plspIDs []uint32, all bool) {
	slices.Sort(c.ids)
	plspIDs, all = slices.Compact(c.ids), c.all
	*c = Changes{}
	return plspIDs, all
}
