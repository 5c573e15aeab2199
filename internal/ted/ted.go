// Package ted is the traffic engineering database: the network that paths are
// computed on, whether it was declared or learned.
package ted

import (
	"net/netip"
	"time"

	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// NodeID names a node in every version of the TED that has it.
type NodeID uint64

// LinkID names one direction of a link in every version of the TED that has it.
// Plans store it: a declared link's is what format 1 called its key.
type LinkID uint64

// Node is a router.
type Node struct {
	ID   NodeID
	Name string
	// Alias is the declared name of a learned node, if that is not Name.
	Alias string
	// RouterID may be invalid for a learned node.
	RouterID netip.Addr
	// Addresses are its other addresses, but for those of its links.
	Addresses []netip.Addr
	// SRGB is the ranges that a SID index counts through (RFC 8402 section 2).
	SRGB       []topology.LabelRange
	PrefixSIDs []PrefixSID
	// EndSIDs are its SRv6 End SIDs.
	EndSIDs []SRv6SID
	// Locators are its SRv6 locators.
	Locators []netip.Prefix
	// MSD and SRv6MSD are the most SIDs that it can impose, or 0 if unknown.
	MSD, SRv6MSD uint8
	// Overload forbids transit through the node.
	Overload bool
	// Stale means that only a lost feed has told of it.
	Stale bool

	// Peer is the name of its PCCPeer, if that is not Name.
	Peer string
	// LabelRange is what it sets aside for a central controller.
	LabelRange topology.LabelRange
	Position   topology.Position
}

// PrefixSID is an SR-MPLS SID that leads to a prefix by the IGP.
type PrefixSID = topology.PrefixSID

// AdjacencySID is an MPLS label that only the link's own router understands.
type AdjacencySID struct {
	Label     uint32
	Protected bool
}

// SRv6SID is an End or End.X SID (RFC 8986).
type SRv6SID = topology.SRv6SID

// Link is one direction of an adjacency. A LAN is a link for each ordered pair of its routers.
type Link struct {
	ID LinkID
	// Reverse is the other direction.
	Reverse  LinkID
	From, To NodeID
	// Interface, unless it is 0, is the same for links that leave From by one interface, and so share their
	// bandwidth: those of a LAN, or a link as each of two IGP instances announces it.
	Interface LinkID
	// Local and Remote are the interface addresses at From and To.
	Local, Remote []netip.Addr
	// LocalID and RemoteID identify an unnumbered link's interfaces (RFC 3477).
	LocalID, RemoteID uint32
	// Areas has the Number of each Domain that has the link. A declared link has none.
	Areas []uint32

	IGPMetric, TEMetric uint32
	// Delay is 0 if unknown.
	Delay time.Duration
	// Bandwidth is the bit/s that LSPs may reserve. Nil is unlimited.
	Bandwidth  *uint64
	Affinities uint32
	SRLGs      []uint32

	AdjacencySIDs []AdjacencySID
	EndXSIDs      []SRv6SID
	// Stale means that only a lost feed has told of it.
	Stale bool
}
