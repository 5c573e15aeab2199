package admin

// LSP is one PLSP-ID of a PCC, with the fields of the path that carries its traffic.
type LSP struct {
	PLSPID uint32 `json:"plspID"`
	// Name has Go's escapes for bytes that are not printable.
	Name string `json:"name"`
	// Via is the other PCE through which the LSP is known. Delegated then means that it has sub-delegated the LSP.
	Via string `json:"via,omitempty"`
	Path
	// OtherPaths is set during make-before-break.
	OtherPaths []Path `json:"otherPaths,omitempty"`
	// Control is set for an LSP that is delegated, was handed back, or is an intent's.
	Control *Control `json:"control,omitempty"`
}

// Path is the latest report of one LSP-ID.
type Path struct {
	Source      string `json:"source,omitempty"`
	Destination string `json:"destination,omitempty"`
	LSPID       uint16 `json:"lspID"`
	TunnelID    uint16 `json:"tunnelID,omitempty"`
	// State is Down, Up, Active, GoingDown or GoingUp.
	State     string `json:"state"`
	AdminUp   bool   `json:"adminUp"`
	Delegated bool   `json:"delegated"`
	// Initiated is the C flag. Some routers set it on their own LSPs too.
	Initiated bool `json:"initiated,omitempty"`
	// SetupType is RSVP, SR, SRv6 or PCECC.
	SetupType string `json:"setupType"`
	// Hops is the intended path, and RecordedHops the actual one: addresses,
	// MPLS labels or SRv6 SIDs.
	Hops         []string `json:"hops"`
	RecordedHops []string `json:"recordedHops,omitempty"`
	// Bandwidth is in bit/s.
	Bandwidth  float64  `json:"bandwidth,omitempty"`
	Metrics    []Metric `json:"metrics,omitempty"`
	Color      *uint32  `json:"color,omitempty"`
	BindingSID string   `json:"bindingSID,omitempty"`
	// ErrorCode is the LSP-ERROR-CODE of RFC 8231 section 7.3.3.
	ErrorCode uint32 `json:"errorCode,omitempty"`
	// Report is the router's own bytes, in hex, with any association or binding
	// SID that an earlier report gave and none has withdrawn.
	Report string `json:"report"`
}

// Metric is a METRIC object of a report.
type Metric struct {
	// Type is IGP, TE, Hops, Delay, SIDDepth or a number.
	Type     string  `json:"type"`
	Value    float64 `json:"value"`
	Bound    bool    `json:"bound,omitempty"`
	Computed bool    `json:"computed,omitempty"`
	// Actual marks what the router measured on the path, not what it asks for.
	Actual bool `json:"actual,omitempty"`
}

// LSPPage is a run of one PCC's LSPs, by rising PLSP-ID.
type LSPPage struct {
	LSPs []LSP `json:"lsps"`
	// Next is the next page's After, or empty on the last page.
	Next string `json:"next,omitempty"`
}

// LSPQuery selects a page of LSPs. Only Peer is required.
type LSPQuery struct {
	Peer  string
	After string
	Limit int
	// Name must be part of the LSP's name. The others must be equal, in any letter case.
	Name, State, SetupType, Destination string
	Delegated                           *bool
}
