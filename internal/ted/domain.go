package ted

import (
	"cmp"
	"encoding/binary"
	"hash/crc32"
)

// Domain is one flooding scope of an IGP: an IS-IS level or an OSPF area, of one instance.
// Its fields are stored.
type Domain struct {
	// Protocol is the Protocol-ID of RFC 7752 section 3.2, and Instance its Identifier.
	Protocol uint8  `cbor:"1,keyasint"`
	Instance uint64 `cbor:"2,keyasint,omitempty"`
	Area     uint32 `cbor:"3,keyasint,omitempty"`
}

// Compare orders domains.
func (d Domain) Compare(e Domain) int {
	return cmp.Or(cmp.Compare(d.Protocol, e.Protocol), cmp.Compare(d.Instance, e.Instance), cmp.Compare(d.Area, e.Area))
}

// Number returns what stands for the domain in a Link's Areas.
func (d Domain) Number() uint32 {
	return crc32.ChecksumIEEE(binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint64([]byte{d.Protocol}, d.Instance), d.Area))
}
