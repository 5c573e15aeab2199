package v1alpha1

import (
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
)

// Topology is a network, or a part of one. All Topologies of a cluster merge.
//
// +kubebuilder:object:root=true
// +kubebuilder:subresource:status
// +kubebuilder:resource:categories=pce
// +kubebuilder:selectablefield:JSONPath=`.spec.cluster`
// +kubebuilder:printcolumn:name=Cluster,type=string,JSONPath=`.spec.cluster`
// +kubebuilder:printcolumn:name=Nodes,type=integer,JSONPath=`.status.nodes`
// +kubebuilder:printcolumn:name=Links,type=integer,JSONPath=`.status.links`
// +kubebuilder:printcolumn:name=Accepted,type=string,JSONPath=`.status.conditions[?(@.type=="Accepted")].status`
// +kubebuilder:printcolumn:name=Age,type=date,JSONPath=`.metadata.creationTimestamp`
type Topology struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitempty"`

	Spec TopologySpec `json:"spec"`
	// +optional
	Status TopologyStatus `json:"status,omitzero"`
}

// TopologySpec is nodes and links. A link may end at a node of another Topology.
type TopologySpec struct {
	// Cluster is the PCECluster that computes on this topology.
	Cluster ObjectName `json:"cluster"`

	// Nodes are the routers. Two Topologies may both have a node, if they describe it alike.
	// +listType=map
	// +listMapKey=name
	// +kubebuilder:validation:MaxItems=50000
	Nodes []Node `json:"nodes,omitempty"`

	// Links each work in both directions. Two between the same nodes are parallel links.
	// +listType=atomic
	// +kubebuilder:validation:MaxItems=200000
	Links []Link `json:"links,omitempty"`
}

// NodeName names a node of the topology.
// +kubebuilder:validation:MaxLength=253
// +kubebuilder:validation:Pattern=`^[A-Za-z0-9]([-A-Za-z0-9._]*[A-Za-z0-9])?$`
type NodeName string

// Label is an MPLS label that is not reserved.
// +kubebuilder:validation:Minimum=16
// +kubebuilder:validation:Maximum=1048575
type Label int32

// Affinity is the number of a bit among the administrative groups; 0 is the lowest.
// +kubebuilder:validation:Minimum=0
// +kubebuilder:validation:Maximum=31
type Affinity int32

// Uint32 is a number of 32 bits.
// +kubebuilder:validation:Minimum=0
// +kubebuilder:validation:Maximum=4294967295
type Uint32 int64

// Node is a router.
type Node struct {
	// Name is also that of the router's PCCPeer, unless peer is set.
	Name NodeName `json:"name"`

	// RouterID is the IPv4 or IPv6 address that LSPs begin and end at.
	// +kubebuilder:validation:MaxLength=45
	RouterID string `json:"routerID"`

	// Addresses are the node's other addresses. LSPs may end at any of them.
	// +listType=set
	// +kubebuilder:validation:MaxItems=64
	// +kubebuilder:validation:items:MaxLength=45
	Addresses *[]string `json:"addresses,omitempty"` // a pointer, so that Node stays comparable

	// NodeSID is the label that reaches the node by the IGP: its SRGB's base plus its index.
	NodeSID Label `json:"nodeSID,omitempty"`

	// SRGB is the node's segment routing global block. It is needed only if blocks
	// differ between nodes, and then on every node that has a nodeSID.
	SRGB *LabelRange `json:"srgb,omitempty"`

	// EndSID is the node's SRv6 End SID.
	// +kubebuilder:validation:MaxLength=45
	EndSID string `json:"endSID,omitempty"`

	// SRv6MSD is the most SRv6 SIDs that the node can impose.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=255
	SRv6MSD int32 `json:"srv6MSD,omitempty"`

	// Peer is the router's PCCPeer.
	Peer ObjectName `json:"peer,omitempty"`

	// LabelRange is the labels that PCECC LSPs get on this router.
	// +kubebuilder:default={first:900000,last:999999}
	LabelRange *LabelRange `json:"labelRange,omitempty"`

	// Position places the node in drawings: "longitude,latitude", or any "x,y".
	// +kubebuilder:validation:MaxLength=48
	// +kubebuilder:validation:Pattern=`^-?[0-9]+([.][0-9]+)?, ?-?[0-9]+([.][0-9]+)?$`
	Position string `json:"position,omitempty"`
}

// LabelRange is the labels from first to last.
type LabelRange struct {
	// First is the lowest label.
	First Label `json:"first"`
	// Last is the highest label.
	Last Label `json:"last"`
}

