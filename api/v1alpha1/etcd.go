package v1alpha1

import "k8s.io/apimachinery/pkg/api/resource"

// WithdrawVersionsAnnotation on a PCECluster makes every router synchronize in
// full, once for each new value. It is for an etcd that was restored.
const WithdrawVersionsAnnotation = "pce-operator.io/withdraw-versions"

// Etcd says where the LSP database is.
// +kubebuilder:validation:XValidation:rule="!(has(self.managed) && has(self.external))",message="give managed or external, not both"
// +kubebuilder:validation:XValidation:rule="has(self.external) == has(oldSelf.external)",message="a cluster cannot move between managed and external etcd"
// +kubebuilder:validation:XValidation:rule="self.?managed.?replicas.orValue(3) == oldSelf.?managed.?replicas.orValue(3)",message="managed.replicas cannot change"
// +kubebuilder:validation:XValidation:rule="has(self.managed) && has(self.managed.storageClassName) ? has(oldSelf.managed) && has(oldSelf.managed.storageClassName) && self.managed.storageClassName == oldSelf.managed.storageClassName : !has(oldSelf.managed) || !has(oldSelf.managed.storageClassName)",message="managed.storageClassName cannot change"
type Etcd struct {
	// Managed adjusts the etcd that the operator runs.
	Managed *ManagedEtcd `json:"managed,omitempty"`

	// External is an etcd that someone else runs.
	External *ExternalEtcd `json:"external,omitempty"`
}

// ManagedEtcd is an etcd with mutual TLS, on persistent volumes.
type ManagedEtcd struct {
	// Replicas is the number of members; 3 by default. It cannot change.
	// +kubebuilder:validation:Enum=1;3;5
	Replicas int32 `json:"replicas,omitempty"`

	// Image runs etcd 3.6 or later. Without it, the members keep the image that
	// was the operator's default when they were created.
	// +kubebuilder:validation:MaxLength=512
	// +kubebuilder:validation:Pattern=`^\S+$`
	Image string `json:"image,omitempty"`

	// VolumeSize is the size of each member's volume; 4Gi by default. A quarter of
	// it, up to 8Gi, is etcd's quota. Volumes can grow if their class allows it.
	// +kubebuilder:validation:XValidation:rule="type(self) == string ? !quantity(self).isLessThan(quantity('1Gi')) : self >= 1073741824",message="must be a quantity of at least 1Gi"
	VolumeSize *resource.Quantity `json:"volumeSize,omitempty"`

	// StorageClassName is the class of the volumes. It cannot change.
	// +kubebuilder:validation:MaxLength=253
	StorageClassName *string `json:"storageClassName,omitempty"`

	// VolumeRetention says what becomes of the volumes when the PCECluster is
	// deleted; Retain by default.
	// +kubebuilder:validation:Enum=Retain;Delete
	VolumeRetention string `json:"volumeRetention,omitempty"`

	// Pod adjusts the etcd pods.
	// +optional
	Pod PodSettings `json:"pod,omitzero"`
}

// ExternalEtcd is an etcd that may be shared. A cluster touches only the keys
// under /pce-operator/<namespace>.<name>/.
// +kubebuilder:validation:XValidation:rule="self.endpoints.all(e, e.startsWith('https:')) || self.endpoints.all(e, e.startsWith('http:'))",message="endpoints must be all https or all http"
type ExternalEtcd struct {
	// Endpoints are client URLs, such as https://etcd.example.net:2379.
	// +kubebuilder:validation:MinItems=1
	// +kubebuilder:validation:MaxItems=9
	// +kubebuilder:validation:items:MaxLength=300
	// +kubebuilder:validation:items:Pattern=`^https?://([-.A-Za-z0-9]+|\[[0-9A-Fa-f:.]+\]):[0-9]{1,5}$`
	Endpoints []string `json:"endpoints"`

	// SecretName holds any of: ca.crt; tls.crt and tls.key; username and password.
	SecretName ObjectName `json:"secretName,omitempty"`
}
