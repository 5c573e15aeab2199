// Package proxy is what a PCE and a proxy in front of it agree on: the PROXY
// protocol v2 header that names the router, and what pcerelay adds to that
// header and to PCEP.
package proxy

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"

	"github.com/pires/go-proxyproto"
)

// Header is a PROXY protocol v2 header.
type Header struct {
	// Source is the router, and Destination what it connected to. Both are zero in
	// a LOCAL header, which a proxy sends on a connection of its own.
	Source, Destination netip.AddrPort
	// Relay is nil if the sender only passes the router's bytes on.
	Relay *Relay
}

// Encode returns the header's bytes.
func (h Header) Encode() ([]byte, error) {
	header := proxyproto.HeaderProxyFromAddrs(2, nil, nil)
	if h.Source.IsValid() {
		header = proxyproto.HeaderProxyFromAddrs(2, net.TCPAddrFromAddrPort(h.Source), net.TCPAddrFromAddrPort(h.Destination))
	}
	if err := header.SetTLVs(h.Relay.tlvs()); err != nil {
		return nil, err
	}
	b, err := header.Format()
	if len(b) > fixedLen+int(proxyproto.MaxV2HeaderSize) {
		return nil, fmt.Errorf("a PROXY header of %d bytes is too long: the router's certificate has too many names", len(b))
	}
	return b, err
}

// fixedLen is the signature, the command, the family and the length.
const fixedLen = 16

// Read reads one header, and not a byte more. It also returns the header's bytes.
func Read(r io.Reader) (Header, []byte, error) {
	raw := make([]byte, fixedLen)
	if _, err := io.ReadFull(r, raw); err != nil {
		return Header{}, nil, err
	}
	length := binary.BigEndian.Uint16(raw[fixedLen-2:])
	switch {
	case !bytes.HasPrefix(raw, proxyproto.SIGV2):
		return Header{}, nil, errors.New("it lacks the signature of version 2")
	case length > proxyproto.MaxV2HeaderSize:
		return Header{}, nil, fmt.Errorf("it has %d bytes, more than %d", length, proxyproto.MaxV2HeaderSize)
	}
	raw = append(raw, make([]byte, length)...)
	if _, err := io.ReadFull(r, raw[fixedLen:]); err != nil {
		return Header{}, nil, err
	}
	header, err := decode(raw)
	return header, raw, err
}

func decode(raw []byte) (h Header, err error) {
	parsed, err := proxyproto.Read(bufio.NewReaderSize(bytes.NewReader(raw), len(raw)))
	if err != nil {
		return h, err
	}
	if parsed.Command.IsProxy() {
		source, destination, ok := parsed.TCPAddrs()
		if !ok {
			return h, errors.New("it does not describe a TCP connection")
		}
		h.Source, h.Destination = unmap(source.AddrPort()), unmap(destination.AddrPort())
	}
	tlvs, err := parsed.TLVs()
	if err != nil {
		return h, err
	}
	h.Relay, err = relayOf(tlvs)
	return h, err
}

func unmap(a netip.AddrPort) netip.AddrPort { return netip.AddrPortFrom(a.Addr().Unmap(), a.Port()) }
