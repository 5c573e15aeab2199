// Package bgpls is BGP-LS (RFC 7752, 9085 and 9514): its session, its UPDATEs,
// and the NLRIs and attributes that a TED needs. Only Conn does I/O.
//
// GoBGP's packet library reads and writes the session's messages, and decodes
// each TLV that it knows. This package splits UPDATEs into NLRIs and TLVs itself,
// because the library gives up on a whole message at the first part that it
// does not know or cannot read.
package bgpls

import (
	"encoding/binary"
	"errors"
	"net/netip"
)

const tlvHeaderLen = 4

var errLength = errors.New("wrong length")

// eachTLV calls f with each whole TLV in data. It fails if their lengths do not add up.
func eachTLV(data []byte, f func(kind uint16, tlv []byte)) error {
	for len(data) > 0 {
		if len(data) < tlvHeaderLen {
			return errLength
		}
		n := tlvHeaderLen + int(binary.BigEndian.Uint16(data[2:]))
		if n > len(data) {
			return errLength
		}
		f(binary.BigEndian.Uint16(data), data[:n:n])
		data = data[n:]
	}
	return nil
}

// decode reads one TLV with the library's type for it, and calls use if that succeeds.
func decode[T any, P interface {
	*T
	DecodeFromBytes([]byte) error
}](tlv []byte, use func(P)) error {
	value := P(new(T))
	err := value.DecodeFromBytes(tlv)
	if err == nil {
		use(value)
	}
	return err
}

// appendTLV appends a TLV whose value is the parts, joined.
func appendTLV(b []byte, kind uint16, parts ...[]byte) []byte {
	b = append(binary.BigEndian.AppendUint16(b, kind), 0, 0)
	start := len(b)
	for _, part := range parts {
		b = append(b, part...)
	}
	binary.BigEndian.PutUint16(b[start-2:], uint16(len(b)-start))
	return b
}

func be16(n uint16) []byte { return binary.BigEndian.AppendUint16(nil, n) }
func be24(n uint32) []byte { return be32(n)[1:] }
func be32(n uint32) []byte { return binary.BigEndian.AppendUint32(nil, n) }

// byFamily chooses between a TLV's IPv4 and IPv6 types.
func byFamily(address netip.Addr, v4, v6 uint16) uint16 {
	if address.Is4() {
		return v4
	}
	return v6
}
