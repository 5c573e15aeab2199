package pcepeer

import (
	"errors"
	"fmt"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/storage/store"
)

const (
	// commitInterval is the least time between commits of what is received.
	commitInterval = 200 * time.Millisecond
	// retryInterval follows a read or write that failed.
	retryInterval = 250 * time.Millisecond
	// verifyInterval is how often a session with nothing to commit checks that it still has the claim.
	verifyInterval = 3 * time.Second
	// lingerTimeout bounds the last commit.
	lingerTimeout = 30 * time.Second
)

// writes is the state of the commits. What is received is committed afterwards. What is sent is
// committed first, since this instance's successor must know every version that the other PCE has seen.
type writes struct {
	writer            *store.PCEWriter
	status            store.PCEStatus
	inFlight, failing bool
	last, retryAt     time.Time
	giveUpAt          time.Time
}

func (m *Machine) dirty() bool { return m.writes.writer.Dirty(m.writes.status, m.sender.Index, m.copy) }

// commitDeadline waits for a round to end, so that its changes make one commit.
func (m *Machine) commitDeadline() time.Time {
	w := &m.writes
	unsent := m.sender.Index.History.Version() != w.writer.Stored().Sent.History.Version()
	switch {
	case m.leaving != nil, w.status != w.writer.Stored().PCEStatus, unsent && len(m.own.round) == 0:
		return m.now
	case m.dirty() && len(m.own.round) == 0:
		return w.last.Add(commitInterval)
	default:
		return w.last.Add(verifyInterval)
	}
}

func (m *Machine) writeDeadline() time.Time {
	switch w := &m.writes; {
	case w.inFlight:
		return w.giveUpAt
	case w.writer.Pending() != nil:
		return session.Earliest(w.retryAt, w.giveUpAt)
	default:
		return m.commitDeadline()
	}
}

func (m *Machine) write() {
	w := &m.writes
	if session.Due(w.giveUpAt, m.now) {
		m.notice(Notice{Trouble: errors.New("the last commit failed")})
		m.finished = true
	}
	switch {
	case m.finished || w.inFlight:
		return
	case w.writer.Pending() != nil || !session.Due(m.commitDeadline(), m.now):
	case m.dirty():
		w.writer.Commit(w.status, m.sender.Index, m.copy)
	case m.leaving != nil:
		m.finished = true
	default:
		w.writer.Verify()
	}
	if txn := w.writer.Pending(); txn != nil && !m.now.Before(w.retryAt) {
		w.inFlight, m.effects.Write = true, txn
	}
}

// Written answers Effects.Write. With an error the outcome is unknown.
func (m *Machine) Written(now time.Time, result store.Result, err error) {
	defer m.step(now)()
	w := &m.writes
	if w.inFlight = false; err != nil {
		if !w.failing {
			m.notice(Notice{Trouble: fmt.Errorf("cannot commit, and will keep trying: %w", err)})
		}
		w.failing, w.retryAt = true, now.Add(retryInterval)
		return
	}
	w.failing, w.last = false, now
	if err := w.writer.Done(result); err != nil {
		m.leave(err)
		m.runSession()
		m.finished = true
	}
}

func (m *Machine) leave(cause error) {
	if m.leaving == nil {
		m.leaving, m.writes.giveUpAt, m.writes.status.Owner = cause, m.now.Add(lingerTimeout), 0
	}
	if s := m.link.session; s != nil {
		s.Fail(cause)
	}
}
