package v1alpha1

import (
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
)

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

// Waypoint is a node that a path must pass.
type Waypoint struct {
	// Node is its name.
	Node NodeName `json:"node"`
	// Strict makes it the next node after the waypoint before it, or after the head end.
	Strict bool `json:"strict,omitempty"`
}

// Disjoint keeps an LSPIntent's path apart from those of the others in its group.
type Disjoint struct {
	// Group is any name. At most 8 LSPIntents of a cluster may have the same one.
	Group ObjectName `json:"group"`
	// Type is what the paths must not share. Each type includes Link. Where members differ, all their types apply.
	// +kubebuilder:default=Link
	// +kubebuilder:validation:Enum=Link;Node;SRLG;NodeSRLG
	Type string `json:"type,omitempty"`
	// BestEffort lets paths share where they must, if every member has it. Otherwise a member gets no path instead.
	BestEffort bool `json:"bestEffort,omitempty"`
	// ShortestFirst gives this member its best path, and makes the others go round it.
	ShortestFirst bool `json:"shortestFirst,omitempty"`
}
