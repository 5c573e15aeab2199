package v1alpha1

import (
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
)

// LSPIntent is an LSP that the PCE creates on a router (RFC 8281), keeps on its
// best path, and deletes with the resource.
//
// +kubebuilder:object:root=true
// +kubebuilder:subresource:status
// +kubebuilder:resource:categories=pce
// +kubebuilder:selectablefield:JSONPath=`.spec.cluster`
// +kubebuilder:printcolumn:name=From,type=string,JSONPath=`.spec.from`
// +kubebuilder:printcolumn:name=To,type=string,JSONPath=`.spec.to`
// +kubebuilder:printcolumn:name=Type,type=string,JSONPath=`.spec.setupType`
// +kubebuilder:printcolumn:name=Ready,type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].status`
// +kubebuilder:printcolumn:name=Reason,type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].reason`
// +kubebuilder:printcolumn:name=State,type=string,JSONPath=`.status.state`
// +kubebuilder:printcolumn:name=Path,type=string,JSONPath=`.status.reportedPath`
// +kubebuilder:printcolumn:name=Age,type=date,JSONPath=`.metadata.creationTimestamp`
type LSPIntent struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitempty"`

	Spec LSPIntentSpec `json:"spec"`
	// +optional
	Status LSPIntentStatus `json:"status,omitzero"`
}

// LSPIntentSpec describes the LSP. A change of from, to, setupType or color replaces it with a new one.
// +kubebuilder:validation:XValidation:rule="self.from != self.to",message="from and to must differ",fieldPath=".to"
// +kubebuilder:validation:XValidation:rule="!has(self.color) || self.setupType in ['SR', 'SRv6']",message="color needs setupType SR or SRv6",fieldPath=".color"
// +kubebuilder:validation:XValidation:rule="!has(self.explicit) || !has(self.explicit.labels) || self.setupType == 'SR' && !has(self.constraints)",message="explicit labels need setupType SR, and take no constraints",fieldPath=".explicit"
// +kubebuilder:validation:XValidation:rule="!has(self.explicit) || !has(self.constraints) || !has(self.constraints.waypoints)",message="an explicit path takes no waypoints",fieldPath=".explicit"
// +kubebuilder:validation:XValidation:rule="!has(self.constraints) || !has(self.constraints.protection) || self.setupType in ['SR', 'SRv6']",message="protection needs setupType SR or SRv6",fieldPath=".constraints"
type LSPIntentSpec struct {
	// Cluster is the PCECluster that makes the LSP.
	// +kubebuilder:validation:XValidation:rule="self == oldSelf",message="cannot be changed"
	Cluster ObjectName `json:"cluster"`

	// From is the head end, a node of the topology.
	From NodeName `json:"from"`
	// To is the tail end.
	To NodeName `json:"to"`

	// SetupType is SR for SR-MPLS, SRv6, RSVP, or PCECC for labels that the PCE sends to every router of the path.
	// +kubebuilder:default=SR
	// +kubebuilder:validation:Enum=SR;SRv6;RSVP;PCECC
	SetupType string `json:"setupType,omitempty"`

	// Color is the SR Policy's colour.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=4294967295
	Color int64 `json:"color,omitempty"`

	// Explicit gives the path. Without it, the path is computed.
	Explicit *ExplicitPath `json:"explicit,omitempty"`

	// Constraints are what the path must keep to.
	Constraints *Constraints `json:"constraints,omitempty"`

	// Disjoint keeps the path apart from those of other LSPIntents.
	Disjoint *Disjoint `json:"disjoint,omitempty"`
}

// ExplicitPath is a path as nodes or as labels.
// +kubebuilder:validation:XValidation:rule="has(self.nodes) != has(self.labels)",message="needs either nodes or labels"
type ExplicitPath struct {
	// Nodes are all nodes between from and to, in order. Those two may be left out.
	// +listType=set
	// +kubebuilder:validation:MinItems=1
	// +kubebuilder:validation:MaxItems=255
	Nodes []NodeName `json:"nodes,omitempty"`

	// Labels are sent to the router as they are, topmost first.
	// +listType=atomic
	// +kubebuilder:validation:MinItems=1
	// +kubebuilder:validation:MaxItems=255
	Labels []Label `json:"labels,omitempty"`
}

