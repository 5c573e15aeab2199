package schedule

import (
	"maps"
	"slices"

	"github.com/pce-operator/pce-operator/pcepd/internal/control/disjoint"
)

// Grouped reports whether any entry is in a disjoint group.
func (s *Schedule) Grouped() bool { return len(s.grouped) > 0 }

// GroupsChanged enqueues the entries whose groups have changed.
func (s *Schedule) GroupsChanged(changed func(*disjoint.Watch) bool) {
	for _, e := range slices.SortedFunc(maps.Keys(s.grouped), byKey) {
		if changed(e.watch.Group) {
			s.Enqueue(e, Reported)
		}
	}
}
