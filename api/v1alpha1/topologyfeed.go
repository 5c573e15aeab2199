package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// TopologyFeed declares a BGP-LS speaker from which a PCECluster learns its topology.
//
// +kubebuilder:object:root=true
// +kubebuilder:resource:shortName=feed,categories=pce
// +kubebuilder:subresource:status
// +kubebuilder:selectablefield:JSONPath=`.spec.cluster`
// +kubebuilder:printcolumn:name=Cluster,type=string,JSONPath=`.spec.cluster`,priority=1
// +kubebuilder:printcolumn:name=Address,type=string,JSONPath=`.spec.address`
// +kubebuilder:printcolumn:name=State,type=string,JSONPath=`.status.state`
// +kubebuilder:printcolumn:name=Instance,type=string,JSONPath=`.status.instance`
// +kubebuilder:printcolumn:name=Nodes,type=integer,JSONPath=`.status.nodes`
// +kubebuilder:printcolumn:name=Links,type=integer,JSONPath=`.status.links`
// +kubebuilder:printcolumn:name=Prefixes,type=integer,JSONPath=`.status.prefixes`,priority=1
// +kubebuilder:printcolumn:name=Age,type=date,JSONPath=`.metadata.creationTimestamp`
type TopologyFeed struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitempty"`

	Spec TopologyFeedSpec `json:"spec"`
	// +optional
	Status TopologyFeedStatus `json:"status,omitzero"`
}

// ASN is an autonomous system number of up to four bytes.
// +kubebuilder:validation:Minimum=1
// +kubebuilder:validation:Maximum=4294967295
type ASN int64

// TopologyFeedSpec identifies a speaker.
type TopologyFeedSpec struct {
	// Cluster is the PCECluster that learns from the speaker.
	Cluster ObjectName `json:"cluster"`

	// Address is the speaker's IPv4 or IPv6 address.
	// +kubebuilder:validation:MaxLength=45
	// +kubebuilder:validation:XValidation:rule="isIP(self)",message="must be an address, such as 192.0.2.250"
	Address string `json:"address"`

	// ASN is the speaker's autonomous system.
	ASN ASN `json:"asn"`

	// LocalASN is the PCE's autonomous system. It defaults to asn.
	LocalASN ASN `json:"localASN,omitempty"`

	// Connect makes one instance dial the speaker. Otherwise the speaker connects to the PCE.
	Connect bool `json:"connect,omitempty"`

	// Port is the speaker's port, for connect.
	// +kubebuilder:default=179
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=65535
	Port int32 `json:"port,omitempty"`

	// StaleTimeout is how long what the speaker announced is used after its session ends.
	// +kubebuilder:default="10m"
	// +kubebuilder:validation:Type=string
	// +kubebuilder:validation:MaxLength=32
	// +kubebuilder:validation:XValidation:rule="self.matches('^([0-9]+([.][0-9]+)?(h|m|s|ms))+$') && duration(self) >= duration('1s')",message="must be a duration of at least 1s, such as 90s, 10m or 24h"
	StaleTimeout *metav1.Duration `json:"staleTimeout,omitempty"`

	// Authentication is the proof that the speaker must give. While it cannot be
	// checked, the speaker is refused.
	// +optional
	Authentication FeedAuthentication `json:"authentication,omitzero"`
}

// FeedAuthentication is how a speaker proves who it is.
type FeedAuthentication struct {
	// MD5KeySecretRef holds a TCP-MD5 key (RFC 2385) of 1 to 80 bytes. It needs a
	// cluster with hostNetwork or a Multus network.
	MD5KeySecretRef *SecretKey `json:"md5KeySecretRef,omitempty"`
}

// TopologyFeedStatus is the speaker's session, and what it has announced.
type TopologyFeedStatus struct {
	// ObservedGeneration is the generation that the status describes.
	ObservedGeneration int64 `json:"observedGeneration,omitempty"`

	// Conditions has Accepted, and Ready, which is true while the state is Up.
	// +listType=map
	// +listMapKey=type
	Conditions []metav1.Condition `json:"conditions,omitempty"`

	// State is Down, Syncing, Up or Stale. Stale means that the session is lost,
	// and what the speaker announced is still in use.
	State string `json:"state,omitempty"`
	// Instance is the pod that has the session.
	Instance string `json:"instance,omitempty"`
	// Since is when the session began or ended.
	Since *metav1.Time `json:"since,omitempty"`

	// Nodes counts the node NLRIs in use.
	// +optional
	Nodes int32 `json:"nodes"`
	// Links counts the link NLRIs in use: one for each direction of a link.
	// +optional
	Links int32 `json:"links"`
	// Prefixes counts the prefix and SRv6 SID NLRIs in use.
	// +optional
	Prefixes int32 `json:"prefixes"`
	// Damped counts the link NLRIs that are held back because they flap.
	Damped int32 `json:"damped,omitempty"`
	// Malformed counts the attributes, TLVs and NLRIs that the latest session dropped.
	Malformed int64 `json:"malformed,omitempty"`
}

// TopologyFeedList is a list of TopologyFeeds.
// +kubebuilder:object:root=true
type TopologyFeedList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`
	Items           []TopologyFeed `json:"items"`
}
