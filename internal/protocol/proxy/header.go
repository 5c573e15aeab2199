// Package proxy is what a PCE and a proxy in front of it agree on: the PROXY
// protocol v2 header that names the router, and what pcerelay adds to that
// header and to PCEP.
package proxy

import (
	"bufio"
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"time"

	"github.com/pires/go-proxyproto"
)

// FirstByte begins every header, and no PCEP message.
const FirstByte = 0x0d

// MaxName is the longest name of a relay, in bytes.
const MaxName = 253

// The header's TLVs, from the range that the protocol leaves to applications.
const (
	tlvRelay           = proxyproto.PP2_TYPE_MIN_CUSTOM + 8 + iota // relayMagic, flags, since, name
	tlvCertificateName                                             // one for each name
	tlvMD5Proof
)

// relayMagic tells our TLVs from those that a load balancer has under the same types.
const relayMagic = "pcerelay"

const (
	flagSharedKey = 1 << iota
	flagTLS
	flagPassThrough
)

// Header is a PROXY protocol v2 header.
type Header struct {
	// Source is the router, and Destination what it connected to. Both are zero in
	// a LOCAL header, which a proxy sends on a connection of its own.
	Source, Destination netip.AddrPort
	// Relay is nil if the sender only passes the router's bytes on.
	Relay *Relay
}

// Relay is what a relay says about itself and about the router's own connection.
type Relay struct {
	Name string
	// Since is when the router connected to the relay.
	Since time.Time
	// SharedKey announces a TLS handshake with the cluster's relay key.
	SharedKey bool
	// PassThrough means that the relay only copies this session's bytes, as it does for another PCE.
	PassThrough bool
	// CertificateNames is not nil if the router uses PCEPS.
	CertificateNames []string
	// MD5Proof is nil unless the router's segments are signed. See ProveMD5.
	MD5Proof []byte
}

// ProveMD5 shows which TCP-MD5 key signs a router's connection, without giving the key away.
func ProveMD5(key []byte, router netip.Addr) []byte {
	mac := hmac.New(sha256.New, key)
	mac.Write(router.Unmap().AsSlice())
	return mac.Sum(nil)
}

// SignedWith reports whether the router's connection to the relay is signed with key.
func (r *Relay) SignedWith(key []byte, router netip.Addr) bool {
	return r != nil && hmac.Equal(r.MD5Proof, ProveMD5(key, router))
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

func (r *Relay) tlvs() []proxyproto.TLV {
	if r == nil {
		return nil
	}
	var flags byte
	if r.SharedKey {
		flags |= flagSharedKey
	}
	if r.PassThrough {
		flags |= flagPassThrough
	}
	if r.CertificateNames != nil {
		flags |= flagTLS
	}
	value := binary.BigEndian.AppendUint64(append([]byte(relayMagic), flags), uint64(r.Since.UnixMilli()))
	tlvs := []proxyproto.TLV{{Type: tlvRelay, Value: append(value, r.Name...)}}
	for _, name := range r.CertificateNames {
		tlvs = append(tlvs, proxyproto.TLV{Type: tlvCertificateName, Value: []byte(name)})
	}
	if r.MD5Proof != nil {
		tlvs = append(tlvs, proxyproto.TLV{Type: tlvMD5Proof, Value: r.MD5Proof})
	}
	return tlvs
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
	for _, tlv := range tlvs {
		switch value, ours := bytes.CutPrefix(tlv.Value, []byte(relayMagic)); {
		case tlv.Type == tlvRelay && ours:
			if h.Relay, err = decodeRelay(value); err != nil {
				return h, err
			}
		case h.Relay == nil:
		case tlv.Type == tlvCertificateName && h.Relay.CertificateNames != nil:
			h.Relay.CertificateNames = append(h.Relay.CertificateNames, string(tlv.Value))
		case tlv.Type == tlvMD5Proof:
			h.Relay.MD5Proof = tlv.Value
		}
	}
	return h, nil
}

func decodeRelay(value []byte) (*Relay, error) {
	const nameAt = 1 + 8
	if len(value) <= nameAt || len(value) > nameAt+MaxName {
		return nil, fmt.Errorf("the relay's name must have 1 to %d bytes", MaxName)
	}
	r := &Relay{
		Name: string(value[nameAt:]), Since: time.UnixMilli(int64(binary.BigEndian.Uint64(value[1:]))),
		SharedKey: value[0]&flagSharedKey != 0, PassThrough: value[0]&flagPassThrough != 0,
	}
	if err := CheckName(r.Name); err != nil {
		return nil, err
	}
	if r.Since.Year() < 1 || r.Since.Year() > 9000 { // JSON has no form for a later time
		return nil, errors.New("the relay's clock is out of range")
	}
	if value[0]&flagTLS != 0 {
		r.CertificateNames = []string{}
	}
	return r, nil
}

// CheckName refuses a relay's name that could not be shown as it is.
func CheckName(name string) error {
	if name == "" || len(name) > MaxName || bytes.ContainsFunc([]byte(name), func(r rune) bool { return r <= ' ' || r > '~' }) {
		return fmt.Errorf("the relay's name %q is not one word of at most %d printable ASCII characters", name, MaxName)
	}
	return nil
}

func unmap(a netip.AddrPort) netip.AddrPort { return netip.AddrPortFrom(a.Addr().Unmap(), a.Port()) }
