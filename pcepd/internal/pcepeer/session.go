package pcepeer

import (
	"errors"
	"fmt"
	"net/netip"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/protocol/statesync"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// The timers, in seconds, are shorter than routers': until the dead timer, a PCE that is cut off seems to be there.
const keepalive, deadTimer = 5, 20

// Admit returns the PCE whose state-sync Open this is, or a *pcep.Error. Admission Any does not apply.
func Admit(cfg *settings.Config, open *pcep.Open, credentials settings.Credentials) (*settings.PCE, error) {
	identifier, _ := open.SpeakerEntityID()
	pce := cfg.PCE(settings.ID(identifier, netip.Addr{}))
	if pce == nil {
		return nil, pcep.Errorf(pcep.ErrNotNegotiable, "no PCEPeer declares this PCE")
	}
	if err := cfg.Authenticate(pce, credentials); err != nil {
		return nil, pcep.Errorf(pcep.ErrNotNegotiable, "%v", err)
	}
	if cfg.Dials(pce) {
		return nil, pcep.Errorf(pcep.ErrNotNegotiable, "this cluster is the one to connect to PCEPeer %s, whose own PCEPeer has the wrong speakerEntityID", pce.Name)
	}
	_, err := pce.CodePoints.WithDefaults().ReadOffer(open)
	return pce, err
}

func (m *Machine) runSession() {
	l := &m.link
	s := l.session
	if s == nil {
		if session.Due(m.dialDeadline(), m.now) {
			l.dialing, m.effects.Dial = true, true
		}
		return
	}
	for more := true; more; {
		m.answerOpen()
		switch event, frame := s.Next(); event {
		case session.Idle:
			more = false
		case session.Up:
			m.begin()
		case session.Received:
			m.receive(frame)
		}
	}
	m.recordOutcomes()
	s.TakeFaults()
	m.effects.Send = append(m.effects.Send, s.TakeOutput()...)
	if cause := s.Ended(); cause != nil {
		m.effects.Hangup = true
		m.disconnected(cause)
	}
}

func (m *Machine) sendOpen() {
	policy := m.config.PolicyOf(&m.pce.Peer)
	offer := statesync.Offer{ID: m.config.SpeakerEntityID, Version: m.sender.Index.History.Version(), Delta: policy.Delta, YourPriority: m.pce.Priority}
	if policy.Avoidance {
		offer.Held, offer.Ahead = m.copy.Version, m.copy.Ahead
	}
	m.link.ours = offer
	m.link.session.SendOpen(&pcep.Open{Keepalive: keepalive, DeadTimer: deadTimer, SessionID: uint8(m.env.Random), TLVs: m.points.TLVs(offer)})
}

// answerOpen waits until our version covers all that etcd has, so that the sync is the whole difference.
func (m *Machine) answerOpen() {
	l, s := &m.link, m.link.session
	if !s.Deciding() {
		return
	}
	theirs, err := m.points.ReadOffer(s.Remote)
	switch id := settings.ID(theirs.ID, netip.Addr{}); {
	case err != nil:
		s.Fail(err)
	case id != m.env.PCE:
		s.Fail(pcep.Errorf(pcep.ErrInvalidSpeakerID, "the PCE at %s has the SPEAKER-ENTITY-ID %.64q", m.pce.Address, theirs.ID))
	case s.Local != nil || m.settled():
		if s.Local == nil {
			m.sendOpen()
		}
		l.theirs = theirs
		s.Accept()
	case session.Due(l.connected.Add(answerTimeout), m.now):
		s.Fail(fmt.Errorf("the cluster's LSPs were not read from etcd within %v", answerTimeout))
	}
}

func (m *Machine) limits() statesync.Limits {
	return statesync.Limits{Routers: m.env.MaxRouters, Bytes: m.env.MaxBytes, LSPsPerRouter: m.config.PolicyOf(&m.pce.Peer).MaxLSPs}
}

func (m *Machine) begin() {
	l, status := &m.link, &m.writes.status
	l.receiver = statesync.NewReceiver(m.points, m.copy, statesync.Negotiate(l.theirs, l.ours), m.limits(), settings.ValidID)
	if err := m.sender.Begin(l.ours, l.theirs); err != nil {
		l.session.Fail(err)
		return
	}
	status.Up, status.Since, status.TLS = true, m.now.UnixMilli(), l.credentials.CertificateNames != nil
	status.Priority, status.LocalPriority = m.pce.Priority, l.theirs.YourPriority
	l.sent, l.receiver.Changed = map[statesync.LSPRef]statesync.Update{}, m.noteReport
	m.rank()
	m.notice(Notice{Up: true})
}

func (m *Machine) receive(frame pcep.Frame) {
	s := m.link.session
	if t := frame.Type(); t == pcep.MsgPCRpt || t == m.points.RouterMessage {
		err := m.link.receiver.Receive(frame)
		if errors.Is(err, lspdb.ErrLimit) { // RFC 8231 section 5.6
			s.Send(pcep.NewMessage(pcep.MsgPCNtf, &pcep.Notification{Type: 4, Value: 1}))
		}
		if err != nil {
			s.Fail(err)
		}
		return
	}
	switch msg, ok := s.Decode(frame); {
	case !ok:
	case msg.Type == pcep.MsgPCUpd:
		m.receiveUpdate(msg)
	case msg.Type == pcep.MsgPCErr:
		m.receiveError(pcep.First[*pcep.ErrorObject](msg.Objects))
	case msg.Type == pcep.MsgPCNtf:
		if n := pcep.First[*pcep.Notification](msg.Objects); n != nil && n.Type == 4 && n.Value == 1 {
			s.Fail(errors.New("the other PCE has reached its limit on LSPs or routers"))
		}
	default:
		s.Unsupported(msg.Type)
	}
}

// receiveError ends the session: every PCErr between PCEs is about a report or a sync.
func (m *Machine) receiveError(fault *pcep.ErrorObject) {
	switch {
	case fault == nil:
	case fault.Code == pcep.ErrCannotSync:
		m.copy.Withdraw()
		m.link.session.Fail(errors.New("the other PCE has no delta from the stored version; a full sync follows"))
	default:
		m.link.session.Fail(fmt.Errorf("the other PCE sent PCErr %v", fault.Code))
	}
}

// HasOutput reports whether reports wait for Fill.
func (m *Machine) HasOutput() bool { return m.sender.Busy() && m.settled() && !m.finished }

// Fill sends about limit bytes of them. The caller sets the pace, by what the other PCE has read.
func (m *Machine) Fill(now time.Time, limit int) {
	defer m.step(now)()
	if m.HasOutput() {
		m.effects.Send = m.sender.Append(m.effects.Send, limit)
	}
}

func (m *Machine) recordOutcomes() {
	record := func(o *lspsync.Outcome) store.SyncRecord {
		return store.SyncRecord{
			Time: m.now.UnixMilli(), Mode: o.Mode, Reports: o.Reports, Bytes: o.Bytes, Added: o.Added, Changed: o.Changed, Purged: o.Purged,
		}
	}
	status := &m.writes.status
	if m.link.receiver == nil || !status.Up {
		return
	}
	if o := m.link.receiver.TakeOutcome(); o != nil {
		status.LastSync, status.Synced = record(o), true
		m.notice(Notice{Received: o})
	}
	if o := m.sender.TakeOutcome(); o != nil {
		status.LastSent = record(o)
		m.notice(Notice{Sent: o})
	}
}
