// Package pceptest builds PCEP messages for tests, and sums them up in one line each.
package pceptest

import (
	"encoding/hex"
	"fmt"
	"net/netip"
	"strings"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Bytes encodes messages, and panics if it cannot.
func Bytes(messages ...pcep.Message) []byte {
	var b []byte
	for _, m := range messages {
		var err error
		if b, err = m.AppendBinary(b); err != nil {
			panic(err)
		}
	}
	return b
}

// Hex decodes hex digits with any white space between them, and panics if it cannot.
func Hex(digits string) []byte {
	b, err := hex.DecodeString(strings.Join(strings.Fields(digits), ""))
	if err != nil {
		panic(err)
	}
	return b
}

// Raw frames a body, given in hex, without the codec's help.
func Raw(t pcep.MessageType, body string) []byte {
	b := Hex(body)
	n := len(b) + 4
	return append([]byte{0x20, byte(t), byte(n >> 8), byte(n)}, b...)
}

const statefulLetters = "USITDF"

// Flags reads stateful flags from their letters, such as "USD".
func Flags(letters string) pcep.StatefulFlags {
	var flags pcep.StatefulFlags
	for _, letter := range letters {
		flags |= 1 << strings.IndexRune(statefulLetters, letter)
	}
	return flags
}

// Keepalive is a Keepalive.
var Keepalive = pcep.Message{Type: pcep.MsgKeepalive}

// Open returns a stateful Open. An empty identifier and version 0 are left out.
func Open(id, flags string, version pcep.DBVersion, more ...pcep.TLV) pcep.Message {
	tlvs := pcep.TLVs{Flags(flags).TLV()}
	if version != 0 {
		tlvs = append(tlvs, version.TLV())
	}
	if id != "" {
		tlvs = append(tlvs, pcep.TLV{Type: pcep.TLVSpeakerEntityID, Value: []byte(id)})
	}
	return pcep.NewMessage(pcep.MsgOpen, &pcep.Open{Keepalive: 30, DeadTimer: 120, TLVs: append(tlvs, more...)})
}

// Report is a report of an RSVP-TE LSP named "lsp" and its PLSP-ID. The zero
// value is an end-of-sync marker with no version.
type Report struct {
	PLSPID, SRPID uint32
	LSPID         uint16
	Flags         pcep.LSPFlags
	Version       pcep.DBVersion
	// Via is the last byte of the one hop, or 0 for an empty ERO.
	Via    byte
	NoName bool
}

// Bodies returns the report's objects.
func (r Report) Bodies() []pcep.Body {
	lsp, ero := &pcep.LSP{PLSPID: r.PLSPID, Flags: r.Flags}, &pcep.ERO{}
	if r.PLSPID != 0 {
		source := netip.MustParseAddr("192.0.2.1")
		ids, _ := pcep.LSPIdentifiers{Sender: source, LSPID: r.LSPID, ExtendedTunnelID: source, Endpoint: source.Next()}.TLV()
		lsp.TLVs = pcep.TLVs{ids}
	}
	if r.PLSPID != 0 && !r.NoName {
		lsp.TLVs = append(lsp.TLVs, pcep.TLV{Type: pcep.TLVSymbolicPathName, Value: fmt.Appendf(nil, "lsp%d", r.PLSPID)})
	}
	if r.Version != 0 {
		lsp.TLVs = append(lsp.TLVs, r.Version.TLV())
	}
	if r.Via != 0 {
		ero.Hops = []pcep.Hop{{Subobject: pcep.PrefixHop{Prefix: netip.PrefixFrom(netip.AddrFrom4([4]byte{198, 51, 100, r.Via}), 32)}}}
	}
	if r.SRPID != 0 {
		return []pcep.Body{&pcep.SRP{ID: r.SRPID}, lsp, ero}
	}
	return []pcep.Body{lsp, ero}
}

// PCRpt returns one message of reports.
func PCRpt(reports ...Report) pcep.Message {
	var bodies []pcep.Body
	for _, r := range reports {
		bodies = append(bodies, r.Bodies()...)
	}
	return pcep.NewMessage(pcep.MsgPCRpt, bodies...)
}

// PCErr returns an error message, about a request unless srpID is 0.
func PCErr(code pcep.ErrorCode, srpID uint32) pcep.Message {
	err := pcep.Errorf(code, "")
	if srpID != 0 {
		err.Request = &pcep.SRP{ID: srpID}
	}
	return err.Answer()
}
