package schedule

import (
	"maps"
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/placement"
)

// outstanding is an active update, and when it must next be looked at.
type outstanding struct {
	placement.Update
	deadline time.Time
}

// SetUpdate replaces what is outstanding, as it was seen at a time.
func (s *Schedule) SetUpdate(e *Entry, u placement.Update, seen time.Time) {
	s.promising += count(len(u.Promises) > 0) - count(e.update != nil && len(e.update.Promises) > 0)
	if !u.Active() {
		e.update = nil
		delete(s.outstanding, e)
		return
	}
	e.update, s.outstanding[e] = &outstanding{u, u.Deadline(seen)}, true
	s.nextUpdate = session.Earliest(s.nextUpdate, e.update.deadline)
}

// Outstanding returns the entries that have an update, in order.
func (s *Schedule) Outstanding() []*Entry { return slices.SortedFunc(maps.Keys(s.outstanding), byKey) }

// Answered returns the entries whose last requests have some SRP-IDs, in order.
func (s *Schedule) Answered(srpIDs []uint32) (entries []*Entry) {
	slices.Sort(srpIDs)
	for e := range s.outstanding {
		if _, found := slices.BinarySearch(srpIDs, e.update.SRPID); found && e.update.SRPID != 0 {
			entries = append(entries, e)
		}
	}
	slices.SortFunc(entries, byKey)
	return entries
}

// Promising counts the entries that have been sent a path, and have not taken it.
func (s *Schedule) Promising() int { return s.promising }

// wakeOutstanding enqueues the entries whose updates have reached their deadlines.
func (s *Schedule) wakeOutstanding(now time.Time) {
	if !session.Due(s.nextUpdate, now) {
		return
	}
	s.nextUpdate = time.Time{}
	for _, e := range s.Outstanding() {
		if session.Due(e.update.deadline, now) {
			e.update.deadline = time.Time{}
			s.Enqueue(e, Reported)
		}
		s.nextUpdate = session.Earliest(s.nextUpdate, e.update.deadline)
	}
}
