package bandwidth

import (
	"bytes"
	"net/netip"
	"sync"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
)

// account is one PCC's reservations, as they are committed.
type account struct {
	mu       sync.Mutex
	follower store.Follower
	address  netip.Addr
	records  lspdb.Arena
	plan     store.Plan
	// forgotten means that the PCC has no head.
	forgotten bool

	// router is the PCC as DB.reported has it. uncounted has the records that it
	// has for the LSPs that changed since, and is nil if a full count is due.
	router    network.Router
	uncounted map[uint32]record
	// promised is nil if it must be worked out again.
	promised *promised
}

// apply takes a commit, and returns how many reservations it may have changed.
func (a *account) apply(keys store.Keys, id string, c *store.Commit, observer Observer) (changed int) {
	a.mu.Lock()
	defer a.mu.Unlock()
	var replaced map[uint32]bool
	var scratch record
	set := func(plspID uint32, tunnel lspdb.Tunnel) {
		observer.Set(id, plspID, tunnel)
		delete(replaced, plspID)
		scratch = appendRecord(scratch[:0], tunnel)
		changed += a.set(plspID, scratch)
	}
	a.follower.Follow(keys, c, func() {
		observer.Reset(id)
		replaced = make(map[uint32]bool, a.records.Len())
		for plspID := range a.records.All() {
			replaced[plspID] = true
		}
	}, set)
	for plspID := range replaced {
		changed += a.set(plspID, nil)
	}
	if c.HeadChanged {
		if a.forgotten = c.Head == nil; !a.forgotten && a.address != c.Head.Addr() {
			a.address, changed = c.Head.Addr(), changed+1
		}
	}
	if c.PlanChanged {
		if reserves(&a.plan) || reserves(&c.Plan) {
			changed++
		}
		a.plan = c.Plan
		a.plan.Reasons = nil
	}
	if changed > 0 {
		a.promised = nil
	}
	return changed
}

func (a *account) set(plspID uint32, after record) (changed int) {
	before := a.records.Get(plspID)
	if bytes.Equal(before, after) {
		return 0
	}
	if _, noted := a.uncounted[plspID]; !noted && a.uncounted != nil {
		a.uncounted[plspID] = before
	}
	if len(after) == 0 {
		after = nil
	}
	a.records.Put(plspID, after)
	return 1
}

// promised is what a plan adds to its PCC's reported load.
type promised struct {
	// extra is on top of the reported load, and leaving is as in Load.
	extra, leaving Reservation
	// lapses is when that changes by itself, or the zero time.
	lapses time.Time
}

func reserves(p *store.Plan) bool {
	for _, u := range p.Updates {
		for _, promise := range u.Promises {
			if promise.Bits > 0 {
				return true
			}
		}
	}
	for i := range p.Intents {
		if p.Intents[i].Bandwidth > 0 {
			return true
		}
	}
	return len(p.Replies)+len(p.Load) > 0
}

// promisedBy works out a plan's part. Each promise shares the reservation of its LSP, so the report that fulfils it adds nothing.
func promisedBy(router network.Router, plan *store.Plan, recordOf func(plspID uint32) record, now time.Time) *promised {
	p, n := &promised{extra: Reservation{}, leaving: Reservation{}}, router.Paths()
	reported, held := map[uint32]Reservation{}, map[uint32]Reservation{}
	// grow adds to an LSP's reservation, and returns all of it. PLSP-ID 0 is an LSP that nothing else shares with.
	grow := func(plspID uint32, more Reservation) Reservation {
		if _, known := reported[plspID]; !known || plspID == 0 {
			reported[plspID] = recordOf(plspID).reservation(router, 0)
			held[plspID] = reported[plspID]
		}
		p.extra.addExcess(more, held[plspID])
		held[plspID] = held[plspID].Shared(more)
		return held[plspID]
	}
	standing := func(promise store.Promise) Reservation {
		if until := time.UnixMilli(promise.Until); promise.Until != 0 {
			if !now.Before(until) {
				return nil
			}
			p.lapses = session.Earliest(p.lapses, until)
		}
		return OfPromise(n, promise)
	}
	for i := range plan.Intents {
		if intent := &plan.Intents[i]; intent.Bandwidth > 0 {
			grow(intent.PLSPID, recordOf(intent.PLSPID).reservation(router, intent.Bandwidth))
		}
	}
	for _, u := range plan.Updates {
		var all, last Reservation
		for _, promise := range u.Promises {
			last = standing(promise)
			all = all.Shared(last)
		}
		if !Awaited(u) {
			last = grow(u.PLSPID, nil)
		}
		p.leaving.addExcess(grow(u.PLSPID, all), last)
	}
	for _, reply := range plan.Replies {
		grow(reply.PLSPID, standing(reply.Promise))
	}
	return p
}

// Awaited reports whether a router can be expected to take the last path that an update promised.
func Awaited(u store.Update) bool {
	return len(u.Promises) > 0 && u.Promises[len(u.Promises)-1].Until == 0 && !u.Overdue
}

// currentPromises returns the plan's part of the load. The lock must be held.
func (a *account) currentPromises(now time.Time) *promised {
	if a.promised != nil && !session.Due(a.promised.lapses, now) {
		return a.promised
	}
	if len(a.plan.Load) == 0 || a.plan.LoadIsCopy {
		a.promised = promisedBy(a.router, &a.plan, func(plspID uint32) record { return a.records.Get(plspID) }, now)
		return a.promised
	}
	// The plan is of a release that stored only totals, promises included.
	a.promised = &promised{extra: Reservation{}}
	c := newCounter(a.router.Paths())
	for _, r := range a.records.All() {
		c.count(a.router, r, 1)
	}
	reported := c.flush()
	for id, bits := range a.plan.Load {
		if link, ok := a.router.TED.LinkByID(ted.LinkID(id)); ok && float64(bits) > reported[link] {
			a.promised.extra[link] = float64(bits) - reported[link]
		}
	}
	return a.promised
}
