package session

import (
	"fmt"
	"time"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Tick fires the timers that are due.
func (m *Machine) Tick() {
	switch {
	case Due(m.openingDeadline(), m.now) && m.Remote == nil:
		m.Fail(pcep.Errorf(pcep.ErrOpenWaitExpired, "no Open within %v", openingTimeout))
	case Due(m.openingDeadline(), m.now):
		m.Fail(pcep.Errorf(pcep.ErrKeepWaitExpired, "no Keepalive within %v of our Open", openingTimeout))
	case Due(m.deadDeadline(), m.now):
		m.Close(pcep.CloseDeadTimer, fmt.Errorf("nothing heard for the dead timer of %d s", m.Remote.DeadTimer))
	case Due(m.keepaliveDeadline(), m.now):
		m.Keepalive()
	}
}

// Deadline returns when Tick is next needed, or the zero time.
func (m *Machine) Deadline() time.Time {
	if m.ended != nil {
		return time.Time{}
	}
	return Earliest(m.openingDeadline(), m.deadDeadline(), m.keepaliveDeadline())
}

func (m *Machine) openingDeadline() time.Time {
	if m.up || m.Deciding() {
		return time.Time{}
	}
	return m.waitingSince.Add(openingTimeout)
}

// deadDeadline returns when the DeadTimer expires. A peer that sends no Keepalives
// has none (RFC 5440 section 7.3).
func (m *Machine) deadDeadline() time.Time {
	if !m.up || m.Remote.Keepalive == 0 || m.Remote.DeadTimer == 0 {
		return time.Time{}
	}
	return m.lastHeard.Add(time.Duration(m.Remote.DeadTimer) * time.Second)
}

func (m *Machine) keepaliveDeadline() time.Time {
	if m.up && m.KeepaliveInterval > 0 {
		return m.lastSent.Add(m.KeepaliveInterval)
	}
	if !m.up || m.Local.Keepalive == 0 {
		return time.Time{}
	}
	return m.lastSent.Add(time.Duration(m.Local.Keepalive) * time.Second)
}

// Due reports whether a deadline is set and has come.
func Due(deadline, now time.Time) bool { return !deadline.IsZero() && !now.Before(deadline) }

// Earliest returns the first of the deadlines that are set, or the zero time.
func Earliest(deadlines ...time.Time) time.Time {
	var first time.Time
	for _, d := range deadlines {
		if !d.IsZero() && (first.IsZero() || d.Before(first)) {
			first = d
		}
	}
	return first
}

// Alarm wakes an event loop no later than a machine's deadline. It may ring early.
type Alarm struct {
	*time.Timer
	at time.Time
}

// NewAlarm returns an alarm that is not set.
func NewAlarm() *Alarm {
	a := &Alarm{Timer: time.NewTimer(time.Hour)}
	a.Stop()
	return a
}

// Set moves the alarm to deadline if that is earlier. Most messages only postpone
// a deadline, and those cost no timer operation.
func (a *Alarm) Set(deadline time.Time) {
	if !deadline.IsZero() && (a.at.IsZero() || deadline.Before(a.at)) {
		a.at = deadline
		a.Reset(time.Until(deadline))
	}
}

// Rang must follow each receive from C.
func (a *Alarm) Rang() { a.at = time.Time{} }
