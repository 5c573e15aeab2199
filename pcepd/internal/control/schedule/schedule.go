// Package schedule keeps one PCC's delegated LSPs and intents, and says which of
// them must be decided next: those that a report, a timer, or a change of the
// TED or of link load affects, and no others.
package schedule

import (
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/placement"
)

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
	delegated map[uint32]*Entry
	intents   map[string]*Entry
	// all has every entry. Unless sorted, it may be out of order, and have some that are removed.
	all    []*Entry
	sorted bool

	// queues may have entries that are no longer queued there. queued counts those that are.
	queues [priorities][]*Entry
	queued int

	// outstanding has the entries that have an update, and nextUpdate is no later than their first deadline.
	outstanding map[*Entry]bool
	nextUpdate  time.Time
	// promising counts the updates that have promises, and reserving the entries that have bandwidth.
	promising, reserving int
	// grouped has the entries that watch a disjoint group.
	grouped map[*Entry]bool

	// paced waits for the next second. improvements and departures were made in the one that ends at secondEnds.
	paced                    []*Entry
	improvements, departures int
	secondEnds               time.Time
}

// New returns an empty schedule.
func New() *Schedule {
	return &Schedule{delegated: map[uint32]*Entry{}, intents: map[string]*Entry{}, outstanding: map[*Entry]bool{}, grouped: map[*Entry]bool{}}
}

// Get returns an entry, or nil.
func (s *Schedule) Get(k Key) *Entry {
	if k.Intent != "" {
		return s.intents[k.Intent]
	}
	return s.delegated[k.PLSPID]
}

// Add returns an entry, which it makes if there is none.
func (s *Schedule) Add(k Key) *Entry {
	if e := s.Get(k); e != nil {
		return e
	}
	e := &Entry{Key: k}
	if k.Intent != "" {
		s.intents[k.Intent] = e
	} else {
		s.delegated[k.PLSPID] = e
	}
	s.all, s.sorted = append(s.all, e), false
	return e
}

// Remove forgets an entry and its update.
func (s *Schedule) Remove(e *Entry) {
	s.dequeue(e)
	s.Watch(e, placement.Watch{})
	s.SetUpdate(e, placement.Update{}, time.Time{})
	if e.removed, s.sorted = true, false; e.Intent != "" {
		delete(s.intents, e.Intent)
	} else {
		delete(s.delegated, e.PLSPID)
	}
}

// Entries returns all entries, in order of their keys. The slice is the schedule's own, and the next call may change it.
func (s *Schedule) Entries() []*Entry {
	if !s.sorted {
		s.all, s.sorted = slices.DeleteFunc(s.all, func(e *Entry) bool { return e.removed }), true
		slices.SortFunc(s.all, byKey)
	}
	return s.all
}

// Enqueue calls for a new decision, and makes any that is under way out of date. The entry may be nil, or removed.
func (s *Schedule) Enqueue(e *Entry, p Priority) {
	if e == nil || e.removed || e.queued && e.priority <= p {
		return
	}
	s.dequeue(e)
	e.queued, e.priority, s.queued = true, p, s.queued+1
	s.queues[p] = append(s.queues[p], e)
}

// Again enqueues an entry with the priority that it last had.
func (s *Schedule) Again(e *Entry) { s.Enqueue(e, e.priority) }

func (s *Schedule) dequeue(e *Entry) {
	if e.queued {
		if e.queued, s.queued = false, s.queued-1; s.queued == 0 {
			s.queues = [priorities][]*Entry{}
		}
	}
}

// Waiting reports whether any entry is queued.
func (s *Schedule) Waiting() bool { return s.queued > 0 }

// Take dequeues up to n entries, all of the most urgent priority that has any.
func (s *Schedule) Take(n int) []*Entry {
	taken := make([]*Entry, 0, min(n, s.queued))
	for p := Broken; p < priorities && len(taken) == 0; p++ {
		for len(taken) < n && len(s.queues[p]) > 0 {
			e := s.queues[p][0]
			if s.queues[p] = s.queues[p][1:]; e.queued && e.priority == p {
				taken = append(taken, e)
				s.dequeue(e)
			}
		}
	}
	return taken
}

// Watch sets what calls for another look at an entry.
func (s *Schedule) Watch(e *Entry, w placement.Watch) {
	s.reserving += count(w.Reserves) - count(e.watch.Reserves)
	if w.Paced && !e.watch.Paced {
		s.paced = append(s.paced, e)
	}
	if w.Group != nil {
		s.grouped[e] = true
	} else {
		delete(s.grouped, e)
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
	for _, e := range s.Entries() {
		if affected(&e.watch) {
			s.Enqueue(e, p)
		}
	}
}

// Deadline returns when Wake next has work, or the zero time.
func (s *Schedule) Deadline() time.Time {
	if len(s.paced) > 0 {
		return session.Earliest(s.nextUpdate, s.secondEnds)
	}
	return s.nextUpdate
}

// Wake enqueues the entries that have waited long enough.
func (s *Schedule) Wake(now time.Time) {
	s.wakePaced(now)
	s.wakeOutstanding(now)
}