// Constraints narrow the paths to choose from.
type Constraints struct {
	// Metric is what the path minimizes. Labels is the number of SIDs, and then the IGP metric.
	// +kubebuilder:default=IGP
	// +kubebuilder:validation:Enum=IGP;TE;Delay;Hops;Labels
	Metric string `json:"metric,omitempty"`

	// Bandwidth is the bit/s that the LSP books on each link.
	// +kubebuilder:validation:XValidation:rule="type(self) == int ? self >= 0 : !self.startsWith('-')",message="must not be negative"
	// +kubebuilder:validation:XValidation:rule="type(self) == int || !self.endsWith('m')",message="m is milli, not mega: write 100M, not 100m"
	Bandwidth *resource.Quantity `json:"bandwidth,omitempty"`

	// MaxIGPMetric bounds the sum of IGP metrics.
	// +kubebuilder:validation:Minimum=1
	MaxIGPMetric int64 `json:"maxIGPMetric,omitempty"`
	// MaxTEMetric bounds the sum of TE metrics.
	// +kubebuilder:validation:Minimum=1
	MaxTEMetric int64 `json:"maxTEMetric,omitempty"`
	// MaxHops bounds the number of links.
	// +kubebuilder:validation:Minimum=1
	MaxHops int32 `json:"maxHops,omitempty"`
	// MaxDelay bounds the sum of delays, such as 20ms.
	// +kubebuilder:validation:Type=string
	// +kubebuilder:validation:Pattern=`^([0-9]{1,9}([.][0-9]{1,9})?(s|ms|us|µs|ns)){1,2}$`
	MaxDelay *metav1.Duration `json:"maxDelay,omitempty"`

	// ExcludeAny avoids links with any of these affinities.
	// +listType=set
	// +kubebuilder:validation:MaxItems=32
	ExcludeAny []Affinity `json:"excludeAny,omitempty"`
	// IncludeAny takes only links with at least one of these affinities.
	// +listType=set
	// +kubebuilder:validation:MaxItems=32
	IncludeAny []Affinity `json:"includeAny,omitempty"`
	// IncludeAll takes only links with all of these affinities.
	// +listType=set
	// +kubebuilder:validation:MaxItems=32
	IncludeAll []Affinity `json:"includeAll,omitempty"`

	// ExcludeNodes are nodes to avoid.
	// +listType=set
	// +kubebuilder:validation:MaxItems=1024
	ExcludeNodes []NodeName `json:"excludeNodes,omitempty"`
	// ExcludeLinks avoids all links between each pair of nodes.
	// +listType=atomic
	// +kubebuilder:validation:MaxItems=1024
	ExcludeLinks []NodePair `json:"excludeLinks,omitempty"`
	// ExcludeSRLGs are shared risk link groups to avoid.
	// +listType=set
	// +kubebuilder:validation:MaxItems=1024
	ExcludeSRLGs []Uint32 `json:"excludeSRLGs,omitempty"`

	// Waypoints are nodes that the path passes, in this order.
	// +listType=atomic
	// +kubebuilder:validation:MaxItems=64
	Waypoints []Waypoint `json:"waypoints,omitempty"`
	// Protection says whether SIDs must be ones that routers protect by fast reroute (RFC 9488).
	// +kubebuilder:validation:Enum=Mandatory;Preferred;UnprotectedPreferred;UnprotectedMandatory
	Protection string `json:"protection,omitempty"`
}

// NodePair is two neighbours.
type NodePair struct {
	// A is one of them.
	A NodeName `json:"a"`
	// B is the other.
	B NodeName `json:"b"`
}

// LSPIntentStatus compares what is wanted with what the router reports.
type LSPIntentStatus struct {
	// ObservedGeneration is the generation that the status describes.
	ObservedGeneration int64 `json:"observedGeneration,omitempty"`

	// Conditions has Ready, which says why the two paths differ.
	// +listType=map
	// +listMapKey=type
	Conditions []metav1.Condition `json:"conditions,omitempty"`

	// Peer is the head end's ID in the admin API.
	Peer string `json:"peer,omitempty"`
	// LSPName is the LSP's symbolic name on the router.
	LSPName string `json:"lspName,omitempty"`
	// PLSPID is the router's number for the LSP.
	PLSPID int32 `json:"plspID,omitempty"`
	// State is the LSP's operational state, as reported.
	State string `json:"state,omitempty"`

	// Nodes are those of the wanted path.
	// +listType=atomic
	Nodes []string `json:"nodes,omitempty"`
	// WantedPath is the hops or labels that the PCE wants.
	// +listType=atomic
	WantedPath []string `json:"wantedPath,omitempty"`
	// ReportedPath is the hops or labels that the router reports.
	// +listType=atomic
	ReportedPath []string `json:"reportedPath,omitempty"`
}

// LSPIntentList is a list of LSPIntents.
// +kubebuilder:object:root=true
type LSPIntentList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`
	Items           []LSPIntent `json:"items"`
}
