package bgpls

import (
	"fmt"
	"net/netip"
	"time"

	"github.com/osrg/gobgp/v4/pkg/packet/bgp"
)

const (
	// holdTime is what our OPEN proposes. The peer may ask for less.
	holdTime = 30 * time.Second
	// openTime bounds the wait for the peer's OPEN.
	openTime = 30 * time.Second
)

// Config describes one end of a session.
type Config struct {
	LocalASN, PeerASN uint32
	// ID is our BGP Identifier, an IPv4 address.
	ID netip.Addr
}

type state uint8

const (
	openSent state = iota + 1
	openConfirm
	established
)

// Session is the machine of RFC 4271 section 8, from the moment that TCP is up.
// It sends no UPDATE. Any error ends it, and an *Error has the NOTIFICATION to send.
type Session struct {
	// PeerID is the peer's BGP Identifier.
	PeerID netip.Addr
	// SendsEndOfRIB means that the peer has the Graceful Restart capability, and so must mark the end of its dump.
	SendsEndOfRIB bool

	config      Config
	state       state
	hold        time.Duration
	heard, sent time.Time
	output      []byte
}

// NewSession returns a session whose OPEN is in Output.
func NewSession(config Config, now time.Time) *Session {
	s := &Session{config: config, state: openSent, hold: openTime, heard: now}
	twoByteASN := uint16(config.LocalASN)
	if config.LocalASN > 0xffff {
		twoByteASN = bgp.AS_TRANS
	}
	capabilities := bgp.NewOptionParameterCapability([]bgp.ParameterCapabilityInterface{
		bgp.NewCapMultiProtocol(bgp.RF_LS), bgp.NewCapFourOctetASNumber(config.LocalASN), bgp.NewCapExtendedMessage(),
		// Many speakers send End-of-RIB only to a peer with this capability. Its Restart
		// State bit tells them not to wait for ours (RFC 4724 section 3).
		bgp.NewCapGracefulRestart(true, false, 0, []*bgp.CapGracefulRestartTuple{bgp.NewCapGracefulRestartTuple(bgp.RF_LS, false)}),
	})
	s.send(now, &bgp.BGPMessage{Header: bgp.BGPHeader{Type: bgp.BGP_MSG_OPEN}, Body: &bgp.BGPOpen{
		Version: 4, MyAS: twoByteASN, HoldTime: uint16(holdTime.Seconds()), ID: config.ID, OptParams: []bgp.OptionParameterInterface{capabilities},
	}})
	return s
}

// Established reports whether both OPENs have been accepted.
func (s *Session) Established() bool { return s.state == established }

// Output returns the bytes to send, once.
func (s *Session) Output() (data []byte) {
	data, s.output = s.output, nil
	return data
}

func (s *Session) send(now time.Time, m *bgp.BGPMessage) {
	data, _ := m.Serialize() // fails only on a message that is too long
	s.output, s.sent = append(s.output, data...), now
}

// Receive takes a message from ReadMessage, and returns an Update if it was one.
func (s *Session) Receive(now time.Time, header *bgp.BGPHeader, body []byte) (*Update, error) {
	s.heard = now
	if header.Type == bgp.BGP_MSG_UPDATE && s.state == established {
		return ParseUpdate(body)
	}
	unexpected := &Error{Code: bgp.BGP_ERROR_FSM_ERROR, Subcode: uint8(s.state), Cause: fmt.Sprintf("unexpected message of type %d", header.Type)} // RFC 6608
	if header.Type == bgp.BGP_MSG_UPDATE {
		return nil, unexpected
	}
	m, err := bgp.ParseBGPBody(header, body)
	if err != nil {
		return nil, fromLibrary(err)
	}
	switch m := m.Body.(type) {
	case *bgp.BGPNotification:
		return nil, fmt.Errorf("the peer sent a NOTIFICATION: %v", bgp.NewNotificationErrorCode(m.ErrorCode, m.ErrorSubcode))
	case *bgp.BGPOpen:
		if s.state == openSent {
			return nil, s.open(now, m)
		}
	case *bgp.BGPKeepAlive:
		if s.state != openSent {
			s.state = established
			return nil, nil
		}
	case *bgp.BGPRouteRefresh:
		if s.state == established { // we have no routes to send again
			return nil, nil
		}
	}
	return nil, unexpected
}

func (s *Session) open(now time.Time, m *bgp.BGPOpen) error {
	if _, err := bgp.ValidateOpenMsg(m, s.config.PeerASN, s.config.LocalASN, s.config.ID); err != nil {
		return fromLibrary(err)
	}
	linkState := false
	for _, parameter := range m.OptParams {
		capabilities, ok := parameter.(*bgp.OptionParameterCapability)
		if !ok {
			return &Error{Code: bgp.BGP_ERROR_OPEN_MESSAGE_ERROR, Subcode: bgp.BGP_ERROR_SUB_UNSUPPORTED_OPTIONAL_PARAMETER, Cause: "unknown parameter in the peer's OPEN"}
		}
		for _, c := range capabilities.Capability {
			mp, ok := c.(*bgp.CapMultiProtocol)
			linkState = linkState || ok && mp.CapValue == bgp.RF_LS
			s.SendsEndOfRIB = s.SendsEndOfRIB || c.Code() == bgp.BGP_CAP_GRACEFUL_RESTART
		}
	}
	if !linkState {
		missing, _ := bgp.NewCapMultiProtocol(bgp.RF_LS).Serialize()
		return &Error{
			Code: bgp.BGP_ERROR_OPEN_MESSAGE_ERROR, Subcode: bgp.BGP_ERROR_SUB_UNSUPPORTED_CAPABILITY, Data: missing,
			Cause: "the peer does not offer the link-state address family",
		}
	}
	s.state, s.PeerID, s.hold = openConfirm, m.ID, min(holdTime, time.Duration(m.HoldTime)*time.Second)
	s.send(now, bgp.NewBGPKeepAliveMessage())
	return nil
}

// Tick runs the timers. Call it a few times a second.
func (s *Session) Tick(now time.Time) error {
	hold := s.hold
	if hold == 0 && s.state != established {
		hold = openTime
	}
	if hold > 0 && now.Sub(s.heard) >= hold {
		return &Error{Code: bgp.BGP_ERROR_HOLD_TIMER_EXPIRED, Cause: fmt.Sprintf("the peer was silent for the hold time of %v", hold)}
	}
	if s.hold > 0 && s.state != openSent && now.Sub(s.sent) >= s.hold/3 {
		s.send(now, bgp.NewBGPKeepAliveMessage())
	}
	return nil
}
