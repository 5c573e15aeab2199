package session

import (
	"errors"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Send queues a message. One that cannot be encoded ends the session, because
// the peer would never learn that it missed something.
func (m *Machine) Send(msg pcep.Message) {
	if m.ended != nil {
		return
	}
	var err error
	if m.out, err = msg.AppendBinary(m.out); err != nil {
		m.Close(pcep.CloseNoExplanation, err)
	}
	m.lastSent = m.now
}

// SendFrames queues whole messages that are encoded already, and takes b over.
func (m *Machine) SendFrames(b []byte) {
	switch {
	case m.ended != nil || len(b) == 0:
		return
	case m.out == nil:
		m.out = b
	default:
		m.out = append(m.out, b...)
	}
	m.lastSent = m.now
}

// Keepalive sends a Keepalive now, unless the peer's Open has not been accepted yet.
func (m *Machine) Keepalive() {
	if m.remoteOK {
		m.Send(pcep.Message{Type: pcep.MsgKeepalive})
	}
}

// Refuse answers with a PCErr, and the session goes on.
func (m *Machine) Refuse(err *pcep.Error) {
	if m.ended == nil {
		m.faults = append(m.faults, Fault{Code: err.Code, Sent: true, Err: err})
		m.Send(err.Answer())
	}
}

// Fail ends the session with the answer that err carries, or with a plain Close.
func (m *Machine) Fail(err error) {
	fault, ok := errors.AsType[*pcep.Error](err)
	switch {
	case !ok:
		m.Close(pcep.CloseNoExplanation, err)
	case fault.Code == 0:
		m.Close(fault.Reason, err)
	case m.up:
		m.Refuse(fault)
		m.Close(pcep.CloseNoExplanation, err)
	default:
		m.Refuse(fault)
		m.Drop(err)
	}
}

// Close ends the session with a Close message.
func (m *Machine) Close(reason pcep.CloseReason, cause error) {
	m.Send(pcep.NewMessage(pcep.MsgClose, &pcep.Close{Reason: reason}))
	m.Drop(cause)
}

// Drop ends the session and sends nothing. If it has ended already, the first cause is kept.
func (m *Machine) Drop(cause error) {
	if m.ended == nil {
		m.ended = cause
	}
}

// TakeOutput hands over the bytes to send.
func (m *Machine) TakeOutput() []byte {
	out := m.out
	m.out = nil
	return out
}

// TakeFaults hands over the PCErrs since the last call.
func (m *Machine) TakeFaults() []Fault {
	faults := m.faults
	m.faults = nil
	return faults
}
