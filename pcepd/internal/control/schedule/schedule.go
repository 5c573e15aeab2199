// Package schedule keeps one PCC's delegated LSPs and intents, and says which of
// them must be decided next: those that a report, a timer, or a change of the
// TED or of link load affects, and no others.
package schedule

import (
	"iter"
	"maps"
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/placement"
)

// ImprovementsPerSecond bounds one router's moves for no other reason than a better path.
const ImprovementsPerSecond = 100

// Priority orders the LSPs that wait for a decision.
type Priority uint8

// The priorities.
const (
	// Broken is an LSP whose path may no longer work.
	Broken Priority = iota
	// Reported is an LSP that the router or the user has changed.
	Reported
	// Background is an LSP that may have a better path.
	Background
	priorities
)

// Schedule is one PCC's entries.
type Schedule struct {
	entries map[Key]*Entry
	// queues may have keys that are no longer queued there. queued counts those that are.
	queues [priorities][]Key
	queued int

	updates    map[Key]outstanding
	nextUpdate time.Time
	// promising counts the updates that have promises, and reserving the entries that have bandwidth.
	promising, reserving int
	// grouped has the entries that watch a disjoint group.
	grouped map[Key]bool

	// paced waits for the next second. improvements and departures were made in the one that ends at secondEnds.
	paced                    []Key
	improvements, departures int
	secondEnds               time.Time
}

// New returns an empty schedule.
func New() *Schedule {
	return &Schedule{entries: map[Key]*Entry{}, updates: map[Key]outstanding{}, grouped: map[Key]bool{}}
}

// Get returns an entry, or nil.
func (s *Schedule) Get(k Key) *Entry { return s.entries[k] }

// Add returns an entry, which it makes if there is none.
func (s *Schedule) Add(k Key) *Entry {
	e := s.entries[k]
	if e == nil {
		e = &Entry{}
		s.entries[k] = e
	}
	return e
}

// Remove forgets an entry and its update.
func (s *Schedule) Remove(k Key) {
	if e := s.entries[k]; e != nil {
		s.dequeue(e)
		s.Watch(k, placement.Watch{})
		s.SetUpdate(k, placement.Update{}, time.Time{})
		delete(s.entries, k)
	}
}

// Keys returns all keys, in order.
func (s *Schedule) Keys() []Key { return slices.SortedFunc(maps.Keys(s.entries), Key.Compare) }

// Enqueue calls for a new decision, and makes any that is under way out of date.
func (s *Schedule) Enqueue(k Key, p Priority) {
	e := s.entries[k]
	if e == nil || e.queued && e.priority <= p {
		return
	}
	s.dequeue(e)
	e.queued, e.priority, s.queued = true, p, s.queued+1
	s.queues[p] = append(s.queues[p], k)
}

// Again enqueues an entry with the priority that it last had.
func (s *Schedule) Again(k Key) {
	if e := s.entries[k]; e != nil {
		s.Enqueue(k, e.priority)
	}
}

func (s *Schedule) dequeue(e *Entry) {
	if e.queued {
		if e.queued, s.queued = false, s.queued-1; s.queued == 0 {
			s.queues = [priorities][]Key{}
		}
	}
}

// Current reports whether nothing has called for a new decision since an entry was taken.
func (s *Schedule) Current(k Key) bool { return s.entries[k] != nil && !s.entries[k].queued }

// Waiting reports whether any entry is queued.
func (s *Schedule) Waiting() bool { return s.queued > 0 }

// Take dequeues up to n entries, all of the most urgent priority that has any.
func (s *Schedule) Take(n int) (keys []Key) {
	for p := Broken; p < priorities && len(keys) == 0; p++ {
		for len(keys) < n && len(s.queues[p]) > 0 {
			k := s.queues[p][0]
			s.queues[p] = s.queues[p][1:]
			if e := s.entries[k]; e != nil && e.queued && e.priority == p {
				keys = append(keys, k)
				s.dequeue(e)
			}
		}
	}
	return keys
}

