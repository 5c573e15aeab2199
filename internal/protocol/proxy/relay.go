package proxy

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"time"

	"github.com/pires/go-proxyproto"
)

// The header's TLVs, from the range that the protocol leaves to applications.
const (
	tlvRelay           = proxyproto.PP2_TYPE_MIN_CUSTOM + 8 + iota // relayMagic, flags, payload, since, name
	tlvCertificateName                                             // one for each name
	tlvMD5Proof
	tlvVia
)

// relayMagic tells our TLVs from those that a load balancer has under the same types.
const relayMagic = "pcerelay"

const (
	flagStartsTLS = 1 << iota
	flagSharedKey
	flagTLS
)

// maxName is the longest name of a relay, in bytes.
const maxName = 253

// Payload is what follows a relay's header and its TLS handshake.
type Payload uint8

// The payloads. The relay only copies the bytes of all but the first.
const (
	// RouterSession is the relay's own PCEP session, for a router.
	RouterSession Payload = iota
	// PCESession is another PCE's state synchronization.
	PCESession
	// RelayConnection is another relay's connection, from its own header on.
	RelayConnection
	// BGPSession is a BGP-LS speaker's.
	BGPSession
)

// Relay is what a relay says about itself and about the router's own connection.
type Relay struct {
	Name    string
	Payload Payload
	// Since is when the router connected to the relay.
	Since time.Time
	// StartsTLS announces a TLS handshake, and SharedKey that it uses the cluster's relay key.
	StartsTLS, SharedKey bool
	// Via, if valid, is a load balancer in front of the relay, on whose word the relay names the router.
	Via netip.Addr
	// CertificateNames is not nil if the router uses PCEPS.
	CertificateNames []string
	// MD5Proof is nil unless the router's segments are signed. See ProveMD5.
	MD5Proof []byte
}

// CheckName refuses a relay's name that could not be shown as it is.
func CheckName(name string) error {
	if name == "" || len(name) > maxName || strings.ContainsFunc(name, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return fmt.Errorf("the relay's name %q is not one word of at most %d printable ASCII characters", name, maxName)
	}
	return nil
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

func (r *Relay) tlvs() []proxyproto.TLV {
	if r == nil {
		return nil
	}
	var flags byte
	if r.StartsTLS {
		flags |= flagStartsTLS
	}
	if r.SharedKey {
		flags |= flagSharedKey
	}
	if r.CertificateNames != nil {
		flags |= flagTLS
	}
	value := binary.BigEndian.AppendUint64(append([]byte(relayMagic), flags, byte(r.Payload)), uint64(r.Since.UnixMilli()))
	tlvs := []proxyproto.TLV{{Type: tlvRelay, Value: append(value, r.Name...)}}
	for _, name := range r.CertificateNames {
		tlvs = append(tlvs, proxyproto.TLV{Type: tlvCertificateName, Value: []byte(name)})
	}
	if r.MD5Proof != nil {
		tlvs = append(tlvs, proxyproto.TLV{Type: tlvMD5Proof, Value: r.MD5Proof})
	}
	if r.Via.IsValid() {
		tlvs = append(tlvs, proxyproto.TLV{Type: tlvVia, Value: r.Via.AsSlice()})
	}
	return tlvs
}

// relayOf returns nil for the TLVs of any other proxy.
func relayOf(tlvs []proxyproto.TLV) (r *Relay, err error) {
	for _, tlv := range tlvs {
		switch value, ours := bytes.CutPrefix(tlv.Value, []byte(relayMagic)); {
		case tlv.Type == tlvRelay && ours:
			if r, err = decodeRelay(value); err != nil {
				return nil, err
			}
		case r == nil:
		case tlv.Type == tlvCertificateName && r.CertificateNames != nil:
			r.CertificateNames = append(r.CertificateNames, string(tlv.Value))
		case tlv.Type == tlvMD5Proof:
			r.MD5Proof = tlv.Value
		case tlv.Type == tlvVia:
			if r.Via, _ = netip.AddrFromSlice(tlv.Value); !r.Via.IsValid() {
				return nil, errors.New("the load balancer's address is malformed")
			}
		}
	}
	return r, nil
}

func decodeRelay(value []byte) (*Relay, error) {
	const sinceAt, nameAt = 2, 10
	if len(value) < nameAt {
		return nil, errors.New("the relay's TLV is too short")
	}
	r := &Relay{
		Name: string(value[nameAt:]), Payload: Payload(value[1]),
		StartsTLS: value[0]&flagStartsTLS != 0, SharedKey: value[0]&flagSharedKey != 0,
		Since: time.UnixMilli(int64(binary.BigEndian.Uint64(value[sinceAt:]))),
	}
	if value[0]&flagTLS != 0 {
		r.CertificateNames = []string{}
	}
	switch {
	case r.Payload > BGPSession:
		return nil, fmt.Errorf("the relay's payload %d is unknown", r.Payload)
	case r.Since.Year() < 1 || r.Since.Year() > 9000: // JSON has no form for a much later time
		return nil, errors.New("the relay's clock is out of range")
	}
	return r, CheckName(r.Name)
}
