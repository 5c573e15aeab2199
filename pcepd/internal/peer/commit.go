package peer

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

const (
	// commitInterval is the least time between commits of regular reports. With
	// many sessions it grows by commitSpacing for each, which bounds an instance's
	// commits at 2,000 a second however hard its routers churn.
	commitInterval = 200 * time.Millisecond
	commitSpacing  = 500 * time.Microsecond
	// retryInterval follows a write that failed.
	retryInterval = 250 * time.Millisecond
	// verifyInterval is how long a quiet session may hold state that etcd has lost.
	verifyInterval = 30 * time.Second
	// leaveTimeout bounds the commit before a hand-over's Close.
	leaveTimeout = 2 * time.Second
	// lingerTimeout bounds the last commit of a session that has ended.
	lingerTimeout = 2 * time.Minute
	// maxErrorText bounds the error that a head records.
	maxErrorText = 300
)

// commits writes behind. Without etcd, changes wait in the table itself, so
// memory does not grow and no timer of the session is held up (invariant 7).
type commits struct {
	writer *store.Writer
	status store.Status
	// urgent skips the interval.
	urgent, verify, inFlight, failing bool
	// dirtySince is the oldest change not yet planned; plannedSince that of the pending commit.
	dirtySince, plannedSince time.Time
	lastWritten, retryAt     time.Time
	// leaving is the cause of a hand-over, which ends at closeBy.
	leaving          error
	closeBy, endedAt time.Time
}

// Leave hands the PCC over: commit, release, and only then Close, so that its
// next session finds all that it sent, and no owner to ask.
func (m *Machine) Leave(now time.Time, cause error) {
	defer m.step(now)()
	m.leave(cause)
}

func (m *Machine) leave(cause error) {
	switch {
	case m.phase != owning:
		m.session.Close(pcep.CloseNoExplanation, cause)
	case m.commits.leaving == nil:
		m.commits.leaving, m.commits.closeBy = cause, m.now.Add(leaveTimeout)
	}
}

// Verify asks the machine to check that it still owns its PCC.
func (m *Machine) Verify(now time.Time) {
	defer m.step(now)()
	m.commits.verify = true
}

// Written answers Effects.Write. With an error the outcome is unknown.
func (m *Machine) Written(now time.Time, result store.Result, err error) {
	defer m.step(now)()
	c := &m.commits
	c.inFlight = false
	if m.phase == finished {
		return
	}
	if err != nil {
		if !c.failing {
			m.notice(Trouble{Err: fmt.Errorf("cannot commit, and will keep trying: %w", err)})
		}
		c.failing, c.retryAt = true, now.Add(retryInterval)
		return
	}
	c.failing, c.lastWritten = false, now
	switch err := c.writer.Done(result); {
	case err != nil && m.phase == claiming:
		m.claimLost()
	case errors.Is(err, store.ErrConflict):
		m.control.Conflicted()
	case err != nil:
		m.finish(err)
	case m.phase == claiming:
		m.claimed()
	case c.writer.Pending() == nil:
		if m.control.Pending() {
			m.control.Committed(now)
		}
		if !c.plannedSince.IsZero() {
			m.notice(Committed{Lag: now.Sub(c.plannedSince)})
			c.plannedSince = time.Time{}
		}
	}
}

// finish stops writing for good, and closes the session if it is still open.
func (m *Machine) finish(cause error) {
	m.phase = finished
	m.session.Close(pcep.CloseNoExplanation, cause)
}

// commit plans the next commit if one is due, and sends what is pending.
func (m *Machine) commit() {
	c := &m.commits
	if c.writer == nil || m.phase == finished || m.phase == claiming && m.session.Ended() != nil {
		return
	}
	if m.phase == owning {
		m.refreshStatus()
		if c.writer.Pending() == nil {
			m.plan()
		}
		if session.Due(m.lingerDeadline(), m.now) {
			m.finish(errors.New("the last commit failed"))
		}
	}
	if txn := c.writer.Pending(); txn != nil && !c.inFlight && m.phase != finished && !m.now.Before(c.retryAt) {
		c.inFlight, m.effects.Write = true, txn
	}
}

