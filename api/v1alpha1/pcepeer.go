package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// PCEPeer declares the PCE of another site, with which a PCECluster synchronizes
// LSP state. That PCE must declare this one too.
//
// +kubebuilder:object:root=true
// +kubebuilder:resource:categories=pce
// +kubebuilder:subresource:status
// +kubebuilder:selectablefield:JSONPath=`.spec.cluster`
// +kubebuilder:printcolumn:name=Cluster,type=string,JSONPath=`.spec.cluster`,priority=1
// +kubebuilder:printcolumn:name=Session,type=string,JSONPath=`.status.session`
// +kubebuilder:printcolumn:name=Instance,type=string,JSONPath=`.status.instance`
// +kubebuilder:printcolumn:name=Sync,type=string,JSONPath=`.status.lastSync.mode`
// +kubebuilder:printcolumn:name=Reports,type=integer,JSONPath=`.status.lastSync.reports`
// +kubebuilder:printcolumn:name=Routers,type=integer,JSONPath=`.status.routers`
// +kubebuilder:printcolumn:name=LSPs,type=integer,JSONPath=`.status.lspCount`
// +kubebuilder:printcolumn:name=Address,type=string,JSONPath=`.spec.address`,priority=1
// +kubebuilder:printcolumn:name=Reason,type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].reason`,priority=1
// +kubebuilder:printcolumn:name=Age,type=date,JSONPath=`.metadata.creationTimestamp`
type PCEPeer struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitempty"`

	Spec PCEPeerSpec `json:"spec"`
	// +optional
	Status PCEPeerStatus `json:"status,omitzero"`
}

// PCEPeerSpec identifies another PCE, and says how to reach it.
type PCEPeerSpec struct {
	// Cluster is the PCECluster at this site.
	Cluster ObjectName `json:"cluster"`

	// SpeakerEntityID is the identifier in the other PCE's Open. Write one that is
	// not printable as "id:" and its percent-encoding.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=768
	// +kubebuilder:validation:XValidation:rule="self.startsWith('id:') ? self.matches('^id:([^%]|%[0-9A-Fa-f]{2}){1,255}$') : size(bytes(self)) <= 255",message="must be at most 255 bytes, percent-encoded if it starts with id:"
	SpeakerEntityID string `json:"speakerEntityID"`

	// Address is where the other PCE takes sessions: an IP address or a DNS name.
	// +kubebuilder:validation:MaxLength=253
	// +kubebuilder:validation:XValidation:rule="isIP(self) || self.matches('^([A-Za-z0-9][-A-Za-z0-9]*[.])*[A-Za-z][-A-Za-z0-9]*[.]?$')",message="must be an address or a DNS name, without a port"
	Address string `json:"address"`

	// Port is its PCEP port.
	// +kubebuilder:default=4189
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=65535
	Port int32 `json:"port,omitempty"`

	// SourceAddresses are the addresses or prefixes that it may connect from. Without any, it may from all.
	// +kubebuilder:validation:MaxItems=64
	// +kubebuilder:validation:items:MaxLength=49
	// +kubebuilder:validation:items:XValidation:rule="isIP(self) || isCIDR(self)",message="must be an address or a prefix, such as 192.0.2.1 or 2001:db8::/64"
	SourceAddresses []string `json:"sourceAddresses,omitempty"`

	// Priority is the other PCE's computation priority. This cluster's is in that
	// PCE's PCEPeer. The higher one computes disjoint groups for both.
	Priority int32 `json:"priority,omitempty"`

	// SyncPolicy overrides the cluster's. Its avoidance, delta and maxLSPs apply.
	SyncPolicy ObjectName `json:"syncPolicy,omitempty"`

	// StateTimeout is how long the other PCE's routers are kept without a session.
	// With 0s they are kept for as long as this PCEPeer exists, so that a partition frees no bandwidth.
	// +kubebuilder:validation:Type=string
	// +kubebuilder:validation:MaxLength=32
	// +kubebuilder:validation:XValidation:rule="self.matches('^([0-9]+([.][0-9]+)?(h|m|s|ms))+$') && (duration(self) == duration('0s') || duration(self) >= duration('1s'))",message="must be 0s, or a duration of at least 1s such as 90s, 10m or 24h"
	// +optional
	StateTimeout metav1.Duration `json:"stateTimeout,omitzero"`

	// Authentication is the proof that the other PCE must give. While it cannot be checked, there is no session.
	// +optional
	Authentication Authentication `json:"authentication,omitzero"`

	// CodePoints numbers what the draft leaves unassigned.
	CodePoints *StateSyncCodePoints `json:"codePoints,omitempty"`
}

