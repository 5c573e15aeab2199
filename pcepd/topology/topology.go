// Package topology is the data of a network and of the constraints on a path.
//
// Its JSON names are those of the admin API, and a stored format too. Add
// fields; never rename or reuse one.
package topology

import (
	"net/netip"
	"time"
)

// Topology is a network with every default filled in.
type Topology struct {
	Nodes []Node `json:"nodes"`
	Links []Link `json:"links"`
}

// Node is a router.
type Node struct {
	Name     string     `json:"name"`
	RouterID netip.Addr `json:"routerID"`
	// NodeSID is an MPLS label, or 0. If the node has an SRGB, it is the label in that SRGB.
	NodeSID uint32 `json:"nodeSID,omitempty"`
	// Peer is the name of the router's PCCPeer, if that is not Name.
	Peer string `json:"peer,omitempty"`
	// LabelRange is what the router sets aside for a central controller.
	LabelRange LabelRange `json:"labelRange,omitzero"`
	Position   Position   `json:"position,omitzero"`
	// Overload forbids transit through the node.
	Overload bool `json:"overload,omitempty"`
	// Stale means that only a lost BGP-LS feed has announced the node.
	Stale bool `json:"stale,omitempty"`
	// Details may be nil. It is a pointer so that Node stays comparable.
	Details *NodeDetails `json:"details,omitempty"`
}

// LabelRange is the labels from First to Last. The zero value has none.
type LabelRange struct {
	First uint32 `json:"first"`
	Last  uint32 `json:"last"`
}

// Contains reports whether a label is in the range.
func (r LabelRange) Contains(label uint32) bool {
	return r.First != 0 && r.First <= label && label <= r.Last
}

// Position places a node in drawings, with Y upwards. The zero value is unknown.
type Position struct {
	X float64 `json:"x"`
	Y float64 `json:"y"`
}

// Link joins two nodes in both directions. Its values hold for both, unless it has a Reverse.
type Link struct {
	A         string `json:"a"`
	B         string `json:"b"`
	IGPMetric uint32 `json:"igpMetric"`
	TEMetric  uint32 `json:"teMetric"`
	// Delay is 0 if unknown.
	Delay time.Duration `json:"delay,omitempty"`
	// Bandwidth is the bit/s of each direction. Nil is unlimited.
	Bandwidth *uint64 `json:"bandwidth,omitempty"`
	// AAddress is A's interface, and ASID is A's label for its adjacency to B.
	AAddress netip.Addr `json:"aAddress,omitzero"`
	BAddress netip.Addr `json:"bAddress,omitzero"`
	ASID     uint32     `json:"aSID,omitempty"`
	BSID     uint32     `json:"bSID,omitempty"`
	// Affinities is a mask of administrative groups.
	Affinities uint32   `json:"affinities,omitempty"`
	SRLGs      []uint32 `json:"srlgs,omitempty"`
	// Reverse has all the values from B to A, if any of them differs.
	Reverse *Direction `json:"reverse,omitempty"`
	// ADetails and BDetails may be nil.
	ADetails *InterfaceDetails `json:"aDetails,omitempty"`
	BDetails *InterfaceDetails `json:"bDetails,omitempty"`
	// Stale means that only a lost BGP-LS feed has announced the link.
	Stale bool `json:"stale,omitempty"`
}

// Metric is what a path minimizes. The zero value is IGP.
type Metric string

// The metrics.
const (
	IGP   Metric = "IGP"
	TE    Metric = "TE"
	Delay Metric = "Delay"
	Hops  Metric = "Hops"
	// Labels is the number of SIDs, and then the IGP metric. Without SIDs it is Hops.
	Labels Metric = "Labels"
)

// Costs is a path's length by each metric.
type Costs struct {
	IGP   uint64        `json:"igp,omitempty"`
	TE    uint64        `json:"te,omitempty"`
	Delay time.Duration `json:"delay,omitempty"`
	Hops  uint64        `json:"hops,omitempty"`
}

// Constraints is what a path must keep to.
type Constraints struct {
	Metric Metric `json:"metric,omitempty"`
	// Bandwidth is in bit/s.
	Bandwidth uint64 `json:"bandwidth,omitempty"`
	// Max bounds each cost that is not 0.
	Max Costs `json:"max,omitzero"`
	// The affinity masks of RFC 3209 section 4.7.4.
	ExcludeAny uint32 `json:"excludeAny,omitempty"`
	IncludeAny uint32 `json:"includeAny,omitempty"`
	IncludeAll uint32 `json:"includeAll,omitempty"`

	ExcludeNodes []string `json:"excludeNodes,omitempty"`
	// ExcludeLinks excludes every link between each pair of nodes.
	ExcludeLinks [][2]string `json:"excludeLinks,omitempty"`
	ExcludeSRLGs []uint32    `json:"excludeSRLGs,omitempty"`

	// Waypoints are nodes that the path passes, in this order.
	Waypoints  []Waypoint `json:"waypoints,omitempty"`
	Protection Protection `json:"protection,omitempty"`
}
