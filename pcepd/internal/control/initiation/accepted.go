package initiation

import (
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/describe"
	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/storage/store"
)

// Accepted returns the bandwidth that a record must have when a new report of its LSP is committed.
//
// A router that has moved to a promised route has taken that promise's bandwidth with it.
// The old bandwidth on the new route could overbook a link, and get other LSPs moved (invariant 9).
func Accepted(record *store.Intent, promises []store.Promise, tunnel lspdb.Tunnel) uint64 {
	if record.Bandwidth == 0 || len(promises) == 0 {
		return record.Bandwidth
	}
	lsp := lspstate.Read(record.PLSPID, tunnel)
	newest := lsp.Newest()
	if newest == nil || slices.Equal(describe.Hops(newest.ERO), record.Reported) {
		return record.Bandwidth
	}
	// The old path of a make-before-break still needs the record, unless it reports a bandwidth.
	for i := range lsp.Paths {
		if path := &lsp.Paths[i]; path != newest && path.Bandwidth() == 0 {
			return record.Bandwidth
		}
	}
	bits, promised := newest.Bandwidth(), false
	for _, p := range promises {
		if lspstate.SameRoute(lspstate.ParseRoute(p.Route), newest.ERO) {
			bits, promised = max(bits, p.Bits), true
		}
	}
	if !promised {
		return record.Bandwidth
	}
	return min(bits, record.Bandwidth)
}
