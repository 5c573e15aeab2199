package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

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
