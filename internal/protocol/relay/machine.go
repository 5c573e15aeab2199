// Package relay is all that pcerelay does for one router's connection. It is a
// PCE of RFC 8231 to the router, and a PCC of RFC 8232 to one PCE instance after
// another, so that the router's session outlives each of them.
//
// It is pure. Inputs are method calls that carry the time; after each, the
// caller carries out TakeEffects.
package relay

import (
	"errors"
	"fmt"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Config is what is fixed for a connection.
type Config struct {
	// Hold is how long the router's session lasts without a PCE.
	Hold time.Duration
	// PCETimeout is the silence after which a PCE instance is given up.
	PCETimeout time.Duration
	MaxLSPs    int
	// Jitter, from 0 to 1, spreads the retries of many routers.
	Jitter float64
}

// Effects is what the machine wants done, in the order of the fields.
type Effects struct {
	ToRouter, ToPCE []byte
	// HangupPCE closes the connection to the PCE, or gives up the dial. Nothing more of it may reach the machine.
	HangupPCE bool
	// Dial connects to an instance, once the router's TCP has acknowledged all that
	// it was sent (invariant 13). Answer with Connected or PCEClosed.
	Dial bool
	// Load asks for the database of the router with this Open. Answer with Loaded or Close.
	Load *pcep.Open
	// Probe asks whether the router's TCP acknowledges ToRouter in time. Answer with Probed.
	Probe   bool
	Notices []Notice
}

// ErrNoPCE ends a router's session after Config.Hold.
var ErrNoPCE = errors.New("no PCE took the session")

// Machine is one router's connection to the relay.
type Machine struct {
	config  Config
	now     time.Time
	effects Effects

	router *session.Machine
	// db is nil until Loaded, and received until the router's session is up.
	db       *Database
	received *lspsync.PCE
	// early counts the bytes that the router has sent before it was answered.
	early          int
	probing, ended bool

	// pce is nil while there is no connection to an instance.
	pce      *upstream
	search   search
	srpIDs   srpIDs
	requests requests
	// backlog is the router's other messages that wait for a PCE.
	backlog []byte
}

// New returns the machine of a connection that was just accepted.
func New(now time.Time, config Config) *Machine {
	return &Machine{config: config, now: now, router: session.New(now), search: search{dialAt: now.Add(lateOpenDelay)}}
}

// Ended returns why the router's connection is to be closed, or nil.
func (m *Machine) Ended() error { return m.router.Ended() }

// RouterUp reports whether the router's session is established.
func (m *Machine) RouterUp() bool { return m.router.IsUp() }

// Relaying reports whether a PCE has the router's LSPs, and gets each change as it comes.
func (m *Machine) Relaying() bool { return m.pce != nil && m.pce.reporting }

// TakeEffects hands over what the inputs so far call for.
func (m *Machine) TakeEffects() Effects {
	effects := m.effects
	m.effects = Effects{}
	return effects
}

// FromRouter takes bytes from the router, and does not keep them.
func (m *Machine) FromRouter(now time.Time, data []byte) {
	defer m.step(now)()
	if m.router.Deciding() {
		if m.early += len(data); m.early > pcep.MaxMessageLen {
			m.router.Fail(pcep.Errorf(pcep.ErrInvalidOpen, "the router sent %d bytes before its Open was answered", m.early))
		}
	}
	m.router.Feed(data)
}

// RouterClosed says that the router's connection is gone.
func (m *Machine) RouterClosed(now time.Time, cause error) {
	defer m.step(now)()
	m.router.Drop(cause)
}

// Close ends both sessions. The router gets the PCErr that cause carries, or else a Close.
func (m *Machine) Close(now time.Time, cause error) {
	defer m.step(now)()
	m.router.Fail(cause)
}

// Loaded answers Effects.Load.
func (m *Machine) Loaded(now time.Time, db *Database) {
	defer m.step(now)()
	// The database is of the router's last session. With a version that no PCE holds, none
	// can skip, and so none takes it for current before the router has synchronized (invariant 13).
	db.step()
	m.db, m.search = db, search{dialAt: now, giveUpAt: now.Add(m.config.Hold)}
}

// Probe checks that the router is still there, and ends the session if it is not (invariant 6).
func (m *Machine) Probe(now time.Time) {
	defer m.step(now)()
	m.probe()
}

func (m *Machine) probe() {
	if !m.probing {
		m.router.Keepalive()
		m.probing, m.effects.Probe = true, true
	}
}

// Probed answers Effects.Probe.
func (m *Machine) Probed(now time.Time, alive bool) {
	defer m.step(now)()
	if m.probing = false; !alive {
		m.router.Drop(errors.New("the router has connected again, and no longer acknowledges this connection"))
	} else if m.pce != nil {
		m.pce.answerProbe()
	}
}

// Tick fires the timers that are due.
func (m *Machine) Tick(now time.Time) {
	defer m.step(now)()
	m.router.Tick()
	if m.pce != nil {
		m.pce.Tick()
		if session.Due(m.silenceDeadline(), now) {
			m.search.timeouts++
			m.pce.Drop(fmt.Errorf("%w for %v", ErrSilent, now.Sub(m.pce.heard).Round(time.Millisecond)))
		}
	}
	if session.Due(m.search.giveUpAt, now) {
		m.router.Fail(errors.Join(fmt.Errorf("%w within %v", ErrNoPCE, m.config.Hold), m.search.lastErr))
	}
}

// Deadline returns when Tick is next needed, or the zero time.
func (m *Machine) Deadline() time.Time {
	if m.ended {
		return time.Time{}
	}
	deadline := session.Earliest(m.router.Deadline(), m.search.dialAt, m.search.giveUpAt)
	if m.pce != nil {
		deadline = session.Earliest(deadline, m.pce.Deadline(), m.silenceDeadline())
	}
	return deadline
}

// step begins an input. The function that it returns draws the consequences.
func (m *Machine) step(now time.Time) func() {
	m.now = now
	if m.router.SetTime(now); m.pce != nil {
		m.pce.SetTime(now)
	}
	return m.settle
}

func (m *Machine) settle() {
	if m.ended {
		return
	}
	m.readPCE()
	m.readRouter()
	m.synchronize()
	if m.pce != nil && m.pce.Ended() != nil {
		m.lost(m.pce.Ended())
	}
	if cause := m.router.Ended(); cause != nil { // invariant 13
		m.ended = true
		m.hangUp(cause)
		m.notice(Ended{Cause: cause})
	} else if session.Due(m.search.dialAt, m.now) {
		m.dial()
	}
	if m.pce != nil {
		m.pce.TakeFaults()
		m.effects.ToPCE = join(m.effects.ToPCE, m.pce.TakeOutput())
	}
	m.router.TakeFaults()
	m.effects.ToRouter = join(m.effects.ToRouter, m.router.TakeOutput())
}

// join is append, without the copy of a whole sync.
func join(a, b []byte) []byte {
	if a == nil {
		return b
	}
	return append(a, b...)
}
