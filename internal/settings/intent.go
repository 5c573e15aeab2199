package settings

import (
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// Intent is a resolved LSPIntent.
type Intent struct {
	Name       string `json:"name"`
	Generation int64  `json:"generation,omitempty"`
	// Deleting asks for the LSP's removal, even if etcd has lost the record of its making.
	Deleting  bool           `json:"deleting,omitempty"`
	From      string         `json:"from"`
	To        string         `json:"to"`
	SetupType pcep.SetupType `json:"setupType"`
	Color     uint32         `json:"color,omitempty"`
	// Nodes, from From to To, or Labels make the path explicit.
	Nodes       []string             `json:"nodes,omitempty"`
	Labels      []uint32             `json:"labels,omitempty"`
	Constraints topology.Constraints `json:"constraints,omitzero"`
	Disjoint    *Disjoint            `json:"disjoint,omitempty"`
}

// Profile says how colour is encoded towards a router. The zero value goes by its Open.
type Profile string

// The profiles.
const (
	// Standard is RFC 9862's association.
	Standard Profile = "Standard"
	// Cisco is the VENDOR-INFORMATION object, which FRR reads too.
	Cisco Profile = "Cisco"
)

// LabelSync is the most economical label synchronization on offer. The zero value is none.
type LabelSync string

// The forms of label synchronization.
const (
	LabelsFull      LabelSync = "Full"
	LabelsAvoidance LabelSync = "Avoidance"
	LabelsDelta     LabelSync = "Delta"
)
