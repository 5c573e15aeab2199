package settings

import (
	"github.com/pce-operator/pce-operator/internal/ted"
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

// Disjoint is an intent's membership of a disjoint group.
type Disjoint struct {
	Group         string        `json:"group"`
	Diversity     ted.Diversity `json:"diversity"`
	BestEffort    bool          `json:"bestEffort,omitempty"`
	ShortestFirst bool          `json:"shortestFirst,omitempty"`
}
