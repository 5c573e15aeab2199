package v1alpha1

import corev1 "k8s.io/api/core/v1"

// Relay describes managed relays: pcerelay pods that stand behind the cluster's
// Service, and hold the routers' sessions while PCE pods are replaced.
type Relay struct {
	// Replicas is the number of relay pods. With 0, routers reach the PCE pods directly.
	// +kubebuilder:default=2
	// +kubebuilder:validation:Minimum=0
	// +kubebuilder:validation:Maximum=64
	Replicas *int32 `json:"replicas,omitempty"`

	// HoldSeconds is how long a router's session lasts without any PCE pod.
	// +kubebuilder:default=30
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=3600
	HoldSeconds int32 `json:"holdSeconds,omitempty"`

	// Image runs pcerelay. Without it, relays take the operator's own image
	// whenever a change to these settings replaces them.
	// +kubebuilder:validation:MaxLength=512
	// +kubebuilder:validation:Pattern=`^\S+$`
	Image string `json:"image,omitempty"`

	// Pod adjusts the relay pods.
	// +optional
	Pod RelayPod `json:"pod,omitzero"`
}

// RelayPod is PodSettings without affinity, a third copy of whose schema would make the CRD too large.
type RelayPod struct {
	// Labels are added to the pods. The operator's own labels win.
	Labels map[string]string `json:"labels,omitempty"`

	// Annotations are added to the pods, for instance to attach Multus networks.
	Annotations map[string]string `json:"annotations,omitempty"`

	// Resources replaces the default requests of 100m CPU and 128Mi of memory.
	Resources *corev1.ResourceRequirements `json:"resources,omitempty"`

	// NodeSelector is the pods' nodeSelector.
	NodeSelector map[string]string `json:"nodeSelector,omitempty"`

	// Tolerations are the pods' tolerations.
	Tolerations []corev1.Toleration `json:"tolerations,omitempty"`

	// TopologySpreadConstraints replaces the default, which spreads the pods over
	// nodes and zones as far as it can.
	TopologySpreadConstraints []corev1.TopologySpreadConstraint `json:"topologySpreadConstraints,omitempty"`

	// PriorityClassName is the pods' priority class.
	PriorityClassName string `json:"priorityClassName,omitempty"`

	// SecurityContext replaces the default, which meets the restricted Pod
	// Security level as user and group 65532, or on OpenShift as those that it assigns.
	SecurityContext *corev1.PodSecurityContext `json:"securityContext,omitempty"`

	// ImagePullPolicy applies to every container.
	// +kubebuilder:validation:Enum=Always;IfNotPresent;Never
	ImagePullPolicy corev1.PullPolicy `json:"imagePullPolicy,omitempty"`

	// ImagePullSecrets are the pods' registry credentials.
	ImagePullSecrets []corev1.LocalObjectReference `json:"imagePullSecrets,omitempty"`
}

// RelayStatus is what the operator last saw of the managed relays.
type RelayStatus struct {
	// Replicas counts the relay pods.
	// +optional
	Replicas int32 `json:"replicas"`

	// ReadyReplicas counts the relay pods that take sessions.
	// +optional
	ReadyReplicas int32 `json:"readyReplicas"`
}
