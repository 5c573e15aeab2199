package peer

import (
	"bytes"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/internal/control"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Config is a configuration, indexed.
type Config struct {
	*settings.Admission
	Network *control.Network
}

// NewConfig indexes cfg, which follows previous unless that is nil. If the
// topology is invalid, the result has the previous one, and the error says why.
func NewConfig(cfg *settings.Config, keys store.Keys, previous *Config, now time.Time) (*Config, error) {
	var last *control.Network
	if previous != nil {
		last = previous.Network
	}
	network, err := control.NewNetwork(cfg, string(keys), last, now)
	return &Config{settings.NewAdmission(cfg), network}, err
}

func (m *Machine) router() control.Router {
	return control.Router{ID: m.id, Address: m.env.Address, Declared: m.declared}
}

// Turn returns the machine's claim on its instance's turn to book bandwidth.
func (m *Machine) Turn() Slot {
	switch {
	case m.holdsTurn && m.phase != finished:
		return HoldsSlot
	case m.serving() && m.control.WantsTurn(m.now):
		return WantsSlot
	default:
		return NoSlot
	}
}

// TakeTurn gives the machine the turn. The ledger should have caught up with etcd.
func (m *Machine) TakeTurn(now time.Time) {
	defer m.step(now)()
	m.holdsTurn = m.Turn() == WantsSlot
}

// Wake has the machine look at the ledger.
func (m *Machine) Wake(now time.Time) { m.step(now)() }

// receiveRequests lets requests outlive the read buffer.
func (m *Machine) receiveRequests(frame pcep.Frame) {
	if msg, ok := m.session.Decode(bytes.Clone(frame)); ok {
		m.refuse(m.control.Request(m.now, msg, len(frame)))
	}
}

func (m *Machine) refuse(faults []*pcep.Error) {
	for _, fault := range faults {
		if fault.Code == pcep.ErrUnsupportedSetupType { // RFC 8408 section 5
			m.session.Fail(fault)
		}
		m.session.Refuse(fault)
	}
}

// steer does what needs no commit. Nothing is sent before the PCC's sync has ended.
func (m *Machine) steer() {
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
	faults, err := m.control.Answer(m.now)
	if m.refuse(faults); err != nil {
		m.session.Fail(err)
	}
}

// round lets the controller decide, and returns what to commit with the head.
// It runs with every commit, so that changes are stored with their load, unless they are many.
func (m *Machine) round(committing bool) store.ControlWrite {
	due := committing || m.serving() && (m.holdsTurn || m.control.Due(m.now))
	if !due || !m.control.Started() {
		m.holdsTurn = false
		return store.ControlWrite{}
	}
	write, err := m.control.Round(m.now, m.serving(), m.holdsTurn)
	if m.holdsTurn = write.Books; err != nil {
		m.session.Fail(err)
	}
	return write
}

func (m *Machine) roundCommitted(conflict bool) {
	if m.holdsTurn = false; conflict {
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
