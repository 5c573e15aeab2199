// Package peer is all that a PCE instance does for one connection: admit the
// PCC, take it over, run the session and the synchronization, and commit.
//
// It is pure. Inputs are method calls that carry the time; after each, the
// caller carries out TakeEffects. The server does so with sockets and etcd,
// and the simulation with faults.
package peer

import (
	"net/netip"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/internal/protocol/proxy"
	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/internal/control"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Env is what is fixed for a connection.
type Env struct {
	Keys   store.Keys
	Layout store.Layout
	Shared *control.Shared
	// Instance and Incarnation name this process; Claim is a random number for this connection.
	Instance           string
	Incarnation, Claim uint64
	SessionID          uint8
	Address            netip.Addr
	// CertificateNames is not nil on a TLS connection.
	CertificateNames []string
	// MD5Key is the key that the connection was made with, or nil.
	MD5Key []byte
	// Proxy is what stands between the PCC and us. The three fields above describe the PCC's own connection.
	Proxy Proxy
	// Full means that the cluster remembers as many PCCs as it may.
	Full bool
}

// Effects is what the machine wants done. At most one of Load, Ask and Write
// is outstanding at a time.
type Effects struct {
	Send []byte
	// Hangup closes the connection, once Send is sent. The machine may go on writing.
	Hangup bool
	// Load reads the PCC of this ID. Answer with Loaded.
	Load string
	// Ask asks the head's owner whether that session is alive. Answer with Answered.
	Ask *store.Head
	// Write runs a transaction. Answer with Written.
	Write *store.Txn
	// Jobs run beside the caller's loop, at any time. Answer each with JobDone.
	Jobs    []*control.Job
	Notices []Notice
}

type phase uint8

const (
	awaitingOpen phase = iota
	claiming
	owning
	finished
)

// Machine is one connection of a PCE instance.
type Machine struct {
	// Sessions is how many connections the instance has. The caller keeps it current.
	Sessions int

	env     Env
	config  *Config
	session *session.Machine
	phase   phase
	effects Effects

	now, connected time.Time
	hungUp         bool
	// stateSync means that the connection is another PCE's.
	stateSync bool
	// probed holds from a probe until the relay's answer.
	probed bool

	id       string
	declared *settings.Peer
	policy   settings.Policy

	claim claim
	table *lspdb.Table
	// sync is nil until the session is up.
	sync     *lspsync.PCE
	commits  commits
	triggers triggers
	control  *control.Controller
	// draft is set only during Book.
	draft *control.Draft
	// reported counts reports until the next notice.
	reported int
}

// New returns the machine of a connection that was just accepted.
func New(now time.Time, env Env, cfg *Config) *Machine {
	m := &Machine{env: env, config: cfg, session: session.New(now), now: now, connected: now, policy: cfg.Policy}
	m.session.Secured = env.CertificateNames != nil
	if env.Proxy.EndsSession() {
		m.session.KeepaliveInterval = proxy.KeepaliveInterval
	}
	return m
}

// ID returns the PCC's ID, or "" before its Open.
func (m *Machine) ID() string { return m.id }

// IsUp reports whether the session is established.
func (m *Machine) IsUp() bool { return m.session.IsUp() }

// LSPs returns how many LSPs the machine holds.
func (m *Machine) LSPs() int {
	if m.table == nil || m.phase == finished {
		return 0
	}
	return m.table.Len()
}

// Labels returns what the PCC has been sent, while its session has labels.
func (m *Machine) Labels() (store.LabelStatus, bool) {
	if !m.serving() {
		return store.LabelStatus{}, false
	}
	return m.control.LabelStatus()
}

// Finished reports whether there is nothing more to do.
func (m *Machine) Finished() bool { return m.phase == finished }

// WantsInput is false while input would only pile up.
func (m *Machine) WantsInput() bool { return !m.session.Deciding() }

// TakeEffects hands over what the inputs so far call for.
func (m *Machine) TakeEffects() Effects {
	effects := m.effects
	m.effects = Effects{}
	return effects
}

// Receive takes bytes from the PCC, and does not keep them.
func (m *Machine) Receive(now time.Time, data []byte) {
	defer m.step(now)()
	if m.commits.leaving == nil {
		m.session.Feed(data)
	}
}

// Disconnected says that the connection is gone.
func (m *Machine) Disconnected(now time.Time, cause error) {
	defer m.step(now)()
	m.session.Drop(cause)
}

// Probe sends a Keepalive, for the caller to see whether TCP acknowledges it (invariant 6).
// A relay is asked to do that in our stead; see AwaitsProbeAnswer.
func (m *Machine) Probe(now time.Time) {
	defer m.step(now)()
	m.sendProbe()
}

// Tick fires the timers that are due.
func (m *Machine) Tick(now time.Time) {
	defer m.step(now)()
	m.session.Tick()
	if session.Due(m.lateOpenDeadline(), now) {
		declared, _ := m.config.Match("", m.env.Address)
		m.session.SendOpen(m.open(m.config.PolicyOf(declared), 0, nil))
	}
	if session.Due(m.claimDeadline(), now) {
		m.turnAway(errClaimTimeout)
	}
}

// Deadline returns when Tick is next needed, or the zero time.
func (m *Machine) Deadline() time.Time {
	return session.Earliest(m.session.Deadline(), m.lateOpenDeadline(), m.claimDeadline(), m.commitDeadline(),
		m.triggerDeadline(), m.controlDeadline())
}

// step begins an input. The function that it returns ends it: it processes what has come, and fills in the effects.
func (m *Machine) step(now time.Time) func() {
	m.now = now
	m.session.SetTime(now)
	return m.settle
}

func (m *Machine) settle() {
	for event, frame := m.session.Next(); event != session.Idle; event, frame = m.session.Next() {
		switch event {
		case session.Opened:
			m.admit()
		case session.Up:
			m.begin()
		default:
			m.receive(frame)
		}
	}
	m.recordOutcomes()
	m.runControl()
	m.trigger()
	m.recordFaults()
	m.commit()
	m.takeControlOutput()
	m.effects.Send = append(m.effects.Send, m.session.TakeOutput()...)
	if cause := m.session.Ended(); cause != nil && !m.hungUp {
		m.hungUp, m.effects.Hangup = true, true
		m.notice(Ended{Cause: cause})
		if m.phase != owning {
			m.phase = finished
		}
	}
}

func (m *Machine) begin() {
	terms := lspsync.Negotiate(m.session.Remote, m.session.Local)
	m.sync = lspsync.NewPCE(terms, m.table, m.commits.status.Version, m.policy.MaxLSPs)
	m.commits.status.Up, m.commits.status.Since = true, m.now.UnixMilli()
	m.commits.urgent = m.sync.Complete()
	m.triggers = triggers{up: m.now, began: m.now}
	m.scheduleAudit()
	m.control.Up(control.Session{Open: m.session.Remote, Flags: terms.Flags, Table: m.table, NextSRPID: m.sync.NextSRPID})
	m.notice(Established{Mode: terms.Mode})
}

func (m *Machine) receive(frame pcep.Frame) {
	if m.takeProbeAnswer(frame) {
		return
	}
	if frame.Type() == pcep.MsgPCRpt {
		m.receiveReports(frame)
		return
	}
	if frame.Type() == pcep.MsgPCReq {
		m.receiveRequests(frame)
		return
	}
	switch msg, ok := m.session.Decode(frame); {
	case !ok:
	case msg.Type == pcep.MsgPCNtf:
		m.control.Notified(msg)
	case msg.Type == pcep.MsgPCErr:
		m.receiveError(msg)
	default:
		m.session.Unsupported(msg.Type)
	}
}
