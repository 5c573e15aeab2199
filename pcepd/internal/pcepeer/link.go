package pcepeer

import (
	"errors"
	"fmt"
	"reflect"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/protocol/statesync"
	"github.com/pce-operator/pce-operator/internal/settings"
)

const (
	// The pause before a dial doubles, until a session lasts for maxBackoff.
	minBackoff, maxBackoff = 250 * time.Millisecond, 4 * time.Second
	// answerTimeout bounds the time from the other PCE's Open to ours, within its OpenWait.
	answerTimeout = 50 * time.Second
)

// link is the connection, or the wait for the next.
type link struct {
	dials, dialing bool
	dialAt         time.Time
	backoff        time.Duration

	// session is nil without a connection, and receiver until the session is up.
	session      *session.Machine
	receiver     *statesync.Receiver
	credentials  settings.Credentials
	connected    time.Time
	ours, theirs statesync.Offer
	// sent has the last update that the session has sent for each LSP.
	sent  map[statesync.LSPRef]statesync.Update
	srpID uint32
}

// opening reports whether our version is about to be offered, or has been, and so must not change.
func (l *link) opening() bool {
	return l.dialing || l.session != nil && l.session.Local != nil && l.receiver == nil
}

// Accept gives the machine the session of a PCE that has connected, and whose Open Admit has passed.
func (m *Machine) Accept(now time.Time, s *session.Machine, credentials settings.Credentials) {
	m.link.session, m.link.credentials, m.link.connected = s, credentials, now
	m.step(now)()
}

// Dialed answers Effects.Dial.
func (m *Machine) Dialed(now time.Time, credentials settings.Credentials, err error) {
	defer m.step(now)()
	l := &m.link
	if l.dialing, l.connected = false, now; err != nil {
		m.disconnected(err)
		return
	}
	l.session, l.credentials = session.New(now), credentials
	l.session.Secured = credentials.CertificateNames != nil
	if err := errors.Join(m.leaving, m.config.Authenticate(m.pce, credentials)); err != nil {
		l.session.Drop(err)
		return
	}
	m.sendOpen()
}

// WantsInput is false while there is no connection, or input would only pile up.
func (m *Machine) WantsInput() bool { return m.link.session != nil && !m.link.session.Deciding() }

// Receive takes bytes from the other PCE, and does not keep them.
func (m *Machine) Receive(now time.Time, data []byte) {
	defer m.step(now)()
	if s := m.link.session; s != nil {
		s.Feed(data)
	}
}

// Disconnected says that the connection is gone.
func (m *Machine) Disconnected(now time.Time, cause error) {
	defer m.step(now)()
	if s := m.link.session; s != nil {
		s.Drop(cause)
	}
}

// Configure applies a new configuration. A change that concerns the session ends the claim.
func (m *Machine) Configure(now time.Time, cfg *settings.Config) {
	defer m.step(now)()
	switch pce := cfg.PCE(m.env.PCE); {
	case pce == nil:
		m.leave(errors.New("no PCEPeer declares this PCE any more"))
	case !reflect.DeepEqual(pce, m.pce) || cfg.SpeakerEntityID != m.config.SpeakerEntityID || cfg.TLS != m.config.TLS:
		m.leave(fmt.Errorf("the configuration of PCEPeer %s has changed", pce.Name))
	default:
		m.config, m.pce = cfg, pce
		m.rank()
		if r := m.link.receiver; r != nil {
			r.Limits = m.limits()
		}
	}
}

func (m *Machine) linkDeadline() time.Time {
	switch l := &m.link; {
	case l.session == nil:
		return m.dialDeadline()
	case l.session.Deciding():
		return l.connected.Add(answerTimeout)
	default:
		return l.session.Deadline()
	}
}

// dialDeadline waits until the Open can go at once: the other PCE takes a late one for a router's.
func (m *Machine) dialDeadline() time.Time {
	switch l := &m.link; {
	case !l.dials || l.dialing || m.leaving != nil || !m.settled() || m.pce.Suspended != "":
		return time.Time{}
	case l.dialAt.After(m.now):
		return l.dialAt
	default:
		return m.now
	}
}

// disconnected ends a connection, or an attempt at one.
func (m *Machine) disconnected(cause error) {
	l, status := &m.link, &m.writes.status
	m.notice(Notice{Down: cause})
	*status = status.Down(m.now.UnixMilli())
	if m.leaving == nil && (l.receiver == nil || !errors.Is(cause, session.ErrClosedByPeer)) {
		m.recordError(cause)
	}
	if l.receiver != nil && m.now.Sub(l.connected) >= maxBackoff {
		l.backoff = 0
	}
	m.sender.End()
	for id := range m.copy.Updates {
		m.dropUpdates(id, true)
	}
	l.session, l.receiver = nil, nil
	l.backoff = min(max(2*l.backoff, minBackoff), maxBackoff)
	if l.dialAt = m.now.Add(l.backoff); !l.dials {
		m.leave(cause)
	}
}
