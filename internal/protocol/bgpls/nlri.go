package bgpls

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"

	"github.com/osrg/gobgp/v4/pkg/packet/bgp"

	"github.com/pce-operator/pce-operator/internal/ted"
)

// NLRIType is what an NLRI describes.
type NLRIType uint16

// The NLRI types that a TED needs.
const (
	NodeNLRI    NLRIType = 1
	LinkNLRI    NLRIType = 2
	Prefix4NLRI NLRIType = 3
	Prefix6NLRI NLRIType = 4
	SRv6SIDNLRI NLRIType = 6
)

// The Protocol-IDs of the IGPs (RFC 7752 section 3.2). Direct and Static, which lie among them, are read too.
const (
	ISISLevel1 = bgp.LS_PROTOCOL_ISIS_L1
	ISISLevel2 = bgp.LS_PROTOCOL_ISIS_L2
	OSPFv2     = bgp.LS_PROTOCOL_OSPF_V2
	OSPFv3     = bgp.LS_PROTOCOL_OSPF_V3
)

// nlriHeaderLen covers the type, the length, the Protocol-ID and the Identifier.
const nlriHeaderLen = 13

// errUnknownNLRI is an NLRI of a type or protocol that is no part of a TED.
var errUnknownNLRI = errors.New("unknown NLRI type or protocol")

// NLRI is a decoded Link-State NLRI. It leaves out the AS and BGP-LS Identifier
// descriptors, which one speaker sends for a router and another does not.
type NLRI struct {
	Type NLRIType
	ted.Domain
	// Local and Remote are IGP router IDs. Only a link has a Remote.
	Local, Remote IGPID
	// Topology is the Multi-Topology ID.
	Topology uint16

	LocalID, RemoteID               uint32
	LocalAddresses, RemoteAddresses []netip.Addr

	Prefix    netip.Prefix
	RouteType uint8
	SID       netip.Addr
}

// IGPID is the bytes of an IGP router ID: 4 for an OSPF router, 6 for an IS-IS
// router, and 8 or 7 for their pseudonodes (RFC 7752 section 3.2.1.4).
type IGPID string

// Pseudonode reports whether the ID stands for a LAN.
func (id IGPID) Pseudonode() bool { return len(id) > 6 }

// String returns a router's ID as its IGP writes it.
func (id IGPID) String() string {
	switch len(id) {
	case 4:
		return netip.AddrFrom4([4]byte([]byte(id))).String()
	case 6:
		return fmt.Sprintf("%x.%x.%x", string(id[:2]), string(id[2:4]), string(id[4:]))
	}
	return fmt.Sprintf("%x", string(id))
}

// IsOSPF reports whether a Protocol-ID is either version of OSPF.
func IsOSPF(protocol uint8) bool { return protocol == OSPFv2 || protocol == OSPFv3 }

// TypeOf returns the type of an NLRI that ParseNLRI accepts.
func TypeOf(nlri string) NLRIType { return NLRIType(nlri[0])<<8 | NLRIType(nlri[1]) }

// ParseNLRI decodes one NLRI, from its type on. It passes over descriptors that it does not know.
func ParseNLRI(data []byte) (NLRI, error) {
	if len(data) < 2 {
		return NLRI{}, errLength
	}
	n := NLRI{Type: NLRIType(binary.BigEndian.Uint16(data))}
	if n.Type < NodeNLRI || n.Type > Prefix6NLRI && n.Type != SRv6SIDNLRI {
		return n, errUnknownNLRI
	}
	if len(data) < nlriHeaderLen {
		return n, errLength
	}
	if n.Protocol, n.Instance = data[4], binary.BigEndian.Uint64(data[5:]); n.Protocol < ISISLevel1 || n.Protocol > OSPFv3 {
		return n, errUnknownNLRI
	}
	var bad error
	err := eachTLV(data[nlriHeaderLen:], func(kind uint16, tlv []byte) { bad = cmp.Or(bad, n.descriptor(kind, tlv)) })
	isPrefix := n.Type == Prefix4NLRI || n.Type == Prefix6NLRI
	if n.Local == "" || n.Type == LinkNLRI && n.Remote == "" || isPrefix && !n.Prefix.IsValid() || n.Type == SRv6SIDNLRI && !n.SID.IsValid() {
		bad = cmp.Or(bad, errors.New("a mandatory descriptor is missing"))
	}
	return n, cmp.Or(err, bad)
}

