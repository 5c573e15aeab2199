package placement

import (
	"fmt"
	"slices"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/bandwidth"
)

const (
	// A request that has no effect is repeated after a wait that doubles between these.
	firstRetry = 10 * time.Second
	lastRetry  = 5 * time.Minute
	// lateLimit is how long a path that is no longer wanted stays reserved, in case the router still takes it.
	lateLimit = time.Minute
	// maxPromises bounds the paths that one LSP has been sent and has not taken.
	maxPromises = 8
)

// Update is what the router has been asked about one LSP. Only reported state
// ends it: routers replay SRP-IDs, and acknowledge what they ignore.
//
// Its methods return a new value, and leave the old one as it is.
type Update struct {
	store.Update
	// SRPID is that of the last request, and AskedOn the Fingerprint of the tunnel
	// then. Both are 0 if an earlier session sent it.
	SRPID   uint32
	AskedOn uint64
	// Denied means that the router said that the LSP is not delegated, and has not reported it since.
	Denied bool
}

// Fingerprint tells one report of a tunnel from the next. It is never 0.
func Fingerprint(tunnel lspdb.Tunnel) uint64 { return xxhash.Sum64(tunnel) | 1 }

// Inherited returns an earlier session's update. A first request that the router
// did not refuse may have been lost with that session, so it is due again at once.
func Inherited(stored store.Update, now time.Time) Update {
	if stored.Tries <= 1 && stored.Refusal == "" {
		stored.RetryAt = now.UnixMilli()
	} else if stored.Refusal == "" && !stored.Overdue {
		stored.Refusal, stored.Overdue = "the session ended before the router had done as asked", true
	}
	stored.RetryAt = min(stored.RetryAt, now.Add(lastRetry).UnixMilli())
	return Update{Update: stored}
}

// Active reports whether anything is outstanding.
func (u Update) Active() bool { return u.Request != "" || len(u.Promises) > 0 || u.Denied }

// Deadline returns when the update must next be looked at, or the zero time.
func (u Update) Deadline(now time.Time) (deadline time.Time) {
	if retry := time.UnixMilli(u.RetryAt); u.Request != "" && retry.After(now) {
		deadline = retry
	}
	for _, p := range u.Promises {
		if p.Until != 0 {
			deadline = session.Earliest(deadline, time.UnixMilli(p.Until))
		}
	}
	return deadline
}

// BackingOff reports whether a request must not be repeated yet.
func (u Update) BackingOff(request string, now time.Time) bool {
	return u.Request == request && now.UnixMilli() < u.RetryAt
}

// Trouble returns what the router did instead of as asked, or "" while it may still be at work.
func (u Update) Trouble() string {
	switch {
	case u.Request != "" && u.Refusal != "":
		return u.Refusal + "; trying again later"
	case u.Request != "" && u.Overdue:
		return "the router has not done as asked; trying again later"
	}
	return ""
}

// Asking returns the update once a request is sent. Promise is nil if that has no path.
func (u Update) Asking(now time.Time, request string, promise *store.Promise) Update {
	if u.Request != request {
		u.Tries, u.Refusal = 0, ""
	}
	// The one repeat of a request that an earlier session may have lost is still a first try for the router.
	tries, overdue := u.Tries, u.Tries > 1 || u.Tries == 1 && (u.SRPID != 0 || u.Refusal != "")
	refusal := u.Refusal
	u = u.Withdrawn(now)
	u.Request, u.Tries, u.Overdue, u.Refusal, u.Denied = request, tries+1, overdue, refusal, false
	u.RetryAt = now.Add(min(firstRetry<<min(tries, 10), lastRetry)).UnixMilli()
	if promise != nil {
		u.Promises = append(slices.DeleteFunc(u.Promises, func(p store.Promise) bool {
			return p.Bits == promise.Bits && slices.Equal(p.Route, promise.Route)
		}), *promise)
	}
	return u
}

// Withdrawn returns the update once its request is no longer wanted.
func (u Update) Withdrawn(now time.Time) Update {
	u.Request, u.Tries, u.RetryAt, u.Refusal, u.Overdue = "", 0, 0, "", false
	u.Promises = slices.Clone(u.Promises)
	for i := range u.Promises {
		if u.Promises[i].Until == 0 {
			u.Promises[i].Until = now.Add(lateLimit).UnixMilli()
		}
	}
	return u
}

// Refused returns the update once the router has refused its last request. That path needs no bandwidth any more.
func (u Update) Refused(cause string) Update {
	if n := len(u.Promises); n > 0 && u.Promises[n-1].Until == 0 {
		u.Promises = u.Promises[: n-1 : n-1]
	}
	u.Refusal = cause
	return u
}

// Observe returns the update after the time and the latest report, and the
// promise that the report fulfils, if any. A promise stands until the old path
// of a make-before-break is gone, since that path is still leaving its links.
// With unfinished, the report fulfils nothing even if it has the path.
func (u Update) Observe(now time.Time, lsp *lspstate.LSP, tunnel lspdb.Tunnel, unfinished bool) (Update, *store.Promise) {
	if !u.Active() || u.Name != lsp.Name && tunnel != nil {
		return Update{}, nil
	}
	u.Promises = slices.DeleteFunc(slices.Clone(u.Promises), func(p store.Promise) bool { return p.Until != 0 && p.Until <= now.UnixMilli() })
	due := u.Request != "" && u.RetryAt <= now.UnixMilli()
	u.Overdue = u.Overdue || due
	newest := lsp.Newest()
	if newest == nil || u.AskedOn == Fingerprint(tunnel) && !due {
		return u, nil
	}
	answers := u.SRPID != 0 && newest.SRPID == u.SRPID
	if answers && newest.ErrorCode != 0 { // RFC 8231 section 5.8.3
		return u.Refused(fmt.Sprintf("the router reported LSP error %d", newest.ErrorCode)), nil
	}
	last := len(u.Promises) - 1
	if unfinished || last < 0 || u.Promises[last].Until != 0 || u.AskedOn == Fingerprint(tunnel) || len(lsp.Paths) > 1 && !due ||
		!lspstate.SameRoute(lspstate.ParseRoute(u.Promises[last].Route), newest.ERO) {
		return u, nil
	}
	// The path alone does not tell the last request from an earlier one with another bandwidth.
	fulfilled := u.Promises[last]
	if earlier := WithBandwidth(u.Promises, newest.Bandwidth()); !answers && earlier != nil && earlier.Bits != fulfilled.Bits {
		return u, nil
	}
	// Requests are taken in order, so an answer to the last one ends all before it.
	if u.Promises = u.Promises[:last]; answers {
		u.Promises = nil
	}
	return u.Withdrawn(now), &fulfilled
}

// awaited returns the path that the router is expected to take, if there is one.
func (u Update) awaited() (store.Promise, bool) {
	if !bandwidth.Awaited(u.Update) {
		return store.Promise{}, false
	}
	return u.Promises[len(u.Promises)-1], true
}

// WithBandwidth returns the last promise that has a reported bandwidth, or nil.
func WithBandwidth(promises []store.Promise, bits uint64) *store.Promise {
	for i, p := range slices.Backward(promises) {
		if SameBandwidth(p.Bits, bits) {
			return &promises[i]
		}
	}
	return nil
}

// SameBandwidth allows for the 32-bit float that carries it.
func SameBandwidth(a, b uint64) bool { return max(a, b)-min(a, b) <= max(a, b)>>21 }
