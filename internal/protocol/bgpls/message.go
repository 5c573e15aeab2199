package bgpls

import (
	"errors"
	"fmt"
	"io"

	"github.com/osrg/gobgp/v4/pkg/packet/bgp"
)

// Error ends a session with a NOTIFICATION (RFC 4271 section 4.5).
type Error struct {
	Code, Subcode uint8
	Data          []byte
	Cause         string
}

func (e *Error) Error() string { return e.Cause }

// Notification returns the message to send.
func (e *Error) Notification() []byte {
	const maxData = 256
	data, _ := bgp.NewBGPNotificationMessage(e.Code, e.Subcode, e.Data[:min(len(e.Data), maxData)]).Serialize() // it is short enough
	return data
}

// The subcodes of Cease (RFC 4486).
const (
	TooManyPrefixes = bgp.BGP_ERROR_SUB_MAXIMUM_NUMBER_OF_PREFIXES_REACHED
	Shutdown        = bgp.BGP_ERROR_SUB_ADMINISTRATIVE_SHUTDOWN
	Rejected        = bgp.BGP_ERROR_SUB_CONNECTION_REJECTED
	ConfigChanged   = bgp.BGP_ERROR_SUB_OTHER_CONFIGURATION_CHANGE
	Collision       = bgp.BGP_ERROR_SUB_CONNECTION_COLLISION_RESOLUTION
)

// Cease returns the error of a session that we end by choice.
func Cease(subcode uint8, format string, args ...any) *Error {
	return &Error{Code: bgp.BGP_ERROR_CEASE, Subcode: subcode, Cause: fmt.Sprintf(format, args...)}
}

func fromLibrary(err error) error {
	if e, ok := errors.AsType[*bgp.MessageError](err); ok {
		return &Error{Code: e.TypeCode, Subcode: e.SubTypeCode, Data: e.Data, Cause: e.Message}
	}
	return &Error{Code: bgp.BGP_ERROR_MESSAGE_HEADER_ERROR, Cause: err.Error()}
}

// ReadMessage reads one message. All but an OPEN may have 65,535 bytes, since we offer RFC 8654.
func ReadMessage(r io.Reader) (*bgp.BGPHeader, []byte, error) {
	var raw [bgp.BGP_HEADER_LENGTH]byte
	if _, err := io.ReadFull(r, raw[:]); err != nil {
		return nil, nil, err
	}
	var header bgp.BGPHeader
	if err := header.DecodeFromBytes(raw[:]); err != nil {
		return nil, nil, fromLibrary(err)
	}
	if header.Type == bgp.BGP_MSG_OPEN && header.Len > bgp.BGP_MAX_MESSAGE_LENGTH {
		return nil, nil, &Error{
			Code: bgp.BGP_ERROR_MESSAGE_HEADER_ERROR, Subcode: bgp.BGP_ERROR_SUB_BAD_MESSAGE_LENGTH, Data: be16(header.Len),
			Cause: fmt.Sprintf("an OPEN of %d bytes", header.Len),
		}
	}
	body := make([]byte, header.Len-bgp.BGP_HEADER_LENGTH)
	_, err := io.ReadFull(r, body)
	return &header, body, err
}
