package bandwidth

import (
	"maps"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
)

// maxUncounted bounds the changes that are remembered for the next count. After more, it counts everything.
const maxUncounted = 1 << 17

// DB is the reservations of all PCCs, as far as one instance has seen them
// committed. It is safe for concurrent use, but for two calls of Apply. Load
// may take long; nothing else waits for it.
type DB struct {
	keys store.Keys

	mu       sync.Mutex
	accounts map[string]*account
	booking  []byte
	// changes counts the commits that may have changed the load, and uncounted the LSPs since the last count.
	changes   uint64
	uncounted int

	// counting is held by Load.
	counting sync.Mutex
	// reported has the load of the accounts' records on last's TED, less what is uncounted.
	reported *counter
	counted  map[string]*account
	network  *network.Network
	last     *Load
}

// NewDB returns a database with no reservations.
func NewDB(keys store.Keys) *DB { return &DB{keys: keys, accounts: map[string]*account{}} }

// Observer is told of the LSPs that commits change, so that their chunks are decoded only once.
type Observer interface {
	// Reset removes all of a PCC's LSPs.
	Reset(id string)
	// Set writes an LSP, or with nil removes it. The tunnel is valid only during the call.
	Set(id string, plspID uint32, tunnel lspdb.Tunnel)
}

// Apply takes the commits of whole transactions. With reset they are all that is stored.
// Booking is the new value of the booking key, or nil if it is unchanged.
func (db *DB) Apply(commits map[string]*store.Commit, booking []byte, reset bool, observer Observer) {
	// After a reset the new accounts replace the old at once, so that no count sees half of them.
	accounts, changed := map[string]*account{}, 0
	for id, commit := range commits {
		a := db.account(id)
		if a == nil || reset {
			a = &account{}
		}
		accounts[id] = a
		changed += a.apply(db.keys, id, commit, observer)
	}
	db.mu.Lock()
	defer db.mu.Unlock()
	if reset {
		db.accounts, db.booking, changed = accounts, nil, changed+1
	}
	for id, a := range accounts {
		if db.accounts[id] = a; a.forgotten {
			delete(db.accounts, id)
		}
	}
	// The booking key changes last, so a Load is never older than its Booking.
	if booking != nil {
		db.booking, changed = booking, changed+1
	}
	if changed > 0 {
		db.changes++
	}
	if db.uncounted += changed; db.uncounted > maxUncounted {
		db.uncounted = 0
		for _, a := range db.accounts {
			a.mu.Lock()
			a.uncounted = nil
			a.mu.Unlock()
		}
	}
}

func (db *DB) account(id string) *account {
	db.mu.Lock()
	defer db.mu.Unlock()
	return db.accounts[id]
}

// Changed reports whether the load may no longer be l, which may be nil.
func (db *DB) Changed(l *Load, now time.Time) bool {
	db.mu.Lock()
	defer db.mu.Unlock()
	return l == nil || l.changes != db.changes || session.Due(l.lapses, now)
}

// Load returns the load on a network, which must have a TED. It may leave out
// what was applied in the last maxAge.
func (db *DB) Load(n *network.Network, now time.Time, maxAge time.Duration) *Load {
	db.counting.Lock()
	defer db.counting.Unlock()
	if l := db.last; db.network == n && (!db.Changed(l, now) || maxAge > 0 && now.Sub(l.counted) < maxAge) {
		return l
	}
	db.mu.Lock()
	accounts := maps.Clone(db.accounts)
	l := &Load{TED: n.TED, Booking: db.booking, changes: db.changes, counted: now, leaving: Reservation{}}
	db.uncounted = 0
	db.mu.Unlock()

	ids := slices.Sorted(maps.Keys(accounts))
	for full := db.last == nil || db.last.TED != n.TED; !db.count(l, n, ids, accounts, full); {
		full = true
	}
	db.last, db.counted, db.network = l, accounts, n
	return l
}

// count fills in l. Unless full, it counts only what changed, and fails if that is not known.
func (db *DB) count(l *Load, n *network.Network, ids []string, accounts map[string]*account, full bool) bool {
	if full {
		db.reported, db.counted = newCounter(n.Paths()), nil
	}
	for id, a := range db.counted {
		if accounts[id] != a && !a.subtract(db.reported) {
			return false
		}
	}
	promises := make([]*promised, len(ids))
	var failed atomic.Bool
	db.reported.inParts(n.Paths(), len(ids), full || len(ids)-len(db.counted) >= minParallel, func(c *counter, i int) {
		a := accounts[ids[i]]
		a.mu.Lock()
		defer a.mu.Unlock()
		if failed.Load() || !a.count(c, n, ids[i], db.counted[ids[i]] != a) {
			failed.Store(true)
		} else if reserves(&a.plan) {
			promises[i] = a.currentPromises(l.counted)
		}
	})
	if failed.Load() {
		return false
	}
	l.booked = slices.Clone(db.reported.flush())
	for _, p := range promises {
		if p == nil {
			continue
		}
		for link, bits := range p.extra {
			l.booked[link] += bits
		}
		l.leaving.addExcess(p.leaving, nil)
		l.lapses = session.Earliest(l.lapses, p.lapses)
	}
	return true
}

// count brings an account's part of a counter up to date, and reports whether it could. The lock must be held.
func (a *account) count(c *counter, n *network.Network, id string, isNew bool) bool {
	router := a.router
	if router.Network != n || router.Address != a.address {
		router = network.Router{ID: id, Address: a.address}.In(n)
	}
	switch {
	case isNew:
		for _, r := range a.records.All() {
			c.count(router, r, 1)
		}
		a.promised = nil
	case a.uncounted == nil || router.Node != a.router.Node:
		return false
	}
	for plspID, before := range a.uncounted {
		if !isNew {
			c.count(router, before, -1)
			c.count(router, a.records.Get(plspID), 1)
		}
	}
	if a.router = router; a.uncounted == nil || len(a.uncounted) > 0 {
		a.uncounted = map[uint32]record{}
	}
	return true
}

// subtract takes an account that is gone out of a counter, and reports whether it could.
func (a *account) subtract(c *counter) bool {
	a.mu.Lock()
	defer a.mu.Unlock()
	for _, before := range a.uncounted {
		c.count(a.router, before, -1)
	}
	return a.uncounted != nil && a.records.Len() == 0
}

// Totals returns store.Plan.Load for a PCC's LSPs and plan.
func Totals(router network.Router, table *lspdb.Table, plan *store.Plan, now time.Time) map[uint64]uint64 {
	recordOf := func(plspID uint32) record { return appendRecord(nil, table.Get(plspID)) }
	c := newCounter(router.Paths())
	for _, plspID := range table.PLSPIDs() {
		c.count(router, recordOf(plspID), 1)
	}
	extra, totals := promisedBy(router, plan, recordOf, now).extra, map[uint64]uint64{}
	for link, bits := range c.flush() {
		if bits = math.Round(bits + extra[ted.LinkIndex(link)]); bits > 0 {
			totals[uint64(router.TED.Links[link].ID)] = uint64(bits)
		}
	}
	return totals
}
