package peer

import (
	"bytes"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/internal/control"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// WantsBooking reports whether the machine has bandwidth to book, and could commit that now.
func (m *Machine) WantsBooking() bool {
	return m.serving() && m.commits.writer.Pending() == nil && m.control.WantsBooking()
}

// Book adds what still fits to a draft, whose load must have all that etcd had committed when the
// machine wanted to book. The machine does not keep the draft. A transaction that it returns may
// share its guard with the others of that draft, and with no other. Answer it with Written.
func (m *Machine) Book(now time.Time, draft *control.Draft) (txn *store.Txn) {
	if !m.WantsBooking() {
		return nil
	}
	m.draft = draft
	m.step(now)()
	if m.draft = nil; m.effects.Write != nil && m.effects.Write.Guard != "" {
		txn, m.effects.Write = m.effects.Write, nil
	}
	return txn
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
	if due := committing || m.serving() && (m.draft != nil || m.control.Due(m.now)); !due || !m.control.Started() {
		return store.ControlWrite{}
	}
	write, err := m.control.Round(m.now, m.serving(), m.draft)
	if err != nil {
		m.session.Fail(err)
	}
	return write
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
