package topology

import (
	"net/netip"
	"time"
)

// NodeDetails is what a node has beyond one address and one SID.
type NodeDetails struct {
	// Addresses are its other addresses, except those of its links.
	Addresses []netip.Addr `json:"addresses,omitempty"`
	// SRGB is the ranges that a SID index counts through (RFC 8402 section 2).
	SRGB []LabelRange `json:"srgb,omitempty"`
	// PrefixSIDs are its prefix SIDs other than NodeSID.
	PrefixSIDs []PrefixSID `json:"prefixSIDs,omitempty"`
	// EndSIDs are its SRv6 End SIDs.
	EndSIDs []SRv6SID `json:"endSIDs,omitempty"`
	// Locators are its SRv6 locators.
	Locators []netip.Prefix `json:"locators,omitempty"`
	// MSD and SRv6MSD are the most SIDs that it can impose, or 0 if unknown.
	MSD     uint8 `json:"msd,omitempty"`
	SRv6MSD uint8 `json:"srv6MSD,omitempty"`
}

// PrefixSID is an SR-MPLS SID that leads to a prefix by the IGP. Several nodes have an anycast one.
type PrefixSID struct {
	Prefix netip.Prefix `json:"prefix"`
	// Value is an index into the SRGB of the router that reads it, or with IsLabel the label itself.
	Value     uint32 `json:"value"`
	IsLabel   bool   `json:"isLabel,omitempty"`
	Algorithm uint8  `json:"algorithm,omitempty"`
}

// SRv6SID is an End or End.X SID (RFC 8986).
type SRv6SID struct {
	SID netip.Addr `json:"sid"`
	// Behavior is the code point of RFC 8986 section 10.2.
	Behavior  uint16 `json:"behavior,omitempty"`
	Algorithm uint8  `json:"algorithm,omitempty"`
	Protected bool   `json:"protected,omitempty"`
}

// InterfaceDetails is what one end of a link has beyond one address and one SID.
type InterfaceDetails struct {
	// Addresses are the interface's other addresses.
	Addresses []netip.Addr `json:"addresses,omitempty"`
	// ID identifies an unnumbered interface (RFC 3477).
	ID uint32 `json:"id,omitempty"`
	// ProtectedSID is an adjacency SID that the router protects by fast reroute, or 0.
	ProtectedSID uint32 `json:"protectedSID,omitempty"`
	// EndXSIDs are its SRv6 End.X SIDs.
	EndXSIDs []SRv6SID `json:"endXSIDs,omitempty"`
}

// Direction is the values of one direction of a link. The fields mean what Link's do.
type Direction struct {
	IGPMetric  uint32        `json:"igpMetric"`
	TEMetric   uint32        `json:"teMetric"`
	Delay      time.Duration `json:"delay,omitempty"`
	Bandwidth  *uint64       `json:"bandwidth,omitempty"`
	Affinities uint32        `json:"affinities,omitempty"`
	SRLGs      []uint32      `json:"srlgs,omitempty"`
}

// Directions returns a link's values from A to B, and from B to A.
func (l *Link) Directions() (forward, reverse Direction) {
	forward = Direction{l.IGPMetric, l.TEMetric, l.Delay, l.Bandwidth, l.Affinities, l.SRLGs}
	if l.Reverse != nil {
		return forward, *l.Reverse
	}
	return forward, forward
}
