package v1alpha1

import corev1 "k8s.io/api/core/v1"

// PodSettings adjusts the pods that the operator runs. A change replaces them one by one.
type PodSettings struct {
	// Labels are added to the pods. The operator's own labels win.
	Labels map[string]string `json:"labels,omitempty"`

	// Annotations are added to the pods, for instance to attach Multus networks.
	Annotations map[string]string `json:"annotations,omitempty"`

	// Resources replaces the default requests of 100m CPU and 128Mi of memory, or 512Mi for etcd.
	Resources *corev1.ResourceRequirements `json:"resources,omitempty"`

	// NodeSelector is the pods' nodeSelector.
	NodeSelector map[string]string `json:"nodeSelector,omitempty"`

	// Affinity is the pods' affinity.
	Affinity *corev1.Affinity `json:"affinity,omitempty"`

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
