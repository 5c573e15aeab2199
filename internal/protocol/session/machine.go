// Package session is RFC 5440's session, for both roles: Machine is the
// protocol, with no I/O and no clock, and Link carries its bytes.
package session

import (
	"errors"
	"fmt"
	"time"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

const (
	// openingTimeout is both OpenWait and KeepWait (RFC 5440 section 6.2).
	openingTimeout = time.Minute
	// maxUnknownMessages in one minute end a session (RFC 5440 section 6.9).
	maxUnknownMessages = 5
)

// Event is what Next found for the machine's user.
type Event uint8

// The events.
const (
	// Idle means that Next needs more input, or a decision on the peer's Open.
	Idle Event = iota
	// Opened means that Remote is set. Call Accept, or Fail.
	Opened
	// Up happens once, when both Opens are acknowledged.
	Up
	// Received comes with a message of an established session.
	Received
)

// Fault is a PCErr that was sent or received.
type Fault struct {
	Code pcep.ErrorCode
	Sent bool
	Err  error
}

// ErrClosedByPeer is the end of a session whose peer sent Close.
var ErrClosedByPeer = errors.New("the peer sent Close")

// Machine is one connection's session. After each input, its user calls Next
// until it is Idle, and then sends TakeOutput.
type Machine struct {
	// Local is the Open last sent, and Remote the one received.
	Local, Remote *pcep.Open
	// Secured says that StartTLS has been exchanged already.
	Secured bool
	// KeepaliveInterval, if set, takes the place of the longer interval that our Open has promised.
	KeepaliveInterval time.Duration

	localOK, remoteOK, up, renegotiated bool

	now, waitingSince, lastSent, lastHeard time.Time

	in      input
	out     []byte
	unknown []time.Time
	faults  []Fault
	ended   error
}

// New returns the session of a connection that was just established.
func New(now time.Time) *Machine {
	return &Machine{now: now, waitingSince: now}
}

// SetTime moves the machine's clock. It fires no timer.
func (m *Machine) SetTime(now time.Time) { m.now = now }

// IsUp reports whether the session is established and has not ended.
func (m *Machine) IsUp() bool { return m.up && m.ended == nil }

// Ended returns why the session is over, or nil. The connection is to be
// closed once the output is sent.
func (m *Machine) Ended() error { return m.ended }

// Deciding reports whether the peer's Open awaits Accept. Input only piles up meanwhile.
func (m *Machine) Deciding() bool { return m.Remote != nil && !m.remoteOK && m.ended == nil }

// Feed adds bytes from the peer. They are in use until Next returns Idle.
func (m *Machine) Feed(data []byte) { m.in.add(data) }

// Next consumes input up to the next event. The frame is valid until the next call.
func (m *Machine) Next() (Event, pcep.Frame) {
	for m.ended == nil && !m.Deciding() {
		if m.localOK && m.remoteOK && !m.up {
			m.up, m.lastHeard = true, m.now
			return Up, nil
		}
		frame, err := m.in.next()
		if err != nil {
			m.Fail(m.whileOpening(err))
		}
		if frame == nil {
			break
		}
		m.lastHeard = m.now
		if event := m.receive(frame); event != Idle {
			return event, frame
		}
	}
	if m.ended != nil {
		m.in = input{}
	}
	m.in.keep()
	return Idle, nil
}

func (m *Machine) receive(frame pcep.Frame) Event {
	switch t := frame.Type(); {
	case t == pcep.MsgClose:
		m.receiveClose(frame)
	case t == pcep.MsgStartTLS && m.Local == nil && m.Remote == nil && !m.Secured:
		m.Fail(pcep.Errorf(pcep.ErrTLSUnavailable, "StartTLS, but TLS is off"))
	case t == pcep.MsgStartTLS:
		m.Fail(pcep.Errorf(pcep.ErrStartTLSLate, "StartTLS after other messages"))
	case !m.up:
		return m.receiveOpening(frame)
	case t == pcep.MsgOpen:
		m.Fail(pcep.Errorf(pcep.ErrInvalidOpen, "Open on an established session"))
	case t == pcep.MsgKeepalive:
		m.Decode(frame)
	default:
		return Received
	}
	return Idle
}

func (m *Machine) receiveClose(frame pcep.Frame) {
	err := ErrClosedByPeer
	if msg, decodeErr := pcep.Decode(frame); decodeErr == nil {
		if c := pcep.First[*pcep.Close](msg.Objects); c != nil {
			err = fmt.Errorf("%w: %v", err, c.Reason)
		}
	}
	m.Drop(err)
}

// Decode decodes a received message, and notes the errors of a PCErr. A
// malformed message ends the session.
func (m *Machine) Decode(frame pcep.Frame) (pcep.Message, bool) {
	msg, err := pcep.Decode(frame)
	if err != nil {
		m.Fail(m.whileOpening(err))
		return msg, false
	}
	if e := pcep.First[*pcep.ErrorObject](msg.Objects); e != nil && msg.Type == pcep.MsgPCErr {
		m.faults = append(m.faults, Fault{Code: e.Code, Err: fmt.Errorf("the peer sent PCErr %v", e.Code)})
	}
	return msg, true
}

// Unsupported answers a message that this role does not take (RFC 5440 section 6.9).
func (m *Machine) Unsupported(t pcep.MessageType) {
	for len(m.unknown) > 0 && m.now.Sub(m.unknown[0]) >= time.Minute {
		m.unknown = m.unknown[1:]
	}
	m.unknown = append(m.unknown, m.now)
	m.Refuse(pcep.Errorf(pcep.ErrCapability, "%v is not supported here", t))
	if len(m.unknown) >= maxUnknownMessages {
		m.Close(pcep.CloseUnknownMessages, fmt.Errorf("%d unsupported messages within a minute", len(m.unknown)))
	}
}
