package bandwidth

import (
	"context"
	"maps"

	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
	"github.com/pce-operator/pce-operator/pcepd/internal/workers"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Takes reports whether an LSP is committed with bandwidth on a route.
func (db *DB) Takes(id string, plspID uint32, hops []pcep.Hop) bool {
	var r record
	db.inspect(id, func(a *account) { r = a.records.Get(plspID) })
	for bits, route := range r.paths() {
		if bits > 0 && lspstate.SameRoute(lspstate.ParseRoute(route), hops) {
			return true
		}
	}
	return false
}

// Held returns the committed reservation of one of a PCC's LSPs, without its promises.
func (db *DB) Held(router network.Router, plspID uint32) Reservation {
	var r record
	db.inspect(router.ID, func(a *account) { r = a.records.Get(plspID) })
	return r.reservation(router, 0)
}

// Holder returns the first of a PCC's committed LSPs that has exactly a reservation, or 0.
func (db *DB) Holder(ctx context.Context, router network.Router, wanted Reservation) (first uint32) {
	var records map[uint32][]byte
	db.inspect(router.ID, func(a *account) { records = maps.Collect(a.records.All()) })
	for plspID, r := range records {
		if len(wanted) == 0 || workers.Yield(ctx) != nil {
			return 0
		}
		if (first == 0 || plspID < first) && maps.Equal(record(r).reservation(router, 0), wanted) {
			first = plspID
		}
	}
	return first
}

func (db *DB) inspect(id string, read func(*account)) {
	if a := db.account(id); a != nil {
		a.mu.Lock()
		defer a.mu.Unlock()
		read(a)
	}
}
