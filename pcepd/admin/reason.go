package admin

import "time"

// ControlState says what the PCE is doing about a delegated LSP or an intent.
type ControlState string

// The states of control.
const (
	// StatePending means that the PCE has not looked at the LSP yet.
	StatePending ControlState = "Pending"
	// StateOnPath means that the PCE leaves the LSP where it is.
	StateOnPath ControlState = "OnPath"
	// StateUpdating means that the PCE has asked the router for a change, and waits.
	StateUpdating ControlState = "Updating"
	// StateNoPath means that the PCE has no path to give. An LSP that has one stays on it.
	StateNoPath ControlState = "NoPath"
	// StateReturned means that the delegation has ended: the PCE handed it back, or the router denies it.
	StateReturned ControlState = "Returned"
)

// Reason names a cause in one word. Later releases may add more.
type Reason string

// The reasons for an update. They label the metric pcepd_updates_total.
const (
	ReasonFirstPath        Reason = "FirstPath"
	ReasonPathBroken       Reason = "PathBroken"
	ReasonConstraintBroken Reason = "ConstraintBroken"
	ReasonLinkOverbooked   Reason = "LinkOverbooked"
	ReasonBetterPath       Reason = "BetterPath"
	ReasonSignallingFailed Reason = "SignallingFailed"
	ReasonResized          Reason = "Resized"
	ReasonIntentChanged    Reason = "IntentChanged"
	ReasonIntentDeleted    Reason = "IntentDeleted"
	ReasonOrphan           Reason = "Orphan"
	ReasonMaintenance      Reason = "Maintenance"
	// ReasonDisjointness is a move, or a wait for another LSP's move, for the sake of a disjoint group.
	ReasonDisjointness Reason = "Disjointness"
	// ReasonWithdrawn is an empty ERO, for an LSP that has no path.
	ReasonWithdrawn Reason = "Withdrawn"
	// ReasonUnsupported is a constraint or setup type that the PCE or the router cannot honour.
	ReasonUnsupported Reason = "Unsupported"
)

// The reasons for leaving an LSP alone. Where there is no path, the reason may
// also be the kind of constraint that none meets, such as NoBandwidth.
const (
	ReasonBestPath        Reason = "BestPath"
	ReasonExplicitPath    Reason = "ExplicitPath"
	ReasonPaced           Reason = "Paced"
	ReasonNoTopology      Reason = "NoTopology"
	ReasonStaleTopology   Reason = "StaleTopology"
	ReasonUnknownEndPoint Reason = "UnknownEndPoint"
	ReasonRefused         Reason = "Refused"
	ReasonNotDelegated    Reason = "NotDelegated"
)

// Control is why a delegated LSP or an intent is on its path, has none, or was handed back.
type Control struct {
	State   ControlState `json:"state"`
	Reason  Reason       `json:"reason,omitempty"`
	Message string       `json:"message,omitempty"`
	// LastMove is nil if the PCE has never sent the LSP a path.
	LastMove *Move `json:"lastMove,omitempty"`
}

// Move is a path that the PCE sent.
type Move struct {
	Reason  Reason    `json:"reason"`
	Message string    `json:"message,omitempty"`
	Time    time.Time `json:"time"`
}
