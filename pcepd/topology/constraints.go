package topology

// Waypoint is a node that a path must pass.
type Waypoint struct {
	Node string `json:"node"`
	// Strict makes it the next node after the waypoint before it, or after the head end.
	Strict bool `json:"strict,omitempty"`
}

// Protection says which SIDs a path may have: those that a router repairs
// locally when a link fails, or those that it does not (RFC 9488 section 5). A
// node SID counts as protected. The zero value is UnprotectedPreferred.
type Protection string

// The kinds of protection. A preference only chooses among the SIDs of one link.
const (
	ProtectionMandatory  Protection = "Mandatory"
	ProtectionPreferred  Protection = "Preferred"
	UnprotectedPreferred Protection = "UnprotectedPreferred"
	UnprotectedMandatory Protection = "UnprotectedMandatory"
)
