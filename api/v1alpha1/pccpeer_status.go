package v1alpha1

import metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

// PCCPeerStatus is what the cluster has committed about a router. If the spec
// matches several routers, it describes the one in the worst state.
type PCCPeerStatus struct {
	// ObservedGeneration is the generation that this status describes.
	ObservedGeneration int64 `json:"observedGeneration,omitempty"`

	// Conditions are Accepted and Ready.
	// +listType=map
	// +listMapKey=type
	Conditions []metav1.Condition `json:"conditions,omitempty"`

	// Routers counts the known routers that the spec matches.
	Routers int32 `json:"routers,omitempty"`

	// ID names the router in pcectl and the admin API.
	ID string `json:"id,omitempty"`

	// Session is Up or Down.
	Session string `json:"session,omitempty"`

	// Since is when the session came up or ended.
	Since *metav1.Time `json:"since,omitempty"`

	// Sync is Waiting, Syncing or Synced. Synced means committed in etcd.
	Sync string `json:"sync,omitempty"`

	// Instance is the pod that serves the router, or was the last to.
	Instance string `json:"instance,omitempty"`

	// Address is where the router connected from.
	Address string `json:"address,omitempty"`

	// Relay is set if the router came through a relay. Since, dbVersion, lastSync
	// and capabilities then describe the session between the relay and the PCE.
	Relay *PeerRelay `json:"relay,omitempty"`

	// TLS is true if the session uses PCEPS.
	TLS bool `json:"tls,omitempty"`

	// LSPCount counts the router's stored LSPs.
	// +optional
	LSPCount int32 `json:"lspCount"`

	// DBVersion is the stored LSP-DB version, in decimal.
	DBVersion string `json:"dbVersion,omitempty"`

	// LastSync is the latest finished synchronization.
	LastSync *Sync `json:"lastSync,omitempty"`

	// LastResync is the latest finished resynchronization that the PCE triggered.
	LastResync *Resync `json:"lastResync,omitempty"`

	// ResyncRequest is the answer to the annotation pce-operator.io/resync.
	ResyncRequest *ResyncRequest `json:"resyncRequest,omitempty"`

	// Labels is what the router has been sent of its label database.
	Labels *LabelStatus `json:"labels,omitempty"`

	// Capabilities names what each side's Open advertised.
	Capabilities *Capabilities `json:"capabilities,omitempty"`

	// LastError is the latest session error or refusal.
	LastError *PeerError `json:"lastError,omitempty"`
}

// PeerRelay is the relay that holds a router's session.
type PeerRelay struct {
	// Name is the relay's pod, or its --name.
	Name string `json:"name"`

	// Since is when the router connected to the relay. A failover of the PCE does not change it.
	// +optional
	Since metav1.Time `json:"since,omitzero"`
}

// Drift counts the LSPs that a synchronization found to differ.
type Drift struct {
	// Added counts LSPs that were not stored.
	Added int32 `json:"added"`
	// Changed counts LSPs that were stored differently.
	Changed int32 `json:"changed"`
	// Purged counts stored LSPs that the router no longer has.
	Purged int32 `json:"purged"`
}

// Sync is a finished synchronization.
type Sync struct {
	// Mode is Full, Delta or Skipped.
	Mode string `json:"mode"`
	// Reports counts the LSPs sent, without the end-of-sync marker.
	Reports int32 `json:"reports"`
	// Bytes is what the router sent for it.
	Bytes int64 `json:"bytes"`
	Drift `json:",inline"`
	// Time is when it ended.
	// +optional
	Time metav1.Time `json:"time,omitzero"`
}

// Resync is a finished resynchronization.
type Resync struct {
	// PLSPID is the one LSP asked for; it is absent for the whole database.
	PLSPID int32 `json:"plspID,omitempty"`
	Drift  `json:",inline"`
	// Time is when it ended.
	// +optional
	Time metav1.Time `json:"time,omitzero"`
}

// LabelStatus describes a router's label database.
type LabelStatus struct {
	// Count is the number of labels.
	Count int32 `json:"count"`
	// DBVersion is the label database's version, in decimal.
	DBVersion string `json:"dbVersion,omitempty"`
	// LastSync is the latest label synchronization. Its reports are label updates.
	LastSync *Sync `json:"lastSync,omitempty"`
}

// ResyncRequest is the answer to one value of the resync annotation.
type ResyncRequest struct {
	// Value is the annotation's value.
	Value string `json:"value"`
	// Accepted is true if every matching router was asked.
	Accepted bool `json:"accepted"`
	// Message says why one was not.
	Message string `json:"message,omitempty"`
	// Time is when the operator acted.
	Time metav1.Time `json:"time"`
}

// Capabilities names what each side advertised.
type Capabilities struct {
	// PCC is what the router advertised.
	PCC []string `json:"pcc,omitempty"`
	// PCE is what the cluster advertised.
	PCE []string `json:"pce,omitempty"`
}

// PeerError is something that went wrong with a router.
type PeerError struct {
	// Message names the cause.
	Message string `json:"message"`
	// Time is when it happened.
	// +optional
	Time metav1.Time `json:"time,omitzero"`
}
