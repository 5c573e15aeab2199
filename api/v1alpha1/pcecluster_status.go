package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// ConditionSpread means that no two etcd members of a PCECluster share a node, nor all of its PCE pods.
const ConditionSpread = "Spread"

// PCEClusterStatus is what the operator last saw of a PCE.
type PCEClusterStatus struct {
	// ObservedGeneration is the generation that this status describes.
	ObservedGeneration int64 `json:"observedGeneration,omitempty"`

	// Conditions are Ready, Accepted, EtcdHealthy, Spread and Progressing.
	// +listType=map
	// +listMapKey=type
	Conditions []metav1.Condition `json:"conditions,omitempty"`

	// Replicas counts the PCE pods.
	// +optional
	Replicas int32 `json:"replicas"`

	// ReadyReplicas counts the PCE pods that take sessions.
	// +optional
	ReadyReplicas int32 `json:"readyReplicas"`

	// Selector is the label selector of the PCE pods.
	Selector string `json:"selector,omitempty"`

	// Relay describes the managed relays, if the spec has any.
	Relay *RelayStatus `json:"relay,omitempty"`

	// Image is the one that new PCE pods run.
	Image string `json:"image,omitempty"`

	// Address is the load balancer's, or until there is one the Service's cluster IP.
	Address string `json:"address,omitempty"`

	// Sessions counts the routers whose session is up.
	// +optional
	Sessions int32 `json:"sessions"`

	// LSPCount counts the stored LSPs of all routers.
	// +optional
	LSPCount int64 `json:"lspCount"`

	// Refusals lists up to ten routers that were turned away in the last ten
	// minutes and have not connected since.
	// +listType=atomic
	Refusals []Refusal `json:"refusals,omitempty"`
}

// Refusal is a router that was turned away.
type Refusal struct {
	// ID is the SPEAKER-ENTITY-ID that the router gave, or else its address.
	ID string `json:"id"`
	// Address is where it connected from.
	Address string `json:"address"`
	// Reason says why it was refused.
	Reason string `json:"reason"`
	// Time is when it was last refused, to the minute.
	Time metav1.Time `json:"time"`
}
