package bgpls

import (
	"encoding/binary"
	"errors"

	"github.com/osrg/gobgp/v4/pkg/packet/bgp"
)

// family is the AFI and SAFI of BGP-LS, as MP_REACH_NLRI and MP_UNREACH_NLRI begin.
const family = "\x40\x04\x47"

// Route is one NLRI of an UPDATE.
type Route struct {
	// Key is the NLRI's bytes. BGP tells routes apart by all of them.
	Key string
	NLRI
}

// Update is the BGP-LS part of an UPDATE.
type Update struct {
	Withdrawn, Announced []Route
	// Attribute is the TLVs of the BGP-LS attribute that ParseAttribute uses.
	Attribute []byte
	// Discarded means that the attribute was there, but could not be split into TLVs.
	Discarded bool
	// Malformed counts the attributes, TLVs and NLRIs that were dropped.
	Malformed int
	EndOfRIB  bool
}

// ParseUpdate reads an UPDATE's body. It fails only if the NLRIs cannot be found,
// which must end the session (RFC 7606 section 5.3). The other path
// attributes serve best-path selection, which a PCE does not do, so they are not read.
func ParseUpdate(body []byte) (*Update, error) {
	malformed := func(subcode uint8, cause string) (*Update, error) {
		return nil, &Error{Code: bgp.BGP_ERROR_UPDATE_MESSAGE_ERROR, Subcode: subcode, Cause: "malformed UPDATE: " + cause}
	}
	_, body, ok := cutField(body, 2)
	attributes, _, ok2 := cutField(body, 2)
	if !ok || !ok2 {
		return malformed(bgp.BGP_ERROR_SUB_MALFORMED_ATTRIBUTE_LIST, "its lengths exceed the message")
	}
	u := &Update{}
	var seen [256]bool
	for len(attributes) > 0 {
		kind, value, rest, ok := cutAttribute(attributes)
		isNLRI := kind == bgp.BGP_ATTR_TYPE_MP_REACH_NLRI || kind == bgp.BGP_ATTR_TYPE_MP_UNREACH_NLRI
		switch {
		case !ok && kind == bgp.BGP_ATTR_TYPE_LS && seen[bgp.BGP_ATTR_TYPE_MP_REACH_NLRI]:
			u.Discarded = !seen[kind]
			u.Malformed++
		case !ok:
			return malformed(bgp.BGP_ERROR_SUB_MALFORMED_ATTRIBUTE_LIST, "an attribute exceeds the attribute list")
		case isNLRI && seen[kind]: // RFC 7606 section 3 (g)
			return malformed(bgp.BGP_ERROR_SUB_MALFORMED_ATTRIBUTE_LIST, "it has two lists of NLRIs of one kind")
		case isNLRI && u.readNLRIs(value, kind == bgp.BGP_ATTR_TYPE_MP_REACH_NLRI) != nil:
			return malformed(bgp.BGP_ERROR_SUB_OPTIONAL_ATTRIBUTE_ERROR, "the lengths of its NLRIs do not add up")
		case kind == bgp.BGP_ATTR_TYPE_LS && !seen[kind]:
			u.readAttribute(value)
		}
		seen[kind], attributes = true, rest
	}
	u.EndOfRIB = u.EndOfRIB && !seen[bgp.BGP_ATTR_TYPE_MP_REACH_NLRI]
	return u, nil
}

// cutField cuts off a value that follows its length, which takes one or two bytes.
func cutField(data []byte, width int) (value, rest []byte, ok bool) {
	if len(data) < width {
		return nil, nil, false
	}
	n := int(data[0])
	if width == 2 {
		n = int(binary.BigEndian.Uint16(data))
	}
	if data = data[width:]; len(data) < n {
		return nil, nil, false
	}
	return data[:n], data[n:], true
}

func cutAttribute(data []byte) (kind bgp.BGPAttrType, value, rest []byte, ok bool) {
	if len(data) < 2 {
		return 0, nil, nil, false
	}
	width := 1
	if bgp.BGPAttrFlag(data[0])&bgp.BGP_ATTR_FLAG_EXTENDED_LENGTH != 0 {
		width = 2
	}
	value, rest, ok = cutField(data[2:], width)
	return bgp.BGPAttrType(data[1]), value, rest, ok
}

// readAttribute does RFC 7752 section 6.2.2's attribute discard.
func (u *Update) readAttribute(value []byte) {
	kept, malformed, err := trimAttribute(value)
	if u.Discarded = err != nil; u.Discarded {
		kept, malformed = nil, 1
	}
	u.Attribute = kept
	u.Malformed += malformed
}

func (u *Update) readNLRIs(value []byte, reach bool) error {
	if len(value) < len(family) {
		return errLength
	}
	if string(value[:len(family)]) != family {
		return nil
	}
	value, routes := value[len(family):], &u.Withdrawn
	if reach {
		_, rest, ok := cutField(value, 1) // the next hop, and then a reserved byte
		if !ok || len(rest) == 0 {
			return errLength
		}
		value, routes = rest[1:], &u.Announced
	} else {
		u.EndOfRIB = len(value) == 0 // RFC 4724 section 2
	}
	return eachTLV(value, func(_ uint16, data []byte) {
		if nlri, err := ParseNLRI(data); err == nil {
			*routes = append(*routes, Route{string(data), nlri})
		} else if !errors.Is(err, errUnknownNLRI) {
			u.Malformed++
		}
	})
}
