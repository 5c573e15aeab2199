package relay

import (
	"errors"
	"fmt"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/internal/protocol/proxy"
	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// upstream is one connection to a PCE instance.
type upstream struct {
	*session.Machine
	terms lspsync.Terms
	// heard is when the instance last sent anything, and upSince when its session came up.
	heard, upSince time.Time
	// supportsRelays is proxy.TLVRelaySupport.
	supportsRelays, probed bool
	// complained is when the instance last told the router of an error.
	complained time.Time

	// triggered is the PCE's leave to begin the initial sync, in the request triggerID (RFC 8232 section 5.2).
	triggered bool
	triggerID uint32
	// held is the reports since our Open. They follow a skip.
	held      []byte
	reporting bool
}

// Connected answers Effects.Dial.
func (m *Machine) Connected(now time.Time) {
	defer m.step(now)()
	m.search.dialing = false
	m.pce = &upstream{Machine: session.New(now), heard: now}
	if m.db != nil {
		m.pce.SendOpen(m.openForPCE())
	}
}

// FromPCE takes bytes from the instance, and does not keep them.
func (m *Machine) FromPCE(now time.Time, data []byte) {
	defer m.step(now)()
	m.pce.heard = now
	m.pce.Feed(data)
}

// PCEClosed says that the connection to the instance is gone, or could not be made.
func (m *Machine) PCEClosed(now time.Time, cause error) {
	defer m.step(now)()
	if m.pce != nil {
		m.pce.Drop(cause)
	} else {
		m.lost(cause)
	}
}

func (m *Machine) readPCE() {
	for m.pce != nil {
		switch event, frame := m.pce.Next(); event {
		case session.Idle:
			return
		case session.Opened:
			m.pceOpened()
		case session.Up:
			m.pceUp()
		default:
			m.forwardToRouter(frame)
		}
	}
}

func (m *Machine) pceOpened() {
	u := m.pce
	if m.db == nil { // see lateOpenDelay
		m.router.SendOpen(openForRouter(u.Remote))
		m.hangUp(errors.New("the router has sent no Open"))
		m.search = search{}
		return
	}
	if err := lspsync.CheckOpen(u.Remote); err != nil {
		u.Fail(err)
		return
	}
	_, u.supportsRelays = u.Remote.TLVs.Get(proxy.TLVRelaySupport)
	u.Accept()
}

// pceUp means that the PCE has admitted the router. Only now is the router's Open answered (invariant 13).
func (m *Machine) pceUp() {
	u := m.pce
	u.terms, u.upSince = lspsync.Negotiate(u.Local, u.Remote), m.now
	m.search.giveUpAt, m.search.timeouts, m.search.lastErr = time.Time{}, 0, nil
	if m.router.Local == nil {
		m.router.SendOpen(openForRouter(u.Remote))
	}
	if lspsync.Negotiate(m.router.Remote, m.router.Local).Stateful != u.terms.Stateful {
		m.router.Fail(errors.New("only one of the old and the new PCE instance is stateful"))
	} else if m.router.Deciding() {
		m.router.Accept()
	}
	// A request that came with the PCE's Keepalive must find the skip done.
	m.synchronize()
}

func (m *Machine) forwardToRouter(frame pcep.Frame) {
	u := m.pce
	msg, ok := u.Decode(frame)
	if !ok {
		return
	}
	switch fault := pcep.First[*pcep.ErrorObject](msg.Objects); {
	case msg.Type == proxy.MsgProbe:
		u.probed = true
		m.probe()
		return
	case msg.Type == pcep.MsgPCUpd:
		if frame = m.takeTriggers(frame); frame == nil {
			return
		}
	case msg.Type == pcep.MsgPCErr && fault != nil && aboutVersions(fault.Code):
		m.search.withoutVersion = true
		u.Close(pcep.CloseNoExplanation, fmt.Errorf("the PCE refused the relay's sync with PCErr %v", fault.Code))
		return
	case msg.Type == pcep.MsgPCErr, notifies(msg, resourceLimit):
		u.complained = m.now
	}
	if msg.Type == pcep.MsgPCRep || msg.Type == pcep.MsgPCErr || notifies(msg, pceCancels) {
		m.requests.remove(requestIDs(msg))
	}
	if m.router.IsUp() {
		m.router.SendFrames(mapSRPIDs(frame, m.srpIDs.toRouter))
	}
}

// aboutVersions reports whether an error is about RFC 8232, and so the relay's and not the router's.
func aboutVersions(code pcep.ErrorCode) bool {
	return code == pcep.ErrDBVersionMissing || code.Type() == pcep.ErrCannotSync.Type() && code != pcep.ErrCannotProcessReport
}

func (u *upstream) answerProbe() {
	if u.probed {
		u.probed = false
		u.Send(pcep.Message{Type: proxy.MsgProbe})
	}
}
