// Package admin holds the types of pcepd's HTTP API, and a client for it.
package admin

import "time"

// SessionState says whether a PCC has a PCEP session with any instance.
type SessionState string

// The session states.
const (
	Up   SessionState = "Up"
	Down SessionState = "Down"
)

// SyncState says how far a PCC's LSP synchronization is.
type SyncState string

// The synchronization states. Synced means committed in etcd.
const (
	Waiting SyncState = "Waiting"
	Syncing SyncState = "Syncing"
	Synced  SyncState = "Synced"
)

// SyncMode says how much a PCC had to send (RFC 8232).
type SyncMode string

// The synchronization modes.
const (
	Full    SyncMode = "Full"
	Delta   SyncMode = "Delta"
	Skipped SyncMode = "Skipped"
)

// Peer is what the cluster has committed about one PCC.
type Peer struct {
	// ID is the SPEAKER-ENTITY-ID, escaped where needed, or else the address.
	ID      string `json:"id"`
	Address string `json:"address"`
	// Via is the other PCE through which the PCC is known. Session is then that PCE's, as far as is known.
	Via string `json:"via,omitempty"`
	// Instance serves the PCC, or was the last to.
	Instance string       `json:"instance"`
	Session  SessionState `json:"session"`
	// Since is when the session last came up or was seen to end.
	Since time.Time `json:"since,omitzero"`
	// Epoch grows by one with each connection that claims the PCC.
	Epoch    uint64    `json:"epoch"`
	TLS      bool      `json:"tls,omitempty"`
	Sync     SyncState `json:"sync"`
	LSPCount int       `json:"lspCount"`
	// DBVersion is the stored LSP-DB version in decimal, or empty.
	DBVersion  string  `json:"dbVersion"`
	LastSync   *Sync   `json:"lastSync,omitempty"`
	LastResync *Resync `json:"lastResync,omitempty"`
	// Labels is set for a PCC that has had a label synchronization.
	Labels       *LabelStatus `json:"labels,omitempty"`
	Capabilities Capabilities `json:"capabilities"`
	LastError    *PeerError   `json:"lastError,omitempty"`
	// Relay is set if the PCC came through pcerelay. Since, DBVersion, LastSync and
	// Capabilities then describe the session between the relay and the PCE.
	Relay *Relay `json:"relay,omitempty"`
}

// Relay is the relay that holds a PCC's own session.
type Relay struct {
	Name string `json:"name"`
	// Since is when the PCC connected to the relay.
	Since time.Time `json:"since"`
}

// Drift counts the LSPs that a synchronization found to differ.
type Drift struct {
	Added   int `json:"added"`
	Changed int `json:"changed"`
	Purged  int `json:"purged"`
}

// Sync describes a finished synchronization of a PCC's whole database.
type Sync struct {
	Mode SyncMode `json:"mode"`
	// Reports leaves out the end-of-sync marker; Bytes includes it.
	Reports int `json:"reports"`
	Bytes   int `json:"bytes"`
	Drift
	Time time.Time `json:"time"`
}

// Resync describes a finished PCE-triggered resynchronization.
type Resync struct {
	// PLSPID is 0 for the whole database.
	PLSPID uint32 `json:"plspID,omitempty"`
	Drift
	Time time.Time `json:"time"`
}

// Capabilities names what each side advertised in its Open.
type Capabilities struct {
	PCC []string `json:"pcc"`
	PCE []string `json:"pce"`
}

// PeerError is the last thing that went wrong with a PCC's session.
type PeerError struct {
	Message string    `json:"message"`
	Time    time.Time `json:"time"`
}

// Instance is a running pcepd.
type Instance struct {
	Name    string    `json:"name"`
	Started time.Time `json:"started"`
	// Refusals has the latest refusal of each of the last few routers refused.
	Refusals []Refusal `json:"refusals,omitempty"`
}

// Refusal is a connection that an instance turned away.
type Refusal struct {
	// ID is the address if the router was refused before its Open.
	ID      string    `json:"id"`
	Address string    `json:"address"`
	Reason  string    `json:"reason"`
	Time    time.Time `json:"time"`
}