// Link joins two nodes.
type Link struct {
	// A is one end.
	A NodeName `json:"a"`
	// B is the other end.
	B NodeName `json:"b"`

	// IGPMetric must be what the IGP uses, or SID lists will not take the paths computed.
	// +kubebuilder:default=10
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=16777215
	IGPMetric int32 `json:"igpMetric,omitempty"`

	// TEMetric defaults to igpMetric.
	// +kubebuilder:validation:Minimum=1
	TEMetric int32 `json:"teMetric,omitempty"`

	// Bandwidth is the bit/s that LSPs may book in each direction. Without it there is no limit.
	// +kubebuilder:validation:XIntOrString
	// +kubebuilder:validation:MaxLength=32
	// +kubebuilder:validation:XValidation:rule="type(self) == int || !self.endsWith('m')",message="m is milli, not mega: write 100M, not 100m"
	Bandwidth *resource.Quantity `json:"bandwidth,omitempty"`

	// Delay is one way, such as 1500us or 12ms. Paths that minimize or bound delay avoid links without one.
	// +kubebuilder:validation:Type=string
	// +kubebuilder:validation:Pattern=`^([0-9]{1,9}([.][0-9]{1,9})?(s|ms|us|µs|ns)){1,2}$`
	Delay *metav1.Duration `json:"delay,omitempty"`

	// AAddress is A's interface. Without addresses, hops are router IDs.
	// +kubebuilder:validation:MaxLength=45
	AAddress string `json:"aAddress,omitempty"`
	// BAddress is B's interface.
	// +kubebuilder:validation:MaxLength=45
	BAddress string `json:"bAddress,omitempty"`
	// AAddresses are the other addresses of A's interface.
	// +listType=set
	// +kubebuilder:validation:MaxItems=16
	// +kubebuilder:validation:items:MaxLength=45
	AAddresses []string `json:"aAddresses,omitempty"`
	// BAddresses are the other addresses of B's interface.
	// +listType=set
	// +kubebuilder:validation:MaxItems=16
	// +kubebuilder:validation:items:MaxLength=45
	BAddresses []string `json:"bAddresses,omitempty"`

	// ASID is A's adjacency SID towards B.
	ASID Label `json:"aSID,omitempty"`
	// BSID is B's adjacency SID towards A.
	BSID Label `json:"bSID,omitempty"`
	// AProtectedSID is A's adjacency SID with fast reroute.
	AProtectedSID Label `json:"aProtectedSID,omitempty"`
	// BProtectedSID is B's adjacency SID with fast reroute.
	BProtectedSID Label `json:"bProtectedSID,omitempty"`

	// AEndXSID is A's SRv6 End.X SID towards B.
	// +kubebuilder:validation:MaxLength=45
	AEndXSID string `json:"aEndXSID,omitempty"`
	// BEndXSID is B's SRv6 End.X SID towards A.
	// +kubebuilder:validation:MaxLength=45
	BEndXSID string `json:"bEndXSID,omitempty"`
	// AProtectedEndXSID is A's End.X SID with fast reroute.
	// +kubebuilder:validation:MaxLength=45
	AProtectedEndXSID string `json:"aProtectedEndXSID,omitempty"`
	// BProtectedEndXSID is B's End.X SID with fast reroute.
	// +kubebuilder:validation:MaxLength=45
	BProtectedEndXSID string `json:"bProtectedEndXSID,omitempty"`

	// Affinities are the link's administrative groups.
	// +listType=set
	// +kubebuilder:validation:MaxItems=32
	Affinities []Affinity `json:"affinities,omitempty"`

	// SRLGs are the link's shared risk link groups.
	// +listType=set
	// +kubebuilder:validation:MaxItems=256
	SRLGs []Uint32 `json:"srlgs,omitempty"`

	// Reverse has the values that differ in the direction from B to A.
	Reverse *LinkDirection `json:"reverse,omitempty"`
}

// TopologyStatus says whether the topology is in force.
type TopologyStatus struct {
	// ObservedGeneration is the generation that the status describes.
	ObservedGeneration int64 `json:"observedGeneration,omitempty"`

	// Conditions has Accepted. While it is false, the last good topology stays in force.
	// +listType=map
	// +listMapKey=type
	Conditions []metav1.Condition `json:"conditions,omitempty"`

	// Nodes counts this Topology's nodes.
	// +optional
	Nodes int32 `json:"nodes"`
	// Links counts this Topology's links.
	// +optional
	Links int32 `json:"links"`
}

// TopologyList is a list of Topologies.
// +kubebuilder:object:root=true
type TopologyList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`
	Items           []Topology `json:"items"`
}
