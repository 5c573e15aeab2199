package v1alpha1

import (
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
)

// LinkDirection is the values of one direction of a link. One that is absent is the link's.
type LinkDirection struct {
	// IGPMetric must be what the IGP uses.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=16777215
	IGPMetric int32 `json:"igpMetric,omitempty"`

	// TEMetric defaults to the link's teMetric, or else to this direction's igpMetric.
	// +kubebuilder:validation:Minimum=1
	TEMetric int32 `json:"teMetric,omitempty"`

	// Bandwidth is the bit/s that LSPs may book.
	// +kubebuilder:validation:XIntOrString
	// +kubebuilder:validation:MaxLength=32
	// +kubebuilder:validation:XValidation:rule="type(self) == int || !self.endsWith('m')",message="m is milli, not mega: write 100M, not 100m"
	Bandwidth *resource.Quantity `json:"bandwidth,omitempty"`

	// Delay is such as 1500us or 12ms.
	// +kubebuilder:validation:Type=string
	// +kubebuilder:validation:Pattern=`^([0-9]{1,9}([.][0-9]{1,9})?(s|ms|us|µs|ns)){1,2}$`
	Delay *metav1.Duration `json:"delay,omitempty"`

	// Affinities are the administrative groups. An empty list is none.
	// +optional
	// +listType=set
	// +kubebuilder:validation:MaxItems=32
	Affinities []Affinity `json:"affinities,omitzero"`

	// SRLGs are the shared risk link groups. An empty list is none.
	// +optional
	// +listType=set
	// +kubebuilder:validation:MaxItems=256
	SRLGs []Uint32 `json:"srlgs,omitzero"`
}
