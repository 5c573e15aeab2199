package placement

import (
	"fmt"
	"hash/crc32"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/bandwidth"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/disjoint"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Batch is what a run of one PCC's decisions is made on. Each sees the bookings of those before it.
type Batch struct {
	Now    time.Time
	Router network.Router
	// Load is nil if none of the decisions needs it.
	Load *bandwidth.Draft
	// Improvements is how many more LSPs may be moved only because a path is better.
	Improvements int
	// Departures is how many more may be moved for a maintenance.
	Departures int
	Groups     *disjoint.Registry
	// AtOnce makes no member of a group wait for another. It is for decisions that are only shown.
	AtOnce bool

	movedGroups map[string]bool
}

// Decision is what becomes of one delegated LSP or intent.
type Decision struct {
	State   admin.ControlState
	Reason  admin.Reason
	Message string
	// Update is what is outstanding, unless Step is taken.
	Update Update
	// Step is nil if there is nothing to commit and send.
	Step *Step
	Watch
	// Intent is an intent's new record, or nil if that is to be dropped.
	Intent *store.Intent
}

// Watch is what, besides a report, calls for another look at an LSP.
type Watch struct {
	// Links are those of the paths that it is on, and is to take.
	Links []network.LinkDigest
	// Reserves means that it has bandwidth, and so may have to leave an overbooked link.
	Reserves bool
	// Starved waits for bandwidth to be freed, Unplaced for any new TED, and Paced for its turn.
	Starved, Unplaced, Paced bool
	// Group is nil unless it is in a disjoint group.
	Group *disjoint.Watch
}

// Step is a request to the router. It is committed first, and may then be found not to fit.
type Step struct {
	Reason admin.Reason
	Detail string
	// Update is what is outstanding afterwards.
	Update Update
	// Booking is nil if the step needs no admission.
	Booking *bandwidth.Booking
	// Message begins with an SRP object, whose ID is set when it is sent. It has no objects if the step only reserves.
	Message pcep.Message
	// Moves means that the message has a path.
	Moves bool
	// Error, if it is not nil, is sent before the message.
	Error *pcep.Error
}

// Explain sets what the admin API says about the LSP.
func (d *Decision) Explain(state admin.ControlState, reason admin.Reason, message string) {
	d.State, d.Reason, d.Message = state, reason, message
}

// Leave explains why nothing is asked of the router, and withdraws what was.
func (d *Decision) Leave(now time.Time, state admin.ControlState, reason admin.Reason, message string) {
	d.Explain(state, reason, message)
	d.Update = d.Update.Withdrawn(now)
}

// Request is something to ask of a router.
type Request struct {
	// ID is the same for a request and its repeats.
	ID      string
	PLSPID  uint32
	Name    string
	Reason  admin.Reason
	Detail  string
	Message pcep.Message
	// Move is nil if the request has no path.
	Move *Move
}

// RequestID returns Request.ID for a move.
func (m *Move) RequestID() string {
	return fmt.Sprintf("path %08x %d", crc32.ChecksumIEEE(m.promised().Route), m.promise.Bits)
}

// promised returns what sending the path promises.
func (m *Move) promised() *store.Promise {
	if m.promise.Route == nil {
		m.promise.Route = lspstate.AppendRoute(nil, m.ERO)
	}
	return &m.promise
}

// Ask adds a step to a decision, unless the request is being waited for, or must wait.
func (b *Batch) Ask(d *Decision, r Request) {
	step := &Step{Reason: r.Reason, Detail: r.Detail, Message: r.Message, Moves: r.Move != nil && len(r.Message.Objects) > 0}
	var promise *store.Promise
	if r.Move != nil {
		promise, step.Booking = r.Move.promised(), r.Move.booking
	}
	improves, shown := r.Reason == admin.ReasonBetterPath, d.Update
	switch {
	case d.Update.BackingOff(r.ID, b.Now):
	case improves && b.Improvements == 0, r.Reason == admin.ReasonMaintenance && b.Departures == 0, len(d.Update.Promises) >= maxPromises:
		d.Paced = true
		d.Explain(admin.StateUpdating, admin.ReasonPaced, "an update is due, and waits for its turn")
		return
	default:
		if improves {
			b.Improvements--
		}
		if r.Reason == admin.ReasonMaintenance {
			b.Departures--
		}
		if r.Move != nil && r.Move.group != "" {
			if b.movedGroups == nil {
				b.movedGroups = map[string]bool{}
			}
			b.movedGroups[r.Move.group] = true
		}
		if step.Booking != nil {
			b.Load.Add(step.Booking)
		}
		step.Update = d.Update.Asking(b.Now, r.ID, promise)
		step.Update.PLSPID, step.Update.Name = r.PLSPID, r.Name
		d.Step, shown = step, step.Update
	}
	if d.Explain(admin.StateUpdating, r.Reason, r.Detail); shown.Trouble() != "" {
		d.Explain(admin.StateUpdating, admin.ReasonRefused, shown.Trouble())
	}
}
