package bgpls

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/osrg/gobgp/v4/pkg/packet/bgp"
)

// This file is for emulated speakers. The PCE never announces a route.

// Bytes encodes the NLRI.
func (n *NLRI) Bytes() []byte {
	node := func(b []byte, kind uint16, id IGPID) []byte {
		var area []byte
		if IsOSPF(n.Protocol) {
			area = appendTLV(nil, bgp.LS_TLV_OSPF_AREA, be32(n.Area))
		}
		return appendTLV(b, kind, appendTLV(area, bgp.LS_TLV_IGP_ROUTER_ID, []byte(id)))
	}
	b := node(binary.BigEndian.AppendUint64([]byte{n.Protocol}, n.Instance), bgp.LS_TLV_LOCAL_NODE_DESC, n.Local)
	if n.Remote != "" {
		b = node(b, bgp.LS_TLV_REMOTE_NODE_DESC, n.Remote)
	}
	b = appendIf(b, n.LocalID != 0, bgp.LS_TLV_LINK_ID, be32(n.LocalID), be32(n.RemoteID))
	for _, v4 := range []bool{true, false} { // descriptors go in the order of their types
		for _, a := range n.LocalAddresses {
			b = appendIf(b, a.Is4() == v4, byFamily(a, bgp.LS_TLV_IPV4_INTERFACE_ADDR, bgp.LS_TLV_IPV6_INTERFACE_ADDR), a.AsSlice())
		}
		for _, a := range n.RemoteAddresses {
			b = appendIf(b, a.Is4() == v4, byFamily(a, bgp.LS_TLV_IPV4_NEIGHBOR_ADDR, bgp.LS_TLV_IPV6_NEIGHBOR_ADDR), a.AsSlice())
		}
	}
	b = appendIf(b, n.Topology != 0, bgp.LS_TLV_MULTI_TOPO_ID, be16(n.Topology))
	b = appendIf(b, n.RouteType != 0, bgp.LS_TLV_OSPF_ROUTE_TYPE, []byte{n.RouteType})
	if bits := n.Prefix.Bits(); n.Prefix.IsValid() {
		b = appendTLV(b, bgp.LS_TLV_IP_REACH_INFO, []byte{byte(bits)}, n.Prefix.Addr().AsSlice()[:(bits+7)/8])
	}
	b = appendIf(b, n.SID.IsValid(), bgp.LS_TLV_SRV6_SID_INFO, n.SID.AsSlice())
	return appendTLV(nil, uint16(n.Type), b)
}

// Bytes encodes the attribute's value. It leaves Application out.
func (a *Attribute) Bytes() (b []byte) {
	b = appendIf(b, a.LocalID != 0, bgp.LS_TLV_LINK_ID, be32(a.LocalID), be32(a.RemoteID))
	b = appendIf(b, a.MSD != 0 || a.SRv6MSD != 0, bgp.LS_TLV_NODE_MSD, []byte{msdMPLS, a.MSD, msdSRv6Encaps, a.SRv6MSD})
	b = appendIf(b, a.Overload, bgp.LS_TLV_NODE_FLAG_BITS, []byte{overloadFlag})
	b = appendIf(b, a.Name != "", bgp.LS_TLV_NODE_NAME, []byte(a.Name))
	for _, id := range a.RouterIDs {
		b = appendTLV(b, byFamily(id, bgp.LS_TLV_IPV4_LOCAL_ROUTER_ID, bgp.LS_TLV_IPV6_LOCAL_ROUTER_ID), id.AsSlice())
	}
	var ranges []byte
	for _, r := range a.SRGB {
		ranges = appendTLV(append(ranges, be24(r.Last-r.First+1)...), bgp.LS_TLV_SID_LABEL_TLV, be24(r.First))
	}
	b = appendIf(b, ranges != nil, bgp.LS_TLV_SR_CAPABILITIES, []byte{0x80, 0}, ranges)
	b = a.appendTE(b)
	if a.IGPMetric != nil {
		b = appendTLV(b, bgp.LS_TLV_IGP_METRIC, be24(*a.IGPMetric))
	}
	for _, s := range a.AdjacencySIDs {
		kind := uint16(bgp.LS_TLV_ADJACENCY_SID)
		if s.Neighbor != "" {
			kind = bgp.LS_TLV_LAN_ADJACENCY_SID
		}
		b = s.append(b, kind)
	}
	for _, s := range a.EndXSIDs {
		b = s.append(b)
	}
	b = appendIf(b, a.Down, bgp.LS_TLV_IGP_FLAGS, []byte{upDownFlag})
	for _, s := range a.PrefixSIDs {
		b = s.append(b, bgp.LS_TLV_PREFIX_SID)
	}
	b = appendIf(b, a.Locator, bgp.LS_TLV_SRV6_LOCATOR, make([]byte, 8))
	b = appendIf(b, a.PrefixFlags != 0, bgp.LS_TLV_PREFIX_ATTRIBUTE_FLAGS, []byte{a.PrefixFlags})
	return appendIf(b, a.Behavior != 0, bgp.LS_TLV_SRV6_ENDPOINT_BEHAVIOR, be16(a.Behavior), []byte{0, a.Algorithm})
}