func (m *Machine) refreshStatus() {
	c := &m.commits
	if session.Due(c.closeBy, m.now) {
		m.session.Close(pcep.CloseNoExplanation, c.leaving)
		c.closeBy = time.Time{}
	}
	if err := m.table.Err(); err != nil && m.session.Ended() == nil {
		m.session.Fail(fmt.Errorf("a full sync is due, since the LSPs cannot be unpacked: %w", err))
	}
	if cause := m.session.Ended(); cause != nil && c.endedAt.IsZero() {
		c.endedAt = m.now
		if c.leaving == nil && !errors.Is(cause, session.ErrClosedByPeer) {
			m.recordError(cause)
		}
		if errors.Is(cause, session.ErrClosedByPeer) && m.control.Started() {
			m.control.Closed(m.now)
		}
	}
	if m.sync != nil {
		c.status.Version, c.status.Sync = m.sync.Version, m.sync.State()
		if labels, ok := m.control.LabelStatus(); ok {
			c.status.Labels = labels
		}
	}
	if m.table.Err() != nil {
		c.status.Version = 0
	}
	if !c.endedAt.IsZero() || c.leaving != nil {
		c.status, c.urgent = c.status.Released(m.now.UnixMilli()), true
	}
	if c.dirtySince.IsZero() && m.table.Unsaved.Any() {
		c.dirtySince = m.now
	}
}

func (m *Machine) dirty() bool {
	return m.table.Unsaved.Any() || m.commits.status != m.commits.writer.Stored().Status
}

func (m *Machine) plan() {
	c := &m.commits
	due := session.Due(m.planDeadline(), m.now)
	switch write := m.round(m.dirty() && due); {
	case m.dirty() && due || m.control.Pending():
		if c.writer.Commit(c.status, m.table, write); c.urgent {
			m.pack()
		}
		c.plannedSince, c.dirtySince, c.urgent, c.verify = c.dirtySince, time.Time{}, false, false
	case m.dirty():
	case c.status.Owner == 0:
		m.finish(c.leaving)
	case due:
		c.writer.Verify()
		c.verify = false
		m.pack()
	}
}

// pack frees the memory of a table that is not in use: after a sync, and after verifyInterval without a report.
func (m *Machine) pack() {
	if m.serving() && m.sync.State() == lspsync.Synced {
		m.commits.writer.Pack(m.table)
	}
}

func (m *Machine) planDeadline() time.Time {
	switch c := &m.commits; {
	case c.verify, c.urgent && m.dirty():
		return m.now
	case m.dirty():
		return c.lastWritten.Add(max(commitInterval, time.Duration(m.Sessions)*commitSpacing))
	default:
		return c.lastWritten.Add(verifyInterval)
	}
}

func (m *Machine) lingerDeadline() time.Time {
	if m.commits.endedAt.IsZero() {
		return time.Time{}
	}
	return m.commits.endedAt.Add(lingerTimeout)
}

func (m *Machine) commitDeadline() time.Time {
	c := &m.commits
	var write time.Time
	switch {
	case c.writer == nil || m.phase == finished:
		return time.Time{}
	case c.inFlight:
	case c.writer.Pending() != nil:
		write = c.retryAt
	default:
		write = m.planDeadline()
	}
	return session.Earliest(write, c.closeBy, m.lingerDeadline())
}

// trouble logs an error and shows it in the PCC's status.
func (m *Machine) trouble(err error) {
	m.notice(Trouble{Err: err})
	m.recordError(err)
}

func (m *Machine) recordError(err error) {
	text := err.Error()
	text = strings.ToValidUTF8(text[:min(len(text), maxErrorText)], "")
	m.commits.status.LastError, m.commits.status.LastErrorTime = text, m.now.UnixMilli()
}

func (m *Machine) recordFaults() {
	for _, fault := range m.session.TakeFaults() {
		m.notice(Fault(fault))
		m.recordError(fault.Err)
	}
}
