// Package v1alpha1 holds the resources of the API group pce-operator.io.
//
// Defaults and validation live in the markers alone. The API server and
// `pcepd serve -f` both run the CRDs that are generated from them.
//
// +kubebuilder:object:generate=true
// +groupName=pce-operator.io
package v1alpha1

import (
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/schema"
)

// GroupVersion identifies this API.
var GroupVersion = schema.GroupVersion{Group: "pce-operator.io", Version: "v1alpha1"}

// AddToScheme registers the resources of this API.
func AddToScheme(scheme *runtime.Scheme) error {
	scheme.AddKnownTypes(GroupVersion,
		&PCECluster{}, &PCEClusterList{},
		&SyncPolicy{}, &SyncPolicyList{},
		&PCCPeer{}, &PCCPeerList{},
		&PCEPeer{}, &PCEPeerList{},
		&Topology{}, &TopologyList{},
		&TopologyFeed{}, &TopologyFeedList{},
		&LSPIntent{}, &LSPIntentList{},
		&Maintenance{}, &MaintenanceList{},
	)
	metav1.AddToGroupVersion(scheme, GroupVersion)
	return nil
}

const (
	// ClusterLabel names the PCECluster on everything that the operator creates.
	ClusterLabel = "pce-operator.io/cluster"
	// DiscoveredLabel marks a PCCPeer that the operator created for a router.
	DiscoveredLabel = "pce-operator.io/discovered"
	// ResyncAnnotation on a PCCPeer asks for one resynchronization for each new value.
	ResyncAnnotation = "pce-operator.io/resync"
	// IntentFinalizer holds an LSPIntent until the router has deleted its LSP.
	IntentFinalizer = "pce-operator.io/lsp"
	// ForceDeleteAnnotation with the value "true" lets an LSPIntent go without waiting for the router.
	ForceDeleteAnnotation = "pce-operator.io/force-delete"
)

// The types of conditions.
const (
	// ConditionReady means that a PCECluster takes sessions, or that a PCCPeer is up and
	// synchronized, or that the router reports an LSPIntent's path.
	ConditionReady = "Ready"
	// ConditionAccepted means that the spec is in force as written.
	ConditionAccepted = "Accepted"
	// ConditionEtcdHealthy means that nothing is wrong with a PCECluster's etcd.
	ConditionEtcdHealthy = "EtcdHealthy"
	// ConditionProgressing means that a PCECluster's pods are being added, removed or replaced.
	ConditionProgressing = "Progressing"
)

// ObjectName names another resource in the same namespace.
// +kubebuilder:validation:MaxLength=253
// +kubebuilder:validation:Pattern=`^[a-z0-9]([-a-z0-9.]*[a-z0-9])?$`
type ObjectName string
