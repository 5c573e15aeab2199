package bgpls

import (
	"cmp"
	"errors"
	"net/netip"
	"time"

	"github.com/osrg/gobgp/v4/pkg/packet/bgp"

	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// The TLV types that the library has no name for.
const (
	tlvISISLANEndX = 1107 // RFC 9514 section 4.2
	tlvOSPFLANEndX = 1108
	tlvASLA        = 1122 // RFC 9294
)

// The MSD types (RFC 8491, RFC 9352).
const (
	msdMPLS       = 1
	msdSRv6Encaps = 44
)

const (
	overloadFlag = 0x80 // RFC 7752 section 3.3.1.1
	upDownFlag   = 0x80 // RFC 7752 section 3.3.3.1
)

// errUnused is a TLV that a TED has no use for.
var errUnused = errors.New("unused TLV")

// Attribute is what a TED needs of a BGP-LS attribute. A zero value is absent.
type Attribute struct {
	Name         string
	Overload     bool
	RouterIDs    []netip.Addr
	SRGB         []topology.LabelRange
	MSD, SRv6MSD uint8

	// LocalID and RemoteID belong in the NLRI, but some routers put them here.
	LocalID, RemoteID uint32
	// IGPMetric is a pointer because 0 is a metric.
	IGPMetric *uint32
	TE
	// Application is the values of an ASLA TLV for RSVP-TE or SR Policy.
	Application   TE
	AdjacencySIDs []SID
	EndXSIDs      []SRv6SID

	PrefixSIDs []SID
	// Down is the IS-IS up/down bit, and PrefixFlags the first byte of TLV 1170.
	Down        bool
	PrefixFlags uint8
	Locator     bool

	// Behavior and Algorithm are those of an SRv6 SID NLRI.
	Behavior  uint16
	Algorithm uint8
}

// TE is a link's traffic engineering values.
type TE struct {
	TEMetric uint32
	// MaxBandwidth and Reservable are in bytes per second.
	MaxBandwidth, Reservable *float32
	Delay, MinDelay          time.Duration
	AdminGroup               *uint32
	SRLGs                    []uint32
}

// ParseAttribute decodes the value of a BGP-LS attribute. It passes over TLVs
// that are unknown or malformed, and fails only if their lengths do not add up.
func ParseAttribute(data []byte) (Attribute, error) {
	var a Attribute
	err := eachTLV(data, func(kind uint16, tlv []byte) { _ = a.read(kind, tlv) })
	return a, err
}

// trimAttribute returns the TLVs that ParseAttribute uses, and how many others are malformed.
// Values that change often and that no path depends on, such as unreserved bandwidth, thus cause no write.
func trimAttribute(data []byte) (kept []byte, malformed int, err error) {
	var a Attribute
	err = eachTLV(data, func(kind uint16, tlv []byte) {
		if err := a.read(kind, tlv); err == nil {
			kept = append(kept, tlv...)
		} else if !errors.Is(err, errUnused) {
			malformed++
		}
	})
	return kept, malformed, err
}

func (a *Attribute) read(kind uint16, tlv []byte) error {
	switch kind {
	case bgp.LS_TLV_NODE_NAME:
		return decode(tlv, func(t *bgp.LsTLVNodeName) { a.Name = t.Name })
	case bgp.LS_TLV_NODE_FLAG_BITS:
		return decode(tlv, func(t *bgp.LsTLVNodeFlagBits) { a.Overload = t.Flags&overloadFlag != 0 })
	case bgp.LS_TLV_IPV4_LOCAL_ROUTER_ID:
		return decode(tlv, func(t *bgp.LsTLVLocalIPv4RouterID) { a.RouterIDs = append(a.RouterIDs, t.IP) })
	case bgp.LS_TLV_IPV6_LOCAL_ROUTER_ID:
		return decode(tlv, func(t *bgp.LsTLVLocalIPv6RouterID) { a.RouterIDs = append(a.RouterIDs, t.IP) })
	case bgp.LS_TLV_SR_CAPABILITIES:
		return a.readSRGB(tlv)
	case bgp.LS_TLV_NODE_MSD:
		return decode(tlv, a.setMSD)
	case bgp.LS_TLV_LINK_ID:
		return decode(tlv, func(t *bgp.LsTLVLinkID) { a.LocalID, a.RemoteID = t.Local, t.Remote })
	case bgp.LS_TLV_IGP_METRIC:
		return a.readIGPMetric(tlv)
	case tlvASLA:
		return a.readASLA(tlv[tlvHeaderLen:])
	case bgp.LS_TLV_IGP_FLAGS:
		return decode(tlv, func(t *bgp.LsTLVIGPFlags) { a.Down = t.Flags&upDownFlag != 0 })
	case bgp.LS_TLV_PREFIX_ATTRIBUTE_FLAGS:
		a.PrefixFlags = cmp.Or(tlv[tlvHeaderLen:min(len(tlv), tlvHeaderLen+1)]...)
		return nil
	case bgp.LS_TLV_SRV6_LOCATOR:
		return decode(tlv, func(*bgp.LsTLVSrv6Locator) { a.Locator = true })
	case bgp.LS_TLV_SRV6_ENDPOINT_BEHAVIOR:
		return decode(tlv, func(t *bgp.LsTLVSrv6EndpointBehavior) { a.Behavior, a.Algorithm = t.EndpointBehavior, t.Algorithm })
	case bgp.LS_TLV_ADJACENCY_SID, bgp.LS_TLV_LAN_ADJACENCY_SID, bgp.LS_TLV_PREFIX_SID, bgp.LS_TLV_SRV6_END_X_SID, tlvISISLANEndX, tlvOSPFLANEndX:
		return a.readSID(kind, tlv)
	}
	return a.readTE(kind, tlv)
}

// readIGPMetric takes all bits of a one-byte metric. RFC 7752 section 3.3.2.4 ignores the
// upper two, since that length is for IS-IS's small metrics, but FRR uses it for up to 255.
func (a *Attribute) readIGPMetric(tlv []byte) error {
	if len(tlv) == tlvHeaderLen+1 {
		a.IGPMetric = new(uint32(tlv[tlvHeaderLen]))
		return nil
	}
	return decode(tlv, func(t *bgp.LsTLVIGPMetric) { a.IGPMetric = &t.Metric })
}

func (te *TE) readTE(kind uint16, tlv []byte) error {
	switch kind {
	case bgp.LS_TLV_TE_DEFAULT_METRIC:
		return decode(tlv, func(t *bgp.LsTLVTEDefaultMetric) { te.TEMetric = t.Metric })
	case bgp.LS_TLV_MAX_LINK_BANDWIDTH:
		return decode(tlv, func(t *bgp.LsTLVMaxLinkBw) { te.MaxBandwidth = &t.Bandwidth })
	case bgp.LS_TLV_MAX_RESERVABLE_BANDWIDTH:
		return decode(tlv, func(t *bgp.LsTLVMaxReservableLinkBw) { te.Reservable = &t.Bandwidth })
	case bgp.LS_TLV_UNIDIRECTIONAL_LINK_DELAY:
		return decode(tlv, func(t *bgp.LsTLVUnidirectionalLinkDelay) { te.Delay = time.Duration(t.Delay) * time.Microsecond })
	case bgp.LS_TLV_MIN_MAX_UNIDIRECTIONAL_LINK_DELAY:
		return decode(tlv, func(t *bgp.LsTLVMinMaxUnidirectionalLinkDelay) {
			te.MinDelay = time.Duration(t.MinDelay) * time.Microsecond
		})
	case bgp.LS_TLV_ADMIN_GROUP:
		return decode(tlv, func(t *bgp.LsTLVAdminGroup) { te.AdminGroup = &t.AdminGroup })
	case bgp.LS_TLV_EXTENDED_ADMIN_GROUP:
		// RFC 7308 section 2.3.1: the plain TLV decides the first 32 groups if it is there.
		return decode(tlv, func(t *bgp.LsTLVExtendedAdminGroup) {
			if te.AdminGroup == nil && len(t.Groups) > 0 {
				te.AdminGroup = &t.Groups[0]
			}
		})
	case bgp.LS_TLV_SRLG:
		return decode(tlv, func(t *bgp.LsTLVSrlg) { te.SRLGs = append(te.SRLGs, t.Srlgs...) })
	}
	return errUnused
}

// readASLA reads RFC 9294 section 2. Values for Flex-Algo alone do not apply to our paths.
func (a *Attribute) readASLA(value []byte) error {
	const rsvpOrSRPolicy = 0xc0
	if len(value) < 4 || len(value) < 4+int(value[0])+int(value[1]) {
		return errLength
	}
	standard, user := int(value[0]), int(value[1])
	if standard+user > 0 && (standard == 0 || value[4]&rsvpOrSRPolicy == 0) {
		return errUnused
	}
	te := a.Application
	err := eachTLV(value[4+standard+user:], func(kind uint16, tlv []byte) { _ = te.readTE(kind, tlv) })
	if err == nil {
		a.Application = te
	}
	return err
}

// readSRGB takes all ranges or none: without one of them, every later index would give a wrong label.
func (a *Attribute) readSRGB(tlv []byte) error {
	var t bgp.LsTLVSrCapabilities
	if err := t.DecodeFromBytes(tlv); err != nil {
		return err
	}
	var srgb []topology.LabelRange
	for _, r := range t.Ranges {
		first := r.FirstLabel.SID
		if r.Range == 0 || !usableLabel(first) || !usableLabel(first+r.Range-1) {
			return errors.New("an SRGB range is empty or has reserved labels")
		}
		srgb = append(srgb, topology.LabelRange{First: first, Last: first + r.Range - 1})
	}
	a.SRGB = srgb
	return nil
}

func (a *Attribute) setMSD(t *bgp.LsTLVNodeMSD) {
	for _, entry := range t.Entries {
		switch entry.Type {
		case msdMPLS:
			a.MSD = entry.Value
		case msdSRv6Encaps:
			a.SRv6MSD = entry.Value
		}
	}
}
