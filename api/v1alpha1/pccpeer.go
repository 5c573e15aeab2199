package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// PCCPeer declares a router to a PCECluster, and shows its session.
//
// +kubebuilder:object:root=true
// +kubebuilder:resource:shortName=pcc,categories=pce
// +kubebuilder:subresource:status
// +kubebuilder:selectablefield:JSONPath=`.spec.cluster`
// +kubebuilder:printcolumn:name=Cluster,type=string,JSONPath=`.spec.cluster`,priority=1
// +kubebuilder:printcolumn:name=Session,type=string,JSONPath=`.status.session`
// +kubebuilder:printcolumn:name=Instance,type=string,JSONPath=`.status.instance`
// +kubebuilder:printcolumn:name=Sync,type=string,JSONPath=`.status.lastSync.mode`
// +kubebuilder:printcolumn:name=Reports,type=integer,JSONPath=`.status.lastSync.reports`
// +kubebuilder:printcolumn:name=LSPs,type=integer,JSONPath=`.status.lspCount`
// +kubebuilder:printcolumn:name=Version,type=string,JSONPath=`.status.dbVersion`
// +kubebuilder:printcolumn:name=Address,type=string,JSONPath=`.status.address`,priority=1
// +kubebuilder:printcolumn:name=Relay,type=string,JSONPath=`.status.relay.name`,priority=1
// +kubebuilder:printcolumn:name=Reason,type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].reason`,priority=1
// +kubebuilder:printcolumn:name=Age,type=date,JSONPath=`.metadata.creationTimestamp`
type PCCPeer struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitempty"`

	Spec PCCPeerSpec `json:"spec"`
	// +optional
	Status PCCPeerStatus `json:"status,omitzero"`
}

// Discovered reports whether p only mirrors a router that admission Any let in,
// and so declares nothing. Editing the spec, or removing DiscoveredLabel, ends that.
func (p *PCCPeer) Discovered() bool {
	return p.Labels[DiscoveredLabel] == "true" && p.Generation <= 1
}

// PCCPeerSpec identifies a router. All that it gives must match.
// +kubebuilder:validation:XValidation:rule="has(self.speakerEntityID) || has(self.addresses)",message="give speakerEntityID, addresses, or both"
// +kubebuilder:validation:XValidation:rule="has(self.addresses) || !has(self.authentication) || !has(self.authentication.md5KeySecretRef)",message="authentication.md5KeySecretRef needs addresses, because TCP chooses a key by address"
type PCCPeerSpec struct {
	// Cluster is the PCECluster that the router connects to.
	Cluster ObjectName `json:"cluster"`

	// SpeakerEntityID is the identifier in the router's Open (RFC 8232). Write
	// one that is not printable as "id:" and its percent-encoding.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=768
	// +kubebuilder:validation:XValidation:rule="self.startsWith('id:') ? self.matches('^id:([^%]|%[0-9A-Fa-f]{2}){1,255}$') : size(bytes(self)) <= 255",message="must be at most 255 bytes, percent-encoded if it starts with id:"
	SpeakerEntityID string `json:"speakerEntityID,omitempty"`

	// Addresses are the addresses or prefixes that the router connects from.
	// +kubebuilder:validation:MinItems=1
	// +kubebuilder:validation:MaxItems=64
	// +kubebuilder:validation:items:MaxLength=49
	// +kubebuilder:validation:items:XValidation:rule="isIP(self) || isCIDR(self)",message="must be an address or a prefix, such as 192.0.2.1 or 2001:db8::/64"
	Addresses []string `json:"addresses,omitempty"`

	// Priority orders triggered syncs: higher goes first.
	Priority int32 `json:"priority,omitempty"`

	// SyncPolicy overrides the cluster's.
	SyncPolicy ObjectName `json:"syncPolicy,omitempty"`

	// Profile says how colour is encoded towards the router. Auto goes by its Open.
	// +kubebuilder:default=Auto
	// +kubebuilder:validation:Enum=Auto;Standard;Cisco
	Profile string `json:"profile,omitempty"`

	// Authentication is the proof that the router must give. While it cannot be
	// checked, the router is refused.
	// +optional
	Authentication Authentication `json:"authentication,omitzero"`
}

// Authentication is how a router proves who it is.
type Authentication struct {
	// CertificateName must be a name in the router's certificate, which binds its
	// SPEAKER-ENTITY-ID to it (RFC 8232 section 10). It needs the cluster's tls.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=253
	CertificateName string `json:"certificateName,omitempty"`

	// MD5KeySecretRef holds a TCP-MD5 key (RFC 2385) of 1 to 80 bytes. It needs a
	// cluster with hostNetwork or a Multus network.
	MD5KeySecretRef *SecretKey `json:"md5KeySecretRef,omitempty"`
}

// SecretKey is one value of a Secret in the same namespace.
type SecretKey struct {
	// Name is the Secret's name.
	Name ObjectName `json:"name"`

	// Key is the key in the Secret's data.
	// +kubebuilder:default=key
	// +kubebuilder:validation:MaxLength=253
	// +kubebuilder:validation:Pattern=`^[-._a-zA-Z0-9]+$`
	Key string `json:"key,omitempty"`
}

// PCCPeerList is a list of PCCPeers.
// +kubebuilder:object:root=true
type PCCPeerList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`
	Items           []PCCPeer `json:"items"`
}