// StateSyncCodePoints must be the same at both sites. They are from the experimental ranges.
// +kubebuilder:validation:XValidation:rule="self.capabilityTLV != self.originalVersionTLV && self.capabilityTLV != self.routerTLV && self.originalVersionTLV != self.routerTLV",message="the three TLVs must differ"
type StateSyncCodePoints struct {
	// CapabilityTLV marks the Open of a state-sync session.
	// +kubebuilder:default=65524
	CapabilityTLV ExperimentalTLV `json:"capabilityTLV,omitempty"`
	// OriginalVersionTLV is ORIGINAL-LSP-DB-VERSION.
	// +kubebuilder:default=65525
	OriginalVersionTLV ExperimentalTLV `json:"originalVersionTLV,omitempty"`
	// RouterTLV has the status of a router's session.
	// +kubebuilder:default=65526
	RouterTLV ExperimentalTLV `json:"routerTLV,omitempty"`
	// RouterMessage is the type of the message that carries it.
	// +kubebuilder:default=253
	// +kubebuilder:validation:Minimum=252
	// +kubebuilder:validation:Maximum=255
	RouterMessage int32 `json:"routerMessage,omitempty"`
	// ErrorType is the Error-Type for a message that names no router.
	// +kubebuilder:default=253
	// +kubebuilder:validation:Minimum=252
	// +kubebuilder:validation:Maximum=255
	ErrorType int32 `json:"errorType,omitempty"`
}

// ExperimentalTLV is a TLV type that RFC 8356 sets aside.
// +kubebuilder:validation:Minimum=65504
// +kubebuilder:validation:Maximum=65535
type ExperimentalTLV int32

// PCEPeerStatus is what the cluster has committed about the state-sync session.
type PCEPeerStatus struct {
	// ObservedGeneration is the generation that this status describes.
	ObservedGeneration int64 `json:"observedGeneration,omitempty"`

	// Conditions are Accepted and Ready.
	// +listType=map
	// +listMapKey=type
	Conditions []metav1.Condition `json:"conditions,omitempty"`

	// Session is Up or Down.
	Session string `json:"session,omitempty"`

	// Since is when the session came up or ended.
	Since *metav1.Time `json:"since,omitempty"`

	// Instance is the pod that has the session, dials for it, or was the last to.
	Instance string `json:"instance,omitempty"`

	// TLS is true if the session uses PCEPS.
	TLS bool `json:"tls,omitempty"`

	// Routers counts the routers that the other PCE has reported.
	// +optional
	Routers int32 `json:"routers"`

	// LSPCount counts their LSPs.
	// +optional
	LSPCount int32 `json:"lspCount"`

	// LastSync is the latest synchronization that this cluster received.
	LastSync *Sync `json:"lastSync,omitempty"`

	// LastSent is the latest one that it sent.
	LastSent *Sync `json:"lastSent,omitempty"`

	// Computes is true while the other PCE computes disjoint groups for both.
	Computes bool `json:"computes,omitempty"`

	// LastError is the latest session error or refusal.
	LastError *PeerError `json:"lastError,omitempty"`
}

// PCEPeerList is a list of PCEPeers.
// +kubebuilder:object:root=true
type PCEPeerList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`
	Items           []PCEPeer `json:"items"`
}
