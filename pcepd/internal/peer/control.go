package peer

import (
	"bytes"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/internal/control"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// booking is the machine's hold on its instance's booking lock.
type booking struct {
	held bool
	// load came with the lock, and serves one round.
	load *control.Load
}

// Booking returns the machine's claim on its instance's lock for booking bandwidth.
func (m *Machine) Booking() Slot {
	switch {
	case m.booking.held && m.phase != finished:
		return HoldsSlot
	case m.serving() && m.control.WantsBooking():
		return WantsSlot
	default:
		return NoSlot
	}
}

// Book gives the machine the lock, and a load with all that etcd had committed once the lock was taken.
func (m *Machine) Book(now time.Time, load *control.Load) {
	defer m.step(now)()
	if m.Booking() == WantsSlot {
		m.booking = booking{true, load}
	}
}

// JobDone answers one of Effects.Jobs.
func (m *Machine) JobDone(now time.Time, job *control.Job) {
	defer m.step(now)()
	if m.serving() {
		m.control.Finished(now, job)
	}
}

// Wake has the machine look at Env.Shared.
func (m *Machine) Wake(now time.Time) { m.step(now)() }

// receiveRequests lets requests outlive the read buffer.
func (m *Machine) receiveRequests(frame pcep.Frame) {
	if msg, ok := m.session.Decode(bytes.Clone(frame)); ok {
		m.control.Request(m.now, msg, len(frame))
	}
}

// runControl does what needs no commit. No path is sent before the PCC's sync has ended.
func (m *Machine) runControl() {
	defer m.takeControlOutput()
	if !m.serving() || !m.sync.Complete() {
		return
	}
	if m.retriesForLabels() {
		m.leave(errLateOpen)
		return
	}
	if !m.control.Started() {
		if err := m.control.Start(m.now); err != nil {
			m.session.Fail(err)
			return
		}
		if status, ok := m.control.LabelStatus(); ok {
			m.notice(LabelsSynchronized{Mode: status.LastSync.Mode, Updates: status.LastSync.Reports})
		}
	}
	if err := m.control.Answer(m.now); err != nil {
		m.session.Fail(err)
	}
}

func (m *Machine) takeControlOutput() {
	if m.sync == nil {
		return
	}
	out := m.control.TakeOutput()
	if !m.session.IsUp() {
		return
	}
	for _, fault := range out.Errors {
		if fault.Code == pcep.ErrUnsupportedSetupType { // RFC 8408 section 5
			m.session.Fail(fault)
		}
		m.session.Refuse(fault)
	}
	for _, msg := range out.Messages {
		m.session.Send(msg)
	}
	for _, reason := range out.Updates {
		m.notice(Updated{Reason: reason})
	}
	m.effects.Jobs = append(m.effects.Jobs, out.Jobs...)
}

// round lets the controller decide, and returns what to commit with the head.
// It runs with every commit, so that a report is stored with the plan that it changes.
func (m *Machine) round(committing bool) store.ControlWrite {
	load := m.booking.load
	m.booking = booking{}
	if due := committing || m.serving() && (load != nil || m.control.Due(m.now)); !due || !m.control.Started() {
		return store.ControlWrite{}
	}
	write, err := m.control.Round(m.now, m.serving(), load)
	if m.booking.held = write.Books; err != nil {
		m.session.Fail(err)
	}
	return write
}

func (m *Machine) roundCommitted(conflict bool) {
	if m.booking = (booking{}); conflict {
		m.control.Conflicted()
	} else {
		m.control.Committed(m.now)
	}
}

func (m *Machine) controlDeadline() time.Time {
	switch {
	case !m.serving() || !m.control.Started():
		return time.Time{}
	case m.commits.writer.Pending() != nil:
		return m.control.Deadline()
	case m.control.Due(m.now):
		return m.now
	default:
		return session.Earliest(m.control.Deadline(), m.control.RoundDeadline())
	}
}
