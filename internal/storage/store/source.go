package store

import (
	"cmp"
	"math"

	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/internal/protocol/statesync"
)

// Served returns what other PCEs are told of one of the cluster's own routers.
// owned says whether the head's owner is registered.
func (h *Head) Served(owned bool) statesync.RouterStatus {
	s := statesync.RouterStatus{Address: h.Addr(), MSD: h.MSD, SRv6MSD: h.SRv6MSD}
	// A router that has never finished a sync is not live, and has no time at which it was.
	if h.LastSync.Time != 0 {
		resyncing := h.LastSync.Time >= h.Since
		s.Live, s.Since = owned && h.Up && (h.Sync == lspsync.Synced || resyncing), h.Since
	}
	return s
}

// Reported returns what another PCE has said of a router whose head is under Via.
func (h *Head) Reported() statesync.RouterStatus {
	return statesync.RouterStatus{Live: h.Up, Since: h.Since, Address: h.Addr(), MSD: h.MSD, SRv6MSD: h.SRv6MSD}
}

// statusOf leaves the version out: one from another PCE is never offered to a router (invariant 14).
func statusOf(s statesync.RouterStatus) Status {
	status := Status{Up: s.Live, Since: s.Since, Sync: lspsync.Synced, MSD: s.MSD, SRv6MSD: s.SRv6MSD}
	if s.Address.IsValid() {
		status.Address = s.Address.String()
	}
	return status
}

// Source is one PCE's knowledge of a router. A router counts once, by its freshest source.
type Source struct {
	// Via is the other PCE, or "" for the cluster itself.
	Via string
	// Live means that sessions are up all the way to the router.
	Live bool
	// Until is otherwise when that was last so, in Unix milliseconds.
	Until int64
}

// OwnSource describes the cluster's own head of a router.
func OwnSource(h *Head, owned bool) Source {
	s := h.Served(owned)
	return Source{Live: s.Live, Until: s.Since}
}

// SourceVia describes a head under Via. owned says whether the record's owner is registered.
func SourceVia(pce *PCERecord, owned bool, h *Head) Source {
	s := Source{Via: pce.ID, Live: h.Up && owned && pce.Synced, Until: h.Since}
	if h.Up {
		s.Until = max(s.Until, pce.Since)
	}
	return s
}

// Fresher reports whether s outranks t. The router's own session always does
// (invariant 14). Clocks decide only between sources that have both lost the router.
func (s Source) Fresher(t Source) bool {
	return cmp.Or(cmp.Compare(s.rank(), t.rank()), cmp.Compare(t.Via, s.Via)) > 0
}

func (s Source) rank() int64 {
	if s.Live {
		return math.MaxInt64
	}
	return min(s.Until, math.MaxInt64-1)
}
