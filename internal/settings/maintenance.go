package settings

import (
	"crypto/sha256"
	"fmt"
	"time"

	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// Maintenance is a resolved Maintenance.
type Maintenance struct {
	Name string `json:"name"`
	// Created is zero for one that was read from a file.
	Created time.Time       `json:"created,omitzero"`
	Outage  topology.Outage `json:"outage"`
	// Start and End are zero where the window is open.
	Start          time.Time `json:"start,omitzero"`
	End            time.Time `json:"end,omitzero"`
	MovesPerSecond int       `json:"movesPerSecond"`
}

// Started reports whether the window has opened.
func (m *Maintenance) Started(now time.Time) bool { return !now.Before(m.Start) }

// Ended reports whether the window has closed.
func (m *Maintenance) Ended(now time.Time) bool { return !m.End.IsZero() && !now.Before(m.End) }

// Digest tells a maintenance from any earlier one of the same name.
func (m *Maintenance) Digest() string {
	sum := sha256.Sum256(fmt.Append(nil, m.Created.Unix(), m.Outage, m.Start.Unix(), m.End.Unix()))
	return fmt.Sprintf("%x", sum[:8])
}