func (n *NLRI) descriptor(kind uint16, tlv []byte) (err error) {
	value := tlv[tlvHeaderLen:]
	switch kind {
	case bgp.LS_TLV_LOCAL_NODE_DESC:
		n.Local, n.Area, err = parseNode(n.Protocol, value)
	case bgp.LS_TLV_REMOTE_NODE_DESC:
		n.Remote, _, err = parseNode(n.Protocol, value)
	case bgp.LS_TLV_LINK_ID:
		return decode(tlv, func(t *bgp.LsTLVLinkID) { n.LocalID, n.RemoteID = t.Local, t.Remote })
	case bgp.LS_TLV_IPV4_INTERFACE_ADDR, bgp.LS_TLV_IPV6_INTERFACE_ADDR:
		n.LocalAddresses, err = appendAddress(n.LocalAddresses, value, kind == bgp.LS_TLV_IPV4_INTERFACE_ADDR)
	case bgp.LS_TLV_IPV4_NEIGHBOR_ADDR, bgp.LS_TLV_IPV6_NEIGHBOR_ADDR:
		n.RemoteAddresses, err = appendAddress(n.RemoteAddresses, value, kind == bgp.LS_TLV_IPV4_NEIGHBOR_ADDR)
	case bgp.LS_TLV_MULTI_TOPO_ID:
		return decode(tlv, func(t *bgp.LsTLVMultiTopoID) { n.Topology = cmp.Or(t.MultiTopoIDs...) })
	case bgp.LS_TLV_OSPF_ROUTE_TYPE:
		return decode(tlv, func(t *bgp.LsTLVOspfRouteType) { n.RouteType = uint8(t.RouteType) })
	case bgp.LS_TLV_IP_REACH_INFO:
		return decode(tlv, n.setPrefix)
	case bgp.LS_TLV_SRV6_SID_INFO:
		return decode(tlv, func(t *bgp.LsTLVSrv6SIDInfo) { n.SID = cmp.Or(t.SIDs...) })
	}
	return err
}

func (n *NLRI) setPrefix(t *bgp.LsTLVIPReachability) {
	var bytes [16]byte
	copy(bytes[:], t.Prefix)
	address := netip.AddrFrom16(bytes)
	if n.Type == Prefix4NLRI {
		address = netip.AddrFrom4([4]byte(bytes[:4]))
	}
	n.Prefix = netip.PrefixFrom(address, int(t.PrefixLength)).Masked()
}

// appendAddress passes over an address that names no interface outside its link.
// The library would refuse the NLRI for a link-local one, and so lose the link.
func appendAddress(addresses []netip.Addr, value []byte, v4 bool) ([]netip.Addr, error) {
	address, ok := netip.AddrFromSlice(value)
	if !ok || address.Is4() != v4 {
		return addresses, errLength
	}
	if address.IsUnspecified() || !v4 && address.IsLinkLocalUnicast() {
		return addresses, nil
	}
	return append(addresses, address), nil
}

// parseNode reads node descriptors in any order.
func parseNode(protocol uint8, value []byte) (id IGPID, area uint32, err error) {
	var bad error
	err = eachTLV(value, func(kind uint16, tlv []byte) {
		switch {
		case kind == bgp.LS_TLV_IGP_ROUTER_ID:
			bad = cmp.Or(bad, decode(tlv, func(t *bgp.LsTLVIgpRouterID) { id = IGPID(t.RouterID) }))
		case kind == bgp.LS_TLV_OSPF_AREA && IsOSPF(protocol):
			bad = cmp.Or(bad, decode(tlv, func(t *bgp.LsTLVOspfAreaID) { area = t.AreaID }))
		}
	})
	// Old speakers pad a router's system ID, so only a pseudonode number other than 0 makes a LAN.
	if id.Pseudonode() && (protocol == ISISLevel1 || protocol == ISISLevel2) {
		if id = id[:7]; id[6] == 0 {
			id = id[:6]
		}
	}
	return id, area, cmp.Or(err, bad)
}
