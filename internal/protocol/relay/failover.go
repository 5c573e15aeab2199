package relay

import (
	"errors"
	"fmt"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

const (
	// lateOpenDelay is how long a router may keep its Open back before the relay takes it
	// to wait for ours. The relay then fetches the Open that a PCE sends to a silent router.
	lateOpenDelay = 2 * time.Second
	// The first retry comes at once. The wait then doubles from minRetry to maxRetry.
	minRetry, maxRetry = 100 * time.Millisecond, time.Second
	// stableSession is how long a session must last for the wait to start over.
	stableSession = 2 * time.Second
	// complaintWindow is how soon after a PCErr a Close counts as that error's consequence.
	complaintWindow = 250 * time.Millisecond
)

var (
	// ErrSilent ends the connection to an instance that is frozen, or whose node is lost.
	ErrSilent = errors.New("the PCE was silent")
	// ErrRefused ends the session of a router that the PCE does not want.
	ErrRefused = errors.New("the PCE refused the router")
)

// search is the state of the search for an instance that takes the session.
type search struct {
	// dialAt is set while the next attempt waits, and giveUpAt while no PCE session is up.
	dialAt, giveUpAt time.Time
	dialing          bool
	// failures and timeouts count attempts in a row.
	failures, timeouts int
	lastErr            error
	// withoutVersion holds from a delta that was impossible until the next sync.
	withoutVersion bool
}

func (m *Machine) dial() {
	// The Keepalive gives the router's TCP something to acknowledge.
	m.router.Keepalive()
	m.search.dialAt, m.search.dialing, m.effects.Dial = time.Time{}, true, true
}

// silenceDeadline gives a busy cluster longer to open a session after each timeout, up to three times as long.
func (m *Machine) silenceDeadline() time.Time {
	switch u, timeout := m.pce, m.config.PCETimeout; {
	case u.upSince.IsZero():
		return u.heard.Add(timeout + timeout*time.Duration(min(max(m.search.timeouts-1, 0), 4))/2)
	case u.supportsRelays:
		return u.heard.Add(timeout)
	default:
		return time.Time{} // the dead timer of its Open is all that it has promised
	}
}

// hangUp ends the connection to the instance, or the dial, if there is one.
func (m *Machine) hangUp(cause error) {
	if m.pce != nil {
		m.pce.Close(pcep.CloseNoExplanation, cause)
		m.effects.ToPCE = join(m.effects.ToPCE, m.pce.TakeOutput())
	}
	m.effects.HangupPCE = m.effects.HangupPCE || m.pce != nil || m.search.dialing
	m.pce, m.search.dialing = nil, false
	m.srpIDs.nextSession()
}

// lost either ends the router's session too, or plans the next attempt.
func (m *Machine) lost(cause error) {
	s, u := &m.search, m.pce
	wasUp := u != nil && !u.upSince.IsZero()
	if u != nil {
		m.passOnRefusal(u, cause)
	}
	m.hangUp(cause)
	m.notice(PCELost{Cause: cause, WasUp: wasUp})

	if wasUp && m.now.Sub(u.upSince) >= stableSession {
		s.failures = 0
	}
	if s.dialAt, s.lastErr = m.now, cause; s.failures > 0 {
		wait := min(minRetry<<min(s.failures-1, 8), maxRetry)
		s.dialAt = m.now.Add(wait/2 + time.Duration(m.config.Jitter*float64(wait/2)))
	}
	if s.failures++; s.giveUpAt.IsZero() {
		s.giveUpAt = m.now.Add(m.config.Hold)
	}
}

// passOnRefusal ends the router's session if the PCE ended its own because of the router (invariant 13).
func (m *Machine) passOnRefusal(u *upstream, cause error) {
	if !u.upSince.IsZero() {
		if errors.Is(cause, session.ErrClosedByPeer) && m.now.Sub(u.complained) < complaintWindow {
			m.router.Fail(fmt.Errorf("%w: it closed the session after an error", ErrRefused))
		}
		return
	}
	for _, fault := range u.TakeFaults() {
		switch code := fault.Code; {
		case fault.Sent, !aboutRouter(code):
		case !m.router.IsUp():
			m.router.Refuse(pcep.Errorf(code, "%v", ErrRefused))
			m.router.Drop(fmt.Errorf("%w with PCErr %v", ErrRefused, code))
		case code == pcep.ErrSecondSession || code == pcep.ErrInvalidSpeakerID:
			// The other session may be the relay's own, which the PCE has not yet seen end.
		default:
			m.router.Fail(fmt.Errorf("%w with PCErr %v", ErrRefused, code))
		}
	}
}

// aboutRouter is false for a refusal that another attempt may not meet: a timeout, an error of
// the relay's own leg, or the answer of a release that takes the PROXY header for a bad message.
func aboutRouter(code pcep.ErrorCode) bool {
	switch code {
	case pcep.ErrInvalidOpen, pcep.ErrOpenWaitExpired, pcep.ErrKeepWaitExpired, pcep.ErrNegotiable:
		return false
	}
	return code.Type() != pcep.ErrNotStartTLS.Type()
}
