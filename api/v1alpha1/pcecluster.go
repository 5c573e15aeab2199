package v1alpha1

import (
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
)

// PCECluster is one logical stateful PCE: interchangeable pods behind a Service
// of the same name, which share an LSP database in etcd.
//
// +kubebuilder:object:root=true
// +kubebuilder:resource:shortName=pcec,categories=pce
// +kubebuilder:subresource:status
// +kubebuilder:subresource:scale:specpath=.spec.replicas,statuspath=.status.replicas,selectorpath=.status.selector
// +kubebuilder:printcolumn:name=Ready,type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].status`
// +kubebuilder:printcolumn:name=Instances,type=integer,JSONPath=`.status.readyReplicas`
// +kubebuilder:printcolumn:name=Etcd,type=string,JSONPath=`.status.conditions[?(@.type=="EtcdHealthy")].reason`
// +kubebuilder:printcolumn:name=Sessions,type=integer,JSONPath=`.status.sessions`
// +kubebuilder:printcolumn:name=LSPs,type=integer,JSONPath=`.status.lspCount`
// +kubebuilder:printcolumn:name=Address,type=string,JSONPath=`.status.address`
// +kubebuilder:printcolumn:name=Image,type=string,JSONPath=`.status.image`,priority=1
// +kubebuilder:printcolumn:name=Age,type=date,JSONPath=`.metadata.creationTimestamp`
// +kubebuilder:validation:XValidation:rule="self.metadata.name.matches('^[a-z]([-a-z0-9]{0,38}[a-z0-9])?$')",message="metadata.name also names a Service: use at most 40 of a-z, 0-9 and '-', starting with a letter"
// +kubebuilder:validation:XValidation:rule="!self.metadata.name.endsWith('-etcd')",message="metadata.name must not end in -etcd, which is kept for a cluster's etcd"
type PCECluster struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitempty"`

	// +kubebuilder:default={}
	// +optional
	Spec PCEClusterSpec `json:"spec,omitzero"`
	// +optional
	Status PCEClusterStatus `json:"status,omitzero"`
}

// PCEClusterSpec describes a PCE. Every field is optional.
type PCEClusterSpec struct {
	// Replicas is the number of PCE pods. All of them take sessions.
	// +kubebuilder:default=2
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=64
	Replicas *int32 `json:"replicas,omitempty"`

	// SpeakerEntityID names the PCE to routers (RFC 8232). By default one is
	// chosen once and kept with the LSP database.
	// +kubebuilder:validation:MaxLength=255
	// +kubebuilder:validation:XValidation:rule="size(bytes(self)) <= 255",message="must be at most 255 bytes"
	SpeakerEntityID string `json:"speakerEntityID,omitempty"`

	// SyncPolicy applies to routers whose PCCPeer names none. Without it, a
	// SyncPolicy's defaults apply.
	SyncPolicy ObjectName `json:"syncPolicy,omitempty"`

	// Admission lets in only routers that a PCCPeer declares, or any router.
	// +kubebuilder:default=Declared
	Admission Admission `json:"admission,omitempty"`

	// Timers are those that the PCE's Open proposes.
	// +kubebuilder:default={}
	// +optional
	Timers Timers `json:"timers,omitzero"`

	// Paths is how the PCE treats the LSPs that it controls.
	// +optional
	Paths Paths `json:"paths,omitzero"`

	// TLS turns on PCEPS (RFC 8253).
	TLS *TLS `json:"tls,omitempty"`

	// Service is the routers' way in.
	// +kubebuilder:default={}
	// +optional
	Service Service `json:"service,omitzero"`

	// Relay puts managed relays behind the Service. Routers then keep their
	// sessions while PCE pods are replaced, with or without RFC 8232.
	Relay *Relay `json:"relay,omitempty"`

	// TrustedProxies are the addresses or prefixes of other relays, and of load
	// balancers, that may name a router's address in a PROXY protocol v2 header.
	// +kubebuilder:validation:MaxItems=256
	// +kubebuilder:validation:items:MaxLength=49
	// +kubebuilder:validation:items:XValidation:rule="isIP(self) || isCIDR(self)",message="must be an address or a prefix, such as 192.0.2.65 or 192.0.2.64/28"
	TrustedProxies []string `json:"trustedProxies,omitempty"`

	// HostNetwork makes each pod listen on its node's addresses, where TCP-MD5
	// works. It needs a node for each pod, and the privileged Pod Security level.
	HostNetwork bool `json:"hostNetwork,omitempty"`

	// Image runs pcepd. Without it, pods take the operator's own image whenever
	// a change to this spec replaces them.
	// +kubebuilder:validation:MaxLength=512
	// +kubebuilder:validation:Pattern=`^\S+$`
	Image string `json:"image,omitempty"`

	// LogLevel is the least severe level that pcepd logs; info by default.
	// +kubebuilder:validation:Enum=debug;info;warn;error
	LogLevel string `json:"logLevel,omitempty"`

	// Pod adjusts the PCE pods.
	// +optional
	Pod PodSettings `json:"pod,omitzero"`

	// Etcd holds the LSP database. The operator manages one unless external is given.
	// +kubebuilder:default={}
	// +optional
	Etcd Etcd `json:"etcd,omitzero"`
}

