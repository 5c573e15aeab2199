package pcep

import "fmt"

// Notification is the NOTIFICATION object (RFC 5440 section 7.14).
type Notification struct {
	Type, Value uint8
	TLVs        TLVs
}

// Kind implements Body.
func (*Notification) Kind() Kind { return Kind{ClassNotification, 1} }

func (n *Notification) encode(e *encoder) {
	e.u8(0, 0, n.Type, n.Value)
	e.tlvs(n.TLVs)
}

func decodeNotification(_ uint8, b []byte) Body {
	return &Notification{Type: b[2], Value: b[3], TLVs: decodeTLVs(b[4:])}
}

// ErrorObject is the PCEP-ERROR object (RFC 5440 section 7.15).
type ErrorObject struct {
	Code ErrorCode
	TLVs TLVs
}

// Kind implements Body.
func (*ErrorObject) Kind() Kind { return Kind{ClassError, 1} }

func (o *ErrorObject) encode(e *encoder) {
	e.u16(0)
	e.u16(uint16(o.Code))
	e.tlvs(o.TLVs)
}

func decodeErrorObject(_ uint8, b []byte) Body {
	return &ErrorObject{Code: ErrorCode(be.Uint16(b[2:])), TLVs: decodeTLVs(b[4:])}
}

// CloseReason says why a session ends.
type CloseReason uint8

// The reasons of RFC 5440 section 7.17.
const (
	CloseNoExplanation   CloseReason = 1
	CloseDeadTimer       CloseReason = 2
	CloseMalformed       CloseReason = 3
	CloseUnknownMessages CloseReason = 5
)

func (r CloseReason) String() string {
	names := [...]string{1: "no explanation", "dead timer expired", "malformed message", "too many unknown requests", "too many unknown messages"}
	if r > 0 && int(r) < len(names) {
		return names[r]
	}
	return fmt.Sprintf("reason %d", uint8(r))
}

// Close is the CLOSE object (RFC 5440 section 7.17).
type Close struct {
	Reason CloseReason
	TLVs   TLVs
}

// Kind implements Body.
func (*Close) Kind() Kind { return Kind{ClassClose, 1} }

func (c *Close) encode(e *encoder) {
	e.u8(0, 0, 0, uint8(c.Reason))
	e.tlvs(c.TLVs)
}

func decodeClose(_ uint8, b []byte) Body {
	return &Close{Reason: CloseReason(b[3]), TLVs: decodeTLVs(b[4:])}
}
