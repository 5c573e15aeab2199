package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// Maintenance takes nodes or links out of use. The PCE moves LSPs off them, and
// back once the window has ended or the resource is deleted.
//
// +kubebuilder:object:root=true
// +kubebuilder:resource:categories=pce
// +kubebuilder:subresource:status
// +kubebuilder:selectablefield:JSONPath=`.spec.cluster`
// +kubebuilder:printcolumn:name=Cluster,type=string,JSONPath=`.spec.cluster`,priority=1
// +kubebuilder:printcolumn:name=Drained,type=string,JSONPath=`.status.conditions[?(@.type=="Drained")].status`
// +kubebuilder:printcolumn:name=Reason,type=string,JSONPath=`.status.conditions[?(@.type=="Drained")].reason`
// +kubebuilder:printcolumn:name=Moved,type=integer,JSONPath=`.status.moved`
// +kubebuilder:printcolumn:name=Moving,type=integer,JSONPath=`.status.moving`
// +kubebuilder:printcolumn:name=Blocked,type=integer,JSONPath=`.status.blocked`
// +kubebuilder:printcolumn:name=Start,type=string,JSONPath=`.spec.start`,priority=1
// +kubebuilder:printcolumn:name=End,type=string,JSONPath=`.spec.end`,priority=1
// +kubebuilder:printcolumn:name=Age,type=date,JSONPath=`.metadata.creationTimestamp`
type Maintenance struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitempty"`

	Spec MaintenanceSpec `json:"spec"`
	// +optional
	Status MaintenanceStatus `json:"status,omitzero"`
}

// MaintenanceSpec says what is out of use, and when.
// +kubebuilder:validation:XValidation:rule="has(self.nodes) || has(self.links) || has(self.interfaces) || has(self.srlgs)",message="needs nodes, links, interfaces or srlgs"
// +kubebuilder:validation:XValidation:rule="!has(self.start) || !has(self.end) || self.start < self.end",message="must be after start",fieldPath=".end"
type MaintenanceSpec struct {
	// Cluster is the PCECluster that moves the LSPs.
	Cluster ObjectName `json:"cluster"`

	// Nodes are routers, with all their links.
	// +listType=set
	// +kubebuilder:validation:MinItems=1
	// +kubebuilder:validation:MaxItems=256
	Nodes []NodeName `json:"nodes,omitempty"`
	// Links are all links between each pair of nodes.
	// +listType=atomic
	// +kubebuilder:validation:MinItems=1
	// +kubebuilder:validation:MaxItems=256
	Links []NodePair `json:"links,omitempty"`
	// Interfaces names single links, each by the address of one of its ends.
	// +listType=set
	// +kubebuilder:validation:MinItems=1
	// +kubebuilder:validation:MaxItems=256
	// +kubebuilder:validation:items:MaxLength=45
	// +kubebuilder:validation:items:XValidation:rule="isIP(self)",message="must be an address, such as 192.0.2.1"
	Interfaces []string `json:"interfaces,omitempty"`
	// SRLGs are all links of these shared risk link groups.
	// +listType=set
	// +kubebuilder:validation:MinItems=1
	// +kubebuilder:validation:MaxItems=256
	SRLGs []Uint32 `json:"srlgs,omitempty"`

	// Start is when LSPs begin to leave, such as 2030-01-31T02:00:00Z. Without it they leave now.
	// +kubebuilder:validation:Type=string
	// +kubebuilder:validation:Format=date-time
	// +kubebuilder:validation:Pattern=`^[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}:[0-9]{2}(Z|[-+](0[0-9]|1[0-4]):[0-5][0-9])$`
	Start *metav1.Time `json:"start,omitempty"`
	// End is when LSPs return. Without it they return when the resource is deleted.
	// +kubebuilder:validation:Type=string
	// +kubebuilder:validation:Format=date-time
	// +kubebuilder:validation:Pattern=`^[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}:[0-9]{2}(Z|[-+](0[0-9]|1[0-4]):[0-5][0-9])$`
	End *metav1.Time `json:"end,omitempty"`

	// MovesPerSecond is the most LSPs that each head end is asked to move away in a second.
	// +kubebuilder:default=10
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=100
	MovesPerSecond int32 `json:"movesPerSecond,omitempty"`
}

// ConditionDrained means that a Maintenance is in force, and that no router reports an LSP on what it names.
const ConditionDrained = "Drained"

// MaintenanceStatus counts the LSPs that a Maintenance concerns.
type MaintenanceStatus struct {
	// ObservedGeneration is the generation that the status describes.
	ObservedGeneration int64 `json:"observedGeneration,omitempty"`

	// Conditions has Drained.
	// +listType=map
	// +listMapKey=type
	Conditions []metav1.Condition `json:"conditions,omitempty"`

	// Moved counts the LSPs that have left.
	// +optional
	Moved int32 `json:"moved"`
	// Moving counts the LSPs that have another path, and have yet to take it.
	// +optional
	Moving int32 `json:"moving"`
	// Blocked counts the LSPs that the PCE cannot move.
	// +optional
	Blocked int32 `json:"blocked"`

	// LSPs has the first 50: the blocked, then the moving, then the moved.
	// +listType=atomic
	LSPs []MaintenanceLSP `json:"lsps,omitempty"`
}

// MaintenanceLSP is an LSP that a Maintenance concerns.
type MaintenanceLSP struct {
	// Peer is the head end's ID in the admin API.
	Peer string `json:"peer"`
	// Name is the LSP's symbolic name.
	Name string `json:"name,omitempty"`
	// PLSPID is the router's number for the LSP.
	PLSPID int32 `json:"plspID,omitempty"`
	// State is Blocked, Moving or Moved.
	State string `json:"state"`
	// Message says why it is blocked.
	Message string `json:"message,omitempty"`
}

// MaintenanceList is a list of Maintenances.
// +kubebuilder:object:root=true
type MaintenanceList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`
	Items           []Maintenance `json:"items"`
}