// Admission says which routers get in.
// +kubebuilder:validation:Enum=Declared;Any
type Admission string

// The kinds of admission.
const (
	AdmitDeclared Admission = "Declared"
	AdmitAny      Admission = "Any"
)

// Timers are a session's timers (RFC 5440 section 7.3).
// +kubebuilder:validation:XValidation:rule="!has(self.deadTimerSeconds) || (self.keepaliveSeconds == 0 ? self.deadTimerSeconds == 0 : self.deadTimerSeconds > self.keepaliveSeconds)",message="deadTimerSeconds must exceed keepaliveSeconds, or both must be 0"
type Timers struct {
	// KeepaliveSeconds is the longest that the PCE stays silent; 0 sends no Keepalives.
	// +kubebuilder:default=30
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=254
	KeepaliveSeconds *int32 `json:"keepaliveSeconds,omitempty"`

	// DeadTimerSeconds is the silence after which a router may give the PCE up.
	// By default it is four keepalives, and at most 255.
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=255
	DeadTimerSeconds *int32 `json:"deadTimerSeconds,omitempty"`
}

// Paths is how a PCECluster treats the LSPs that it controls.
type Paths struct {
	// OnNoPath is what happens to an LSP when no path meets its constraints. Keep
	// leaves it where it is. Withdraw sends an empty ERO, so that the router falls
	// back to its next candidate path.
	// +kubebuilder:default=Keep
	// +kubebuilder:validation:Enum=Keep;Withdraw
	OnNoPath string `json:"onNoPath,omitempty"`
}

// TLS configures PCEPS, with certificates on both sides.
type TLS struct {
	// Mode Strict refuses routers that do not start TLS; Optional serves both kinds.
	// +kubebuilder:default=Strict
	// +kubebuilder:validation:Enum=Strict;Optional
	Mode string `json:"mode,omitempty"`

	// SecretName holds tls.crt and tls.key for the PCE, and ca.crt to verify
	// routers. Changes take effect without a restart.
	SecretName ObjectName `json:"secretName"`
}

// Service configures the Service for PCEP, on port 4189.
// +kubebuilder:validation:XValidation:rule="!has(self.nodePort) || self.type != 'ClusterIP'",message="nodePort needs type NodePort or LoadBalancer"
// +kubebuilder:validation:XValidation:rule="self.type == 'LoadBalancer' || !(has(self.loadBalancerClass) || has(self.loadBalancerSourceRanges))",message="loadBalancerClass and loadBalancerSourceRanges need type LoadBalancer"
type Service struct {
	// Type is the Service's type. NodePort and LoadBalancer get
	// externalTrafficPolicy Local, which keeps the routers' addresses.
	// +kubebuilder:default=LoadBalancer
	// +kubebuilder:validation:Enum=ClusterIP;NodePort;LoadBalancer
	Type corev1.ServiceType `json:"type,omitempty"`

	// Annotations are added to the Service, for instance to choose its address.
	Annotations map[string]string `json:"annotations,omitempty"`

	// Labels are added to the Service.
	Labels map[string]string `json:"labels,omitempty"`

	// NodePort fixes the port on the nodes.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=65535
	NodePort int32 `json:"nodePort,omitempty"`

	// LoadBalancerClass chooses the load balancer.
	LoadBalancerClass *string `json:"loadBalancerClass,omitempty"`

	// LoadBalancerSourceRanges are the only prefixes that the load balancer lets through.
	// +kubebuilder:validation:MaxItems=256
	// +kubebuilder:validation:items:MaxLength=49
	// +kubebuilder:validation:items:XValidation:rule="isCIDR(self)",message="must be a prefix, such as 192.0.2.0/24"
	LoadBalancerSourceRanges []string `json:"loadBalancerSourceRanges,omitempty"`

	// IPFamilyPolicy is the Service's. By default it has every family that Kubernetes has.
	// +kubebuilder:default=PreferDualStack
	// +kubebuilder:validation:Enum=SingleStack;PreferDualStack;RequireDualStack
	IPFamilyPolicy corev1.IPFamilyPolicy `json:"ipFamilyPolicy,omitempty"`

	// IPFamilies chooses and orders the Service's families.
	// +kubebuilder:validation:MaxItems=2
	// +kubebuilder:validation:items:Enum=IPv4;IPv6
	IPFamilies []corev1.IPFamily `json:"ipFamilies,omitempty"`
}

// PCEClusterList is a list of PCEClusters.
// +kubebuilder:object:root=true
type PCEClusterList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`
	Items           []PCECluster `json:"items"`
}
