package pcep

import "fmt"

// ErrorCode is an Error-Type in the high byte and an Error-value in the low one.
type ErrorCode uint16

// The errors of RFC 5440, 8231, 8232, 8253, 8281, 8408 and 8664 that this project sends or acts on.
const (
	ErrInvalidOpen          ErrorCode = 1<<8 | 1
	ErrOpenWaitExpired      ErrorCode = 1<<8 | 2
	ErrNotNegotiable        ErrorCode = 1<<8 | 3
	ErrNegotiable           ErrorCode = 1<<8 | 4
	ErrProposalUnacceptable ErrorCode = 1<<8 | 6
	ErrKeepWaitExpired      ErrorCode = 1<<8 | 7
	ErrCapability           ErrorCode = 2 << 8
	ErrUnknownClass         ErrorCode = 3<<8 | 1
	ErrUnknownType          ErrorCode = 3<<8 | 2
	ErrUnsupportedClass     ErrorCode = 4<<8 | 1
	ErrUnsupportedParameter ErrorCode = 4<<8 | 4
	ErrRPMissing            ErrorCode = 6<<8 | 1
	ErrEndPointsMissing     ErrorCode = 6<<8 | 3
	ErrLSPMissing           ErrorCode = 6<<8 | 8
	ErrEROMissing           ErrorCode = 6<<8 | 9
	ErrSRPMissing           ErrorCode = 6<<8 | 10
	ErrIdentifiersMissing   ErrorCode = 6<<8 | 11
	ErrDBVersionMissing     ErrorCode = 6<<8 | 12
	ErrSecondSession        ErrorCode = 9<<8 | 1
	ErrPFlagClear           ErrorCode = 10<<8 | 1
	ErrTooManySegments      ErrorCode = 10<<8 | 3
	ErrNameMissing          ErrorCode = 10<<8 | 8
	ErrMSDExceeded          ErrorCode = 10<<8 | 9
	ErrMalformedObject      ErrorCode = 10<<8 | 11
	ErrSRCapabilityMissing  ErrorCode = 10<<8 | 12
	ErrZeroMSD              ErrorCode = 10<<8 | 21
	ErrNotDelegated         ErrorCode = 19<<8 | 1
	ErrUpdateNotStateful    ErrorCode = 19<<8 | 2
	ErrUnknownPLSPID        ErrorCode = 19<<8 | 3
	ErrReportNotStateful    ErrorCode = 19<<8 | 5
	ErrNonZeroPLSPID        ErrorCode = 19<<8 | 8
	ErrNotInitiated         ErrorCode = 19<<8 | 9
	ErrCannotProcessReport  ErrorCode = 20<<8 | 1
	ErrDBVersionMismatch    ErrorCode = 20<<8 | 2
	ErrSyncBeforeTrigger    ErrorCode = 20<<8 | 3
	ErrTriggerNotAdvertised ErrorCode = 20<<8 | 4
	ErrCannotSync           ErrorCode = 20<<8 | 5
	ErrInvalidDBVersion     ErrorCode = 20<<8 | 6
	ErrInvalidSpeakerID     ErrorCode = 20<<8 | 7
	ErrUnsupportedSetupType ErrorCode = 21<<8 | 1
	ErrMismatchedSetupType  ErrorCode = 21<<8 | 2
	ErrNameInUse            ErrorCode = 23<<8 | 1
	ErrStartTLSLate         ErrorCode = 25<<8 | 1
	ErrNotStartTLS          ErrorCode = 25<<8 | 2
	ErrTLSRequired          ErrorCode = 25<<8 | 3
	ErrTLSUnavailable       ErrorCode = 25<<8 | 4
	ErrStartTLSWaitExpired  ErrorCode = 25<<8 | 5
)

// Type returns the Error-Type.
func (c ErrorCode) Type() uint8 { return uint8(c >> 8) }

// Value returns the Error-value.
func (c ErrorCode) Value() uint8 { return uint8(c) }

func (c ErrorCode) String() string { return fmt.Sprintf("%d/%d", c.Type(), c.Value()) }

// Error is a protocol error by the peer, with the PCErr or Close that answers it.
type Error struct {
	// Code is the PCErr to send. If it is zero, the answer is a Close with Reason.
	Code   ErrorCode
	Reason CloseReason
	// Request is the RP or SRP of the request at fault, or nil.
	Request Body
	// LSP follows the PCEP-ERROR object in errors 19/1 and 20/1.
	LSP   *LSP
	Cause string
}

// Errorf returns an Error that is answered with a PCErr.
func Errorf(code ErrorCode, format string, args ...any) *Error {
	return &Error{Code: code, Cause: fmt.Sprintf(format, args...)}
}

func malformed(format string, args ...any) error {
	return &Error{Reason: CloseMalformed, Cause: fmt.Sprintf(format, args...)}
}

// About sets e.Request, and returns e.
func (e *Error) About(request Body) *Error {
	e.Request = request
	return e
}

func (e *Error) Error() string {
	if e.Code == 0 {
		return fmt.Sprintf("%s (Close: %v)", e.Cause, e.Reason)
	}
	return fmt.Sprintf("%s (PCErr %v)", e.Cause, e.Code)
}

// Answer returns the PCErr or Close to send.
func (e *Error) Answer() Message {
	if e.Code == 0 {
		return NewMessage(MsgClose, &Close{Reason: e.Reason})
	}
	var bodies []Body
	if e.Request != nil {
		bodies = append(bodies, e.Request)
	}
	bodies = append(bodies, &ErrorObject{Code: e.Code})
	if e.LSP != nil {
		bodies = append(bodies, e.LSP)
	}
	return NewMessage(MsgPCErr, bodies...)
}