func (te *TE) appendTE(b []byte) []byte {
	if te.AdminGroup != nil {
		b = appendTLV(b, bgp.LS_TLV_ADMIN_GROUP, be32(*te.AdminGroup))
	}
	if te.MaxBandwidth != nil {
		b = appendTLV(b, bgp.LS_TLV_MAX_LINK_BANDWIDTH, be32(math.Float32bits(*te.MaxBandwidth)))
	}
	if te.Reservable != nil {
		b = appendTLV(b, bgp.LS_TLV_MAX_RESERVABLE_BANDWIDTH, be32(math.Float32bits(*te.Reservable)))
	}
	b = appendIf(b, te.TEMetric != 0, bgp.LS_TLV_TE_DEFAULT_METRIC, be32(te.TEMetric))
	var groups []byte
	for _, group := range te.SRLGs {
		groups = append(groups, be32(group)...)
	}
	b = appendIf(b, groups != nil, bgp.LS_TLV_SRLG, groups)
	const maxDelay = 1<<24 - 1 // RFC 8570 section 4.1: at least this
	b = appendIf(b, te.Delay != 0, bgp.LS_TLV_UNIDIRECTIONAL_LINK_DELAY, be32(uint32(min(te.Delay.Microseconds(), maxDelay))))
	least := be32(uint32(min(te.MinDelay.Microseconds(), maxDelay)))
	return appendIf(b, te.MinDelay != 0, bgp.LS_TLV_MIN_MAX_UNIDIRECTIONAL_LINK_DELAY, least, least)
}

func (s SID) append(b []byte, kind uint16) []byte {
	value := be24(s.Value)
	if s.Wide {
		value = be32(s.Value)
	}
	return appendTLV(b, kind, []byte{s.Flags, s.Algorithm, 0, 0}, []byte(s.Neighbor), value)
}

func (s SRv6SID) append(b []byte) []byte {
	kind := map[int]uint16{0: bgp.LS_TLV_SRV6_END_X_SID, 4: tlvOSPFLANEndX, 6: tlvISISLANEndX}[len(s.Neighbor)]
	var flags byte
	if s.Protected {
		flags |= endXBackup
	}
	if s.Set {
		flags |= endXSet
	}
	return appendTLV(b, kind, be16(s.Behavior), []byte{flags, s.Algorithm, 0, 0}, []byte(s.Neighbor), s.SID.AsSlice())
}

func appendIf(b []byte, present bool, kind uint16, parts ...[]byte) []byte {
	if !present {
		return b
	}
	return appendTLV(b, kind, parts...)
}

// Announce returns an UPDATE, as an internal peer sends it, for NLRIs that share an attribute.
func Announce(attribute []byte, nlris ...[]byte) []byte {
	nextHop := []byte{4, 192, 0, 0, 8, 0} // RFC 7600's dummy address, between its length and a reserved byte
	attributes := []bgp.PathAttributeInterface{
		optional(bgp.BGP_ATTR_TYPE_MP_REACH_NLRI, slices.Concat([]byte(family), nextHop, slices.Concat(nlris...))),
		bgp.NewPathAttributeOrigin(0), bgp.NewPathAttributeAsPath(nil), bgp.NewPathAttributeLocalPref(100),
	}
	if len(attribute) > 0 {
		attributes = append(attributes, optional(bgp.BGP_ATTR_TYPE_LS, attribute))
	}
	return update(attributes...)
}

// Withdraw returns an UPDATE that withdraws NLRIs. With none it is the End-of-RIB marker.
func Withdraw(nlris ...[]byte) []byte {
	return update(optional(bgp.BGP_ATTR_TYPE_MP_UNREACH_NLRI, slices.Concat([]byte(family), slices.Concat(nlris...))))
}

func optional(kind bgp.BGPAttrType, value []byte) bgp.PathAttributeInterface {
	return bgp.NewPathAttributeUnknown(bgp.BGP_ATTR_FLAG_OPTIONAL, kind, value)
}

// update panics on more than 65,535 bytes, which is its caller's bug.
func update(attributes ...bgp.PathAttributeInterface) []byte {
	data, err := bgp.NewBGPUpdateMessage(nil, attributes, nil).Serialize(&bgp.MarshallingOption{ExtendedMessage: true})
	if err != nil {
		panic(err)
	}
	return data
}
