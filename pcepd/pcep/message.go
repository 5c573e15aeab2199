// Package pcep encodes and decodes the Path Computation Element Protocol:
// RFC 5440, 8231, 8232, 8281, 8408, 8664 and 9603, for IPv4 and IPv6.
//
// A Message is a flat list of objects. Objects, TLVs and subobjects that the
// package does not know are kept as bytes and encoded again unchanged. Decoded
// values alias the input. Every decoding error is an *Error, which carries the
// answer that the RFCs ask for.
package pcep

import (
	"encoding/binary"
	"fmt"
)

// Port is PCEP's TCP port.
const Port = 4189

// MaxMessageLen is the most that a message's length field can say.
const MaxMessageLen = 1<<16 - 1

const (
	version   = 1
	headerLen = 4 // of a message, an object and a TLV alike
)

var be = binary.BigEndian

// MessageType is the type in a message's common header.
type MessageType uint8

// The message types of RFC 5440, 8231, 8253 and 8281.
const (
	MsgOpen       MessageType = 1
	MsgKeepalive  MessageType = 2
	MsgPCReq      MessageType = 3
	MsgPCRep      MessageType = 4
	MsgPCNtf      MessageType = 5
	MsgPCErr      MessageType = 6
	MsgClose      MessageType = 7
	MsgPCRpt      MessageType = 10
	MsgPCUpd      MessageType = 11
	MsgPCInitiate MessageType = 12
	MsgStartTLS   MessageType = 13
)

var messageNames = map[MessageType]string{
	MsgOpen: "Open", MsgKeepalive: "Keepalive", MsgPCReq: "PCReq", MsgPCRep: "PCRep",
	MsgPCNtf: "PCNtf", MsgPCErr: "PCErr", MsgClose: "Close", MsgPCRpt: "PCRpt",
	MsgPCUpd: "PCUpd", MsgPCInitiate: "PCInitiate", MsgStartTLS: "StartTLS",
}

func (t MessageType) String() string {
	if name, ok := messageNames[t]; ok {
		return name
	}
	return fmt.Sprintf("message type %d", uint8(t))
}

// Frame is the bytes of exactly one message, as Cut returns them.
type Frame []byte

// Type returns the message's type.
func (f Frame) Type() MessageType { return MessageType(f[1]) }

// Cut splits the first message off a byte stream. While that message is
// incomplete the frame is nil. After an error the stream cannot be read on.
func Cut(stream []byte) (frame Frame, rest []byte, err error) {
	if len(stream) < headerLen {
		return nil, stream, nil
	}
	if v := stream[0] >> 5; v != version {
		return nil, stream, malformed("PCEP version %d in a message header", v)
	}
	n := int(be.Uint16(stream[2:]))
	if n < headerLen {
		return nil, stream, malformed("message length %d is less than its header", n)
	}
	if n > len(stream) {
		return nil, stream, nil
	}
	return Frame(stream[:n:n]), stream[n:], nil
}

// Message is a PCEP message.
type Message struct {
	Type    MessageType
	Objects []Object
}

// NewMessage returns a message of objects whose P and I flags are clear.
func NewMessage(t MessageType, bodies ...Body) Message {
	m := Message{Type: t, Objects: make([]Object, len(bodies))}
	for i, body := range bodies {
		m.Objects[i].Body = body
	}
	return m
}

// Decode decodes exactly one message. It checks lengths and nesting; the
// grammar is checked by Message.Requests, Message.Updates and Reports.
func Decode(b []byte) (Message, error) {
	frame, rest, err := Cut(b)
	if err != nil {
		return Message{}, err
	}
	if frame == nil || len(rest) > 0 {
		return Message{}, malformed("%d bytes are not exactly one message", len(b))
	}
	objects, err := DecodeObjects(frame[headerLen:])
	return Message{Type: frame.Type(), Objects: objects}, err
}

// AppendBinary appends the encoded message to b. On an error it returns b as it was.
func (m Message) AppendBinary(b []byte) ([]byte, error) {
	out, err := AppendObjects(append(b, version<<5, byte(m.Type), 0, 0), m.Objects)
	if err != nil {
		return b, fmt.Errorf("encoding %v: %w", m.Type, err)
	}
	n := len(out) - len(b)
	if n > MaxMessageLen {
		return b, fmt.Errorf("encoding %v: %d bytes do not fit in a message", m.Type, n)
	}
	be.PutUint16(out[len(b)+2:], uint16(n))
	return out, nil
}
