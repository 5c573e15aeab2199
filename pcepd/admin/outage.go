package admin

import (
	"context"
	"encoding/json"
	"net/http"
	"net/url"
	"time"

	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// MaintenancePhase says whether it is safe to work on what a Maintenance names.
type MaintenancePhase string

// The phases. Only Drained is safe.
const (
	// DrainPending means that no instance has looked at the Maintenance as it now is.
	DrainPending MaintenancePhase = "Pending"
	// Scheduled is before the window.
	Scheduled MaintenancePhase = "Scheduled"
	// Draining means that LSPs are leaving.
	Draining MaintenancePhase = "Draining"
	// DrainBlocked means that all LSPs have left but those that the PCE cannot move.
	DrainBlocked MaintenancePhase = "Blocked"
	Drained      MaintenancePhase = "Drained"
	// DrainUnknown means that the topology is missing or stale, or lacks something that is named.
	DrainUnknown MaintenancePhase = "Unknown"
	Ended        MaintenancePhase = "Ended"
)

// Fate is what a maintenance or a failure does to an LSP.
type Fate string

// The fates under a maintenance.
const (
	Blocked Fate = "Blocked"
	Moving  Fate = "Moving"
	Moved   Fate = "Moved"
)

// The fates after a failure.
const (
	// Stranded is an LSP whose route would break or violate its constraints, and that would have no other.
	Stranded Fate = "NoPath"
	// LeftToRouter is an LSP whose route would break, and that the PCE does not control.
	LeftToRouter Fate = "NotDelegated"
	// WouldMove is an LSP that the PCE would give a new path.
	WouldMove Fate = "Moves"
	// FollowsIGP is an LSP that would keep its SIDs, and take other links.
	FollowsIGP Fate = "FollowsIGP"
)

// AffectedLSP is an LSP that a maintenance or a failure concerns.
type AffectedLSP struct {
	Peer    string `json:"peer"`
	PLSPID  uint32 `json:"plspID"`
	Name    string `json:"name,omitempty"`
	Fate    Fate   `json:"fate"`
	Message string `json:"message,omitempty"`
	// Nodes is one of the routes that it would take.
	Nodes []string `json:"nodes,omitempty"`
}

// Maintenance is how far a Maintenance has got, by what routers have reported.
type Maintenance struct {
	Name string `json:"name"`
	// Digest changes with the resource's spec.
	Digest  string           `json:"digest"`
	Outage  topology.Outage  `json:"outage"`
	Start   time.Time        `json:"start,omitzero"`
	End     time.Time        `json:"end,omitzero"`
	Phase   MaintenancePhase `json:"phase"`
	Message string           `json:"message,omitempty"`
	// Counts has every LSP, and LSPs the first 50: the blocked, then the moving, then the moved.
	Counts map[Fate]int  `json:"counts,omitempty"`
	LSPs   []AffectedLSP `json:"lsps,omitempty"`
}

// WhatIf is the network once it has settled after a failure.
type WhatIf struct {
	// Counts has every LSP that would be affected, and LSPs the first 1,000, worst first.
	Counts map[Fate]int  `json:"counts"`
	LSPs   []AffectedLSP `json:"lsps"`
	// Links are those whose load would rise, fullest first.
	Links []LinkLoad `json:"links"`
}

// LinkLoad is the bit/s booked on one direction of a link, before and after a failure.
type LinkLoad struct {
	From   string `json:"from"`
	To     string `json:"to"`
	Before uint64 `json:"before"`
	After  uint64 `json:"after"`
	// Bandwidth is nil if it is unlimited.
	Bandwidth *uint64 `json:"bandwidth,omitempty"`
}

// Maintenances returns the state of every Maintenance, by name.
func (c *Client) Maintenances(ctx context.Context) ([]Maintenance, error) {
	var answer struct{ Maintenances []Maintenance }
	err := c.do(ctx, http.MethodGet, "/v1/maintenances", nil, &answer)
	return answer.Maintenances, err
}

// WhatIf tells what a failure would do, and changes nothing.
func (c *Client) WhatIf(ctx context.Context, failure topology.Outage) (WhatIf, error) {
	var answer WhatIf
	encoded, err := json.Marshal(failure)
	if err != nil {
		return answer, err
	}
	err = c.do(ctx, http.MethodGet, "/v1/what-if", url.Values{"failure": {string(encoded)}}, &answer)
	return answer, err
}
