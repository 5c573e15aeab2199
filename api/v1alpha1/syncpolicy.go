package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// SyncPolicy chooses the synchronization procedures of RFC 8232 that a PCE
// offers. A PCECluster or a PCCPeer refers to it by name.
//
// +kubebuilder:object:root=true
// +kubebuilder:resource:categories=pce
// +kubebuilder:printcolumn:name=Avoidance,type=boolean,JSONPath=`.spec.avoidance`
// +kubebuilder:printcolumn:name=Delta,type=boolean,JSONPath=`.spec.delta`
// +kubebuilder:printcolumn:name=Triggered,type=boolean,JSONPath=`.spec.triggeredInitialSync`
// +kubebuilder:printcolumn:name=Resync,type=boolean,JSONPath=`.spec.triggeredResync`
// +kubebuilder:printcolumn:name=Timeout,type=string,JSONPath=`.spec.stateTimeout`
// +kubebuilder:printcolumn:name=Age,type=date,JSONPath=`.metadata.creationTimestamp`
type SyncPolicy struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitempty"`

	// +kubebuilder:default={}
	// +optional
	Spec SyncPolicySpec `json:"spec,omitzero"`
}

// SyncPolicySpec is offered in the Open, so its flags apply from a router's next session.
// +kubebuilder:validation:XValidation:rule="!has(self.delta) || self.avoidance || !self.delta",message="delta needs avoidance: set delta to false as well",fieldPath=".delta"
// +kubebuilder:validation:XValidation:rule="!has(self.resyncInterval) || self.triggeredResync || !self.resyncInterval.matches('[1-9]')",message="resyncInterval needs triggeredResync",fieldPath=".resyncInterval"
type SyncPolicySpec struct {
	// Avoidance lets a router whose LSPs have not changed skip the sync (flag S).
	// +kubebuilder:default=true
	Avoidance *bool `json:"avoidance,omitempty"`

	// Delta lets a router send only the LSPs that changed (flag D). It needs avoidance.
	// +kubebuilder:default=true
	Delta *bool `json:"delta,omitempty"`

	// TriggeredInitialSync makes routers wait until the PCE asks for their LSPs (flag F).
	// +kubebuilder:default=true
	TriggeredInitialSync *bool `json:"triggeredInitialSync,omitempty"`

	// MaxConcurrentSyncs bounds the triggered syncs in flight, over all instances.
	// It counts only in the policy that the PCECluster names.
	// +kubebuilder:default=64
	// +kubebuilder:validation:Minimum=1
	MaxConcurrentSyncs int32 `json:"maxConcurrentSyncs,omitempty"`

	// TriggeredResync lets the PCE ask for LSPs again during a session (flag T).
	// +kubebuilder:default=true
	TriggeredResync *bool `json:"triggeredResync,omitempty"`

	// ResyncInterval is the time between audits of a router's LSPs; 0s is never.
	// +kubebuilder:default="0s"
	// +kubebuilder:validation:Type=string
	// +kubebuilder:validation:MaxLength=32
	// +kubebuilder:validation:XValidation:rule="self.matches('^([0-9]+([.][0-9]+)?(h|m|s|ms))+$') && (duration(self) == duration('0s') || duration(self) >= duration('1s'))",message="must be 0s, or a duration of at least 1s such as 90s, 10m or 24h"
	ResyncInterval *metav1.Duration `json:"resyncInterval,omitempty"`

	// StateTimeout is how long a router's LSPs are kept after its session ends.
	// +kubebuilder:default="10m"
	// +kubebuilder:validation:Type=string
	// +kubebuilder:validation:MaxLength=32
	// +kubebuilder:validation:XValidation:rule="self.matches('^([0-9]+([.][0-9]+)?(h|m|s|ms))+$') && duration(self) >= duration('1s')",message="must be a duration of at least 1s, such as 90s, 10m or 24h"
	StateTimeout *metav1.Duration `json:"stateTimeout,omitempty"`

	// MaxLSPs bounds the LSPs of each router.
	// +kubebuilder:default=200000
	// +kubebuilder:validation:Minimum=1
	MaxLSPs int32 `json:"maxLSPs,omitempty"`

	// LabelSync is the most economical form of label synchronization to offer.
	// +kubebuilder:default=Disabled
	// +kubebuilder:validation:Enum=Disabled;Full;Avoidance;Delta
	LabelSync string `json:"labelSync,omitempty"`

	// LabelCodePoints replaces numbers that the label synchronization draft leaves open.
	LabelCodePoints *LabelCodePoints `json:"labelCodePoints,omitempty"`
}

// LabelCodePoints must be the same on the router.
// +kubebuilder:validation:XValidation:rule="self.labelClass != self.fecClass && self.capabilityTLV != self.versionTLV",message="the two classes must differ, and the two TLVs too"
type LabelCodePoints struct {
	// Message is the type of PCLabelUpd.
	// +kubebuilder:default=252
	// +kubebuilder:validation:Minimum=14
	// +kubebuilder:validation:Maximum=255
	Message int32 `json:"message,omitempty"`
	// LabelClass is the class of the LABEL object.
	// +kubebuilder:default=248
	// +kubebuilder:validation:Minimum=41
	// +kubebuilder:validation:Maximum=255
	LabelClass int32 `json:"labelClass,omitempty"`
	// FECClass is the class of the FEC object.
	// +kubebuilder:default=249
	// +kubebuilder:validation:Minimum=41
	// +kubebuilder:validation:Maximum=255
	FECClass int32 `json:"fecClass,omitempty"`
	// CapabilityTLV is the type of the PCECC capability TLV.
	// +kubebuilder:default=65520
	// +kubebuilder:validation:Minimum=72
	// +kubebuilder:validation:Maximum=65535
	CapabilityTLV int32 `json:"capabilityTLV,omitempty"`
	// VersionTLV is the type of the LABEL-DB-VERSION TLV.
	// +kubebuilder:default=65521
	// +kubebuilder:validation:Minimum=72
	// +kubebuilder:validation:Maximum=65535
	VersionTLV int32 `json:"versionTLV,omitempty"`
	// ErrorType is the Error-Type of label synchronization errors.
	// +kubebuilder:default=252
	// +kubebuilder:validation:Minimum=26
	// +kubebuilder:validation:Maximum=255
	ErrorType int32 `json:"errorType,omitempty"`
}

// SyncPolicyList is a list of SyncPolicies.
// +kubebuilder:object:root=true
type SyncPolicyList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`
	Items           []SyncPolicy `json:"items"`
}
