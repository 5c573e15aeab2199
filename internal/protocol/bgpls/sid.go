package bgpls

import (
	"errors"
	"slices"

	"github.com/osrg/gobgp/v4/pkg/packet/bgp"

	"github.com/pce-operator/pce-operator/internal/ted"
)

// SID is an adjacency or prefix SID as it was sent. The IGP gives Flags their meaning.
type SID struct {
	Flags     uint8
	Algorithm uint8
	Value     uint32
	// Wide means that Value took four bytes, as an index does.
	Wide bool
	// Neighbor is the far end of a LAN adjacency.
	Neighbor IGPID
}

// SRv6SID is an End.X SID.
type SRv6SID struct {
	ted.SRv6SID
	// Set means that it spreads traffic over several adjacencies.
	Set bool
	// Neighbor is the far end of a LAN adjacency.
	Neighbor IGPID
}

// The flags of an adjacency SID (RFC 8667 section 2.2.1, RFC 8665 section 6.1).
const (
	ISISAdjacencyIPv6   = 0x80
	ISISAdjacencyBackup = 0x40
	ISISAdjacencyLabel  = 0x30
	isisAdjacencySet    = 0x08
	ospfAdjacencyBackup = 0x80
	ospfAdjacencyGroup  = 0x10
)

// The flags of a prefix SID (RFC 8667 section 2.1.1, RFC 8665 section 5), and of an End.X SID (RFC 9352 section 8.1).
const (
	isisPrefixReadvertised = 0x80
	ISISPrefixNode         = 0x40
	PrefixLabel            = 0x0c
	prefixValue            = 0x08
	endXBackup             = 0x80
	endXSet                = 0x40
)

// usableLabel reports whether a label fits in 20 bits, and is not reserved (RFC 3032 section 2.1).
func usableLabel(label uint32) bool { return 16 <= label && label < 1<<20 }

// Adjacency converts the SID, and reports whether it is a label for one adjacency. An
// index, or the SID of a set of adjacencies, cannot force traffic onto one link.
func (s SID) Adjacency(protocol uint8) (ted.AdjacencySID, bool) {
	backup, set := uint8(ISISAdjacencyBackup), uint8(isisAdjacencySet)
	if IsOSPF(protocol) {
		backup, set = ospfAdjacencyBackup, ospfAdjacencyGroup
	}
	return ted.AdjacencySID{Label: s.Value, Protected: s.Flags&backup != 0}, !s.Wide && s.Flags&set == 0 && usableLabel(s.Value)
}

// IsLabel reports whether a prefix SID is a label. The V flag decides, and not the length.
func (s SID) IsLabel() bool { return s.Flags&prefixValue != 0 }

// Originated reports whether a prefix is its router's own, and not one that the
// router passes on from another level, area or protocol.
func Originated(n *NLRI, a *Attribute) bool {
	const intraArea, externalOrReadvertised = 1, 0xc0 // RFC 7752 section 3.2.3.1, RFC 7794 section 2.1
	if IsOSPF(n.Protocol) {
		return n.RouteType <= intraArea
	}
	readvertised := slices.ContainsFunc(a.PrefixSIDs, func(s SID) bool { return s.Flags&isisPrefixReadvertised != 0 })
	return !a.Down && !readvertised && a.PrefixFlags&externalOrReadvertised == 0
}

// wideLen is the length of an adjacency or prefix SID TLV whose SID takes four bytes.
const wideLen = 8

func (a *Attribute) readPrefixSID(tlv []byte) error {
	var t bgp.LsTLVPrefixSID
	if err := t.DecodeFromBytes(tlv); err != nil {
		return err
	}
	sid := SID{Flags: t.Flags, Algorithm: t.Algorithm, Value: t.SID, Wide: t.Length == wideLen}
	if sid.IsLabel() && !usableLabel(sid.Value) {
		return errors.New("a prefix SID is a reserved label, or has more than 20 bits")
	}
	a.PrefixSIDs = append(a.PrefixSIDs, sid)
	return nil
}

func (a *Attribute) readSID(kind uint16, tlv []byte) error {
	var neighbor IGPID
	// A LAN's TLV is the plain one with a neighbour's ID put in, which the library does not know.
	cutNeighbor := func(plain uint16, at, n int) bool {
		value := tlv[tlvHeaderLen:]
		if len(value) < at+n {
			return false
		}
		neighbor, kind, tlv = IGPID(value[at:at+n]), plain, appendTLV(nil, plain, value[:at], value[at+n:])
		return true
	}
	ok := true
	switch kind {
	case bgp.LS_TLV_LAN_ADJACENCY_SID: // RFC 9085 section 2.2.2: 11 or 12 bytes for OSPF, 13 or 14 for IS-IS
		if len(tlv)-tlvHeaderLen < 13 {
			ok = cutNeighbor(bgp.LS_TLV_ADJACENCY_SID, 4, 4)
		} else {
			ok = cutNeighbor(bgp.LS_TLV_ADJACENCY_SID, 4, 6)
		}
	case tlvISISLANEndX:
		ok = cutNeighbor(bgp.LS_TLV_SRV6_END_X_SID, 6, 6)
	case tlvOSPFLANEndX:
		ok = cutNeighbor(bgp.LS_TLV_SRV6_END_X_SID, 6, 4)
	}
	switch {
	case !ok:
		return errLength
	case kind == bgp.LS_TLV_ADJACENCY_SID:
		return decode(tlv, func(t *bgp.LsTLVAdjacencySID) {
			a.AdjacencySIDs = append(a.AdjacencySIDs, SID{Flags: t.Flags, Value: t.SID, Wide: t.Length == wideLen, Neighbor: neighbor})
		})
	case kind == bgp.LS_TLV_PREFIX_SID:
		return a.readPrefixSID(tlv)
	}
	return decode(tlv, func(t *bgp.LsTLVSrv6EndXSID) {
		sid := ted.SRv6SID{SID: t.SIDs[0], Behavior: t.EndpointBehavior, Algorithm: t.Algorithm, Protected: t.Flags&endXBackup != 0}
		a.EndXSIDs = append(a.EndXSIDs, SRv6SID{SRv6SID: sid, Set: t.Flags&endXSet != 0, Neighbor: neighbor})
	})
}