// Watch sets what calls for another look at an entry.
func (s *Schedule) Watch(k Key, w placement.Watch) {
	e := s.entries[k]
	s.reserving += count(w.Reserves) - count(e.watch.Reserves)
	if w.Paced && !e.watch.Paced {
		s.paced = append(s.paced, k)
	}
	if w.Group != nil {
		s.grouped[k] = true
	} else {
		delete(s.grouped, k)
	}
	e.watch = w
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

// Reserving reports whether any entry has bandwidth.
func (s *Schedule) Reserving() bool { return s.reserving > 0 }

// TEDChanged enqueues the entries that a new TED affects.
func (s *Schedule) TEDChanged(change network.Change) {
	s.enqueueAll(Broken, func(w *placement.Watch) bool { return change.Worse.Meets(w.Links) })
	s.enqueueAll(Background, func(w *placement.Watch) bool { return change.All || w.Unplaced })
}

// LoadChanged enqueues the entries that are on overbooked links, or wait for bandwidth.
func (s *Schedule) LoadChanged(overbooked network.LinkSet) {
	s.enqueueAll(Background, func(w *placement.Watch) bool { return w.Starved || w.Reserves && overbooked.Meets(w.Links) })
}

func (s *Schedule) enqueueAll(p Priority, affected func(*placement.Watch) bool) {
	var keys []Key
	for k, e := range s.entries {
		if affected(&e.watch) {
			keys = append(keys, k)
		}
	}
	slices.SortFunc(keys, Key.Compare)
	for _, k := range keys {
		s.Enqueue(k, p)
	}
}

// Update returns what is outstanding for an entry.
func (s *Schedule) Update(k Key) placement.Update { return s.updates[k].Update }

// Updates yields all that is outstanding, in order.
func (s *Schedule) Updates() iter.Seq2[Key, placement.Update] {
	return func(yield func(Key, placement.Update) bool) {
		for _, k := range slices.SortedFunc(maps.Keys(s.updates), Key.Compare) {
			if !yield(k, s.updates[k].Update) {
				return
			}
		}
	}
}

// Answered returns the entries whose last requests have some SRP-IDs.
func (s *Schedule) Answered(srpIDs []uint32) (keys []Key) {
	slices.Sort(srpIDs)
	for k, u := range s.updates {
		if _, found := slices.BinarySearch(srpIDs, u.SRPID); found && u.SRPID != 0 {
			keys = append(keys, k)
		}
	}
	slices.SortFunc(keys, Key.Compare)
	return keys
}

// SetUpdate replaces what is outstanding, as it was seen at a time.
func (s *Schedule) SetUpdate(k Key, u placement.Update, seen time.Time) {
	s.promising += count(len(u.Promises) > 0) - count(len(s.updates[k].Promises) > 0)
	if !u.Active() {
		delete(s.updates, k)
		return
	}
	s.updates[k] = outstanding{u, u.Deadline(seen)}
	s.nextUpdate = session.Earliest(s.nextUpdate, s.updates[k].deadline)
}

// Promising counts the entries that have been sent a path, and have not taken it.
func (s *Schedule) Promising() int { return s.promising }

// Improvements returns how many more LSPs may be moved to a better path in this second.
func (s *Schedule) Improvements() int { return max(0, ImprovementsPerSecond-s.improvements) }

// Improved counts such a move.
func (s *Schedule) Improved() { s.improvements++ }

// Departures returns how many LSPs have been moved for a maintenance in this second.
func (s *Schedule) Departures() int { return s.departures }

// Departed counts such a move.
func (s *Schedule) Departed() { s.departures++ }

// Deadline returns when Wake next has work, or the zero time.
func (s *Schedule) Deadline() time.Time {
	if len(s.paced) > 0 {
		return session.Earliest(s.nextUpdate, s.secondEnds)
	}
	return s.nextUpdate
}

// Wake enqueues the entries that have waited long enough.
func (s *Schedule) Wake(now time.Time) {
	if !now.Before(s.secondEnds) {
		s.improvements, s.departures, s.secondEnds = 0, 0, now.Add(time.Second)
		for n := 0; n < ImprovementsPerSecond && len(s.paced) > 0; s.paced = s.paced[1:] {
			if e := s.entries[s.paced[0]]; e != nil && e.watch.Paced {
				e.watch.Paced, n = false, n+1
				s.Enqueue(s.paced[0], Background)
			}
		}
	}
	if !session.Due(s.nextUpdate, now) {
		return
	}
	s.nextUpdate = time.Time{}
	for k, u := range s.Updates() {
		if deadline := s.updates[k].deadline; session.Due(deadline, now) {
			s.updates[k] = outstanding{Update: u}
			s.Enqueue(k, Reported)
		} else {
			s.nextUpdate = session.Earliest(s.nextUpdate, deadline)
		}
	}
}
