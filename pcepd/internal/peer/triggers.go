package peer

import (
	"errors"
	"fmt"
	"hash/crc32"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

const (
	// stallTimeout without a report costs a triggered sync its slot, and ends an unsolicited one.
	stallTimeout = 10 * time.Second
	// resyncTimeout without a report abandons a resync.
	resyncTimeout = time.Minute
	// unsolicitedWindow is how long after a skip a PCC may be about to sync anyway.
	unsolicitedWindow = 2 * time.Second
	// maxQueuedLSPs bounds the single-LSP resyncs that wait for a sync to end.
	maxQueuedLSPs = 1024
)

// triggers paces the syncs that the PCE starts (RFC 8232 sections 5 and 6).
// A sync of the whole database needs one of the cluster's slots.
type triggers struct {
	up, began, progressed time.Time
	nextAudit             time.Time
	resyncDue, holdsSlot  bool
	queuedLSPs            []uint32
}

// Slot is the machine's claim on the cluster's slots for triggered syncs.
type Slot uint8

// The states of a claim on a slot.
const (
	NoSlot Slot = iota
	WantsSlot
	HoldsSlot
)

// Slot returns the machine's claim, and the PCC's priority.
func (m *Machine) Slot() (slot Slot, priority int32) {
	if m.declared != nil {
		priority = m.declared.Priority
	}
	switch {
	case !m.serving():
		return NoSlot, priority
	case m.triggers.holdsSlot:
		return HoldsSlot, priority
	case m.sync.State() == lspsync.Waiting, m.sync.State() == lspsync.Synced && m.triggers.resyncDue:
		return WantsSlot, priority
	default:
		return NoSlot, priority
	}
}

func (m *Machine) serving() bool {
	return m.sync != nil && m.session.IsUp() && m.commits.leaving == nil
}

// Granted gives the machine the slot that it wants.
func (m *Machine) Granted(now time.Time) {
	defer m.step(now)()
	if slot, _ := m.Slot(); slot != WantsSlot {
		return
	}
	t := &m.triggers
	if now.Sub(t.up) >= unsolicitedWindow {
		m.sync.Settle()
	}
	t.resyncDue = t.resyncDue && !m.sync.Complete()
	t.holdsSlot, t.began, t.progressed = true, now, now
	m.session.Send(m.sync.Trigger())
}

// Resync asks for one LSP again, or with 0 for all. During a sync, the
// trigger follows that sync's end. The error says why the PCC cannot.
func (m *Machine) Resync(now time.Time, plspID uint32) error {
	defer m.step(now)()
	if !m.serving() {
		return errors.New("the session is not up")
	}
	if err := m.sync.CanResync(); err != nil {
		return err
	}
	if t := &m.triggers; plspID == 0 || len(t.queuedLSPs) >= maxQueuedLSPs {
		t.resyncDue = true
	} else {
		t.queuedLSPs = append(t.queuedLSPs, plspID)
	}
	return nil
}

func (m *Machine) trigger() {
	if !m.serving() {
		return
	}
	t := &m.triggers
	if session.Due(m.resyncDeadline(), m.now) {
		m.sync.AbandonResync()
		m.trouble(fmt.Errorf("the PCC did not go on with a resync for %v", resyncTimeout))
	}
	if session.Due(m.unsolicitedDeadline(), m.now) {
		m.sync.EndUnsolicited()
	}
	synced := m.sync.State() == lspsync.Synced
	// The slot also covers the commit, so that status never shows more syncs than slots.
	committed := synced && m.commits.writer.Stored().Sync != lspsync.Syncing && m.commits.writer.Pending() == nil
	if committed || session.Due(m.stallDeadline(), m.now) {
		t.holdsSlot = false
	}
	if session.Due(t.nextAudit, m.now) {
		t.resyncDue = t.resyncDue || synced
		m.scheduleAudit()
	}
	if synced {
		for _, plspID := range t.queuedLSPs {
			m.session.Send(m.sync.TriggerLSP(plspID))
		}
		t.queuedLSPs = nil
	}
}

// scheduleAudit gives each PCC its own moment in every interval, by its ID, so
// periodic resyncs are spread out, and keep their times across failovers.
func (m *Machine) scheduleAudit() {
	interval := m.policy.ResyncInterval
	if interval <= 0 || !m.sync.Terms.Flags.Has(pcep.TriggeredResync) {
		m.triggers.nextAudit = time.Time{}
		return
	}
	phase := time.Duration(float64(interval) * float64(crc32.ChecksumIEEE([]byte(m.id))) / (1 << 32))
	m.triggers.nextAudit = m.now.Add(interval - m.now.Sub(m.now.Add(-phase).Truncate(interval).Add(phase)))
}

func (m *Machine) stallDeadline() time.Time {
	if !m.triggers.holdsSlot {
		return time.Time{}
	}
	return m.triggers.progressed.Add(stallTimeout)
}

func (m *Machine) resyncDeadline() time.Time {
	if !m.sync.Resyncing() {
		return time.Time{}
	}
	return m.triggers.progressed.Add(resyncTimeout)
}

func (m *Machine) unsolicitedDeadline() time.Time {
	if !m.sync.Unsolicited() {
		return time.Time{}
	}
	return m.triggers.progressed.Add(stallTimeout)
}

func (m *Machine) triggerDeadline() time.Time {
	if !m.serving() {
		return time.Time{}
	}
	return session.Earliest(m.stallDeadline(), m.resyncDeadline(), m.unsolicitedDeadline(), m.triggers.nextAudit)
}
