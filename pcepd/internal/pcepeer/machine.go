// Package pcepeer is all that an instance does for the state-sync session with
// one other PCE, from its claim on: follow the cluster's own routers, run the
// session in both directions, and commit.
//
// It is pure, like package peer. Inputs are method calls that carry the time;
// after each, the caller carries out TakeEffects.
package pcepeer

import (
	"net/netip"
	"strings"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/protocol/statesync"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
)

// Env is what is fixed for a claim.
type Env struct {
	Keys store.Keys
	// PCE is the other PCE's ID.
	PCE string
	// Random is a random number of this claim's own.
	Random uint64
	// MaxRouters and MaxBytes bound what the other PCE reports.
	MaxRouters, MaxBytes int
}

// Effects is what the machine wants done.
type Effects struct {
	Send []byte
	// Hangup closes the connection, once Send is sent.
	Hangup bool
	// Dial connects to the other PCE. Answer with Dialed.
	Dial bool
	// Read reads routers' heads, and their chunks from these sequence numbers on. Answer with Loaded.
	Read map[string]uint64
	// Write runs a transaction. Answer with Written.
	Write   *store.Txn
	Notices []Notice
}

// Notice is something to log or count. One of its fields is set.
type Notice struct {
	Up             bool
	Received, Sent *lspsync.Outcome
	// Down is why a connection ended or failed, and Trouble anything else that is wrong.
	Down, Trouble error
}

// Machine is one claim on a state-sync session. If this cluster dials, it makes
// connection after connection. Otherwise it ends with the one that it was given.
type Machine struct {
	env     Env
	config  *settings.Config
	pce     *settings.PCE
	points  statesync.CodePoints
	now     time.Time
	effects Effects

	sender *statesync.Sender
	copy   *statesync.Copy
	own    ownRouters
	link   link
	writes writes
	// leaving is why the claim is being given up, or nil.
	leaving  error
	finished bool
}

// New returns the machine of a claim that was just committed. cfg must declare the PCE.
func New(now time.Time, env Env, cfg *settings.Config, stored *store.PCEState) *Machine {
	m := &Machine{env: env, config: cfg, pce: cfg.PCE(env.PCE), now: now, copy: stored.Copy}
	m.points = m.pce.CodePoints.WithDefaults()
	stored.Index.Resume(env.Random)
	m.sender = statesync.NewSender(m.points, stored.Index)
	m.sender.Subdelegates = m.subdelegates
	m.own = ownRouters{routers: map[string]*ownRouter{}, changed: map[string]bool{}}
	m.writes = writes{writer: stored.Writer, status: stored.Writer.Stored().PCEStatus, last: now}
	m.link.dials = cfg.Dials(m.pce)
	if stored.Damage != nil {
		m.trouble(stored.Damage)
	}
	return m
}

// Finished reports whether there is nothing more to do.
func (m *Machine) Finished() bool { return m.finished }

// TakeEffects hands over what the inputs so far call for.
func (m *Machine) TakeEffects() Effects {
	effects := m.effects
	m.effects = Effects{}
	return effects
}

// Tick fires the timers that are due.
func (m *Machine) Tick(now time.Time) {
	defer m.step(now)()
	if s := m.link.session; s != nil {
		s.Tick()
	}
}

// Deadline returns when Tick is next needed, or the zero time.
func (m *Machine) Deadline() time.Time {
	if m.finished {
		return time.Time{}
	}
	return session.Earliest(m.linkDeadline(), m.readDeadline(), m.writeDeadline())
}

// Leave closes the session, commits, and releases the claim.
func (m *Machine) Leave(now time.Time, cause error) {
	defer m.step(now)()
	m.leave(cause)
}

// step begins an input. The function that it returns ends it: that runs the session,
// and starts any read or write that is due.
func (m *Machine) step(now time.Time) func() {
	if m.now = now; m.link.session != nil {
		m.link.session.SetTime(now)
	}
	return func() {
		if !m.finished {
			m.runSession()
			m.read()
			m.write()
		}
	}
}

func (m *Machine) localID() string { return settings.ID(m.config.SpeakerEntityID, netip.Addr{}) }

func (m *Machine) notice(n Notice) { m.effects.Notices = append(m.effects.Notices, n) }

func (m *Machine) trouble(err error) {
	m.notice(Notice{Trouble: err})
	m.recordError(err)
}

// recordError keeps the time of an error that repeats, so that each failed dial is not a write.
func (m *Machine) recordError(err error) {
	const maxText = 300
	text, status := err.Error(), &m.writes.status
	if text = strings.ToValidUTF8(text[:min(len(text), maxText)], ""); text != status.LastError || status.LastErrorTime < status.Since {
		status.LastError, status.LastErrorTime = text, m.now.UnixMilli()
	}
}
