package schedule

import (
	"cmp"
	"strings"
	"time"
	"unique"

	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/placement"
)

// Key names a delegated LSP by its PLSP-ID, or an intent by its LSP's name.
type Key struct {
	PLSPID uint32
	Intent string
}

// Compare puts delegated LSPs before intents.
func (k Key) Compare(other Key) int {
	return cmp.Or(strings.Compare(k.Intent, other.Intent), cmp.Compare(k.PLSPID, other.PLSPID))
}

// Entry is what is remembered about an LSP between decisions. There may be very many, so it is small.
type Entry struct {
	Key
	// NameSum is as in store.LSPReasons.
	NameSum uint16
	// Refused means that the router has been told that it may not delegate the LSP.
	Refused bool
	// Delegated is the PLSP-ID under which this session last reported an intent's LSP as delegated, or 0.
	Delegated uint32

	priority        Priority
	queued, removed bool
	watch           placement.Watch
	reasons         unique.Handle[store.Reasons]
	// update is nil if nothing is outstanding.
	update *outstanding
}

func byKey(a, b *Entry) int { return a.Compare(b.Key) }

// Current reports whether nothing has called for a new decision since the entry was taken.
func (e *Entry) Current() bool { return !e.removed && !e.queued }

// Update returns what is outstanding. The entry may be nil.
func (e *Entry) Update() placement.Update {
	if e == nil || e.update == nil {
		return placement.Update{}
	}
	return e.update.Update
}

// Reasons returns why the LSP is where it is.
func (e *Entry) Reasons() store.Reasons {
	if e.reasons == (unique.Handle[store.Reasons]{}) {
		return store.Reasons{}
	}
	return e.reasons.Value()
}

// SetReasons reports whether they are new.
func (e *Entry) SetReasons(r store.Reasons) bool {
	if e.Reasons() == r {
		return false
	}
	e.reasons = unique.Make(r)
	return true
}

// Explained returns the entry's reasons after a decision whose step, if it has one, is taken at a time.
func (e *Entry) Explained(d *placement.Decision, at time.Time) store.Reasons {
	r := e.Reasons()
	// An update that is under way keeps the reason that it was sent for.
	if r.State = string(d.State); d.Reason != "" {
		r.Now = store.Explanation{Reason: string(d.Reason), Message: d.Message}
	}
	if step := d.Step; step != nil && step.Moves && step.Update.Tries == 1 {
		r.LastMove, r.MovedAt = store.Explanation{Reason: string(step.Reason), Message: step.Detail}, at.Unix()
	}
	return r
}
