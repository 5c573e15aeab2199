package session

import (
	"bytes"
	"errors"
	"fmt"
	"math"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// SendOpen sends our Open. A PCE delays it until it has read the PCC's.
func (m *Machine) SendOpen(open *pcep.Open) {
	m.Local = open
	if m.Remote != nil {
		m.waitingSince = m.now
	}
	m.Send(pcep.NewMessage(pcep.MsgOpen, open))
}

// Accept acknowledges the peer's Open, after SendOpen. Any timers are acceptable.
func (m *Machine) Accept() {
	m.remoteOK, m.waitingSince = true, m.now
	m.Keepalive()
}

// receiveOpening is the OpenWait and KeepWait states of RFC 5440 appendix A.
func (m *Machine) receiveOpening(frame pcep.Frame) Event {
	// The Open outlives the read buffer.
	msg, ok := m.Decode(bytes.Clone(frame))
	switch {
	case !ok:
	case msg.Type == pcep.MsgOpen && m.Remote == nil:
		return m.receiveOpen(msg)
	case msg.Type == pcep.MsgKeepalive && m.Remote != nil:
		m.localOK = true
	case msg.Type == pcep.MsgPCErr:
		m.receiveRefusal(msg)
	default:
		m.Fail(pcep.Errorf(pcep.ErrInvalidOpen, "unexpected %v while the session opens", msg.Type))
	}
	return Idle
}

func (m *Machine) receiveOpen(msg pcep.Message) Event {
	var opens []*pcep.Open
	for _, o := range msg.Objects {
		if open, ok := o.Body.(*pcep.Open); ok {
			opens = append(opens, open)
		}
	}
	switch {
	case len(opens) != 1:
		m.Fail(pcep.Errorf(pcep.ErrInvalidOpen, "the Open has %d OPEN objects", len(opens)))
	case opens[0].Version != 1:
		m.Fail(pcep.Errorf(pcep.ErrInvalidOpen, "the Open is for PCEP version %d", opens[0].Version))
	default:
		m.Remote = opens[0]
		return Opened
	}
	return Idle
}

// receiveRefusal takes the peer's proposal for our timers, once.
func (m *Machine) receiveRefusal(msg pcep.Message) {
	refusal, proposal := pcep.First[*pcep.ErrorObject](msg.Objects), pcep.First[*pcep.Open](msg.Objects)
	switch {
	case refusal == nil:
		m.Fail(pcep.Errorf(pcep.ErrInvalidOpen, "a PCErr has no PCEP-ERROR object"))
	case refusal.Code != pcep.ErrNegotiable || m.Local == nil:
		m.Drop(fmt.Errorf("the peer refused the session with PCErr %v", refusal.Code))
	case proposal == nil || m.renegotiated:
		m.Fail(pcep.Errorf(pcep.ErrProposalUnacceptable, "the peer refused our timers twice, or proposed none"))
	case proposal.DeadTimer != 0 && proposal.DeadTimer < proposal.Keepalive:
		m.Fail(pcep.Errorf(pcep.ErrProposalUnacceptable, "the proposed dead timer %d is below the keepalive %d",
			proposal.DeadTimer, proposal.Keepalive))
	default:
		open := *m.Local
		open.Keepalive, open.DeadTimer = proposal.Keepalive, proposal.DeadTimer
		if open.DeadTimer == 0 {
			open.DeadTimer = uint8(min(4*int(open.Keepalive), math.MaxUint8))
		}
		m.renegotiated = true
		m.SendOpen(&open)
	}
}

// whileOpening turns a malformed message into PCErr 1/1 until the session is up.
func (m *Machine) whileOpening(err error) error {
	if fault, ok := errors.AsType[*pcep.Error](err); ok && !m.up {
		return pcep.Errorf(pcep.ErrInvalidOpen, "%s", fault.Cause)
	}
	return err
}
