package v1alpha1

// Paths is how a PCECluster treats the LSPs that it controls.
type Paths struct {
	// OnNoPath is what happens to an LSP when no path meets its constraints. Keep
	// leaves it where it is. Withdraw sends an empty ERO, so that the router falls
	// back to its next candidate path.
	// +kubebuilder:default=Keep
	// +kubebuilder:validation:Enum=Keep;Withdraw
	OnNoPath string `json:"onNoPath,omitempty"`
}

// Waypoint is a node that a path must pass.
type Waypoint struct {
	// Node is its name.
	Node NodeName `json:"node"`
	// Strict makes it the next node after the waypoint before it, or after the head end.
	Strict bool `json:"strict,omitempty"`
}

// Disjoint keeps an LSPIntent's path apart from those of the others in its group.
type Disjoint struct {
	// Group is any name. At most 8 LSPIntents of a cluster may have the same one.
	Group ObjectName `json:"group"`
	// Type is what the paths must not share. Each type includes Link. Where members differ, all their types apply.
	// +kubebuilder:default=Link
	// +kubebuilder:validation:Enum=Link;Node;SRLG;NodeSRLG
	Type string `json:"type,omitempty"`
	// BestEffort lets paths share where they must, if every member has it. Otherwise a member gets no path instead.
	BestEffort bool `json:"bestEffort,omitempty"`
	// ShortestFirst gives this member its best path, and makes the others go round it.
	ShortestFirst bool `json:"shortestFirst,omitempty"`
}
