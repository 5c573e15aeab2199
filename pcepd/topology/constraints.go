package topology

import "strings"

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

// Diversity is what the paths of a disjoint group must not share. Its bits are
// those of RFC 8800 section 5.2. Paths that share no node, or no SRLG, share no link either.
type Diversity uint8

// The kinds of diversity. Node-diverse paths may share a node that is an end of both.
const (
	LinkDiverse Diversity = 1 << iota
	NodeDiverse
	SRLGDiverse
)

func (d Diversity) String() string {
	return [...]string{"None", "Link", "Node", "Node", "SRLG", "SRLG", "NodeSRLG", "NodeSRLG"}[d&7]
}

// ParseDiversity reads what String writes, in any letter case.
func ParseDiversity(text string) (Diversity, bool) {
	for _, d := range []Diversity{LinkDiverse, NodeDiverse, SRLGDiverse, NodeDiverse | SRLGDiverse} {
		if strings.EqualFold(text, d.String()) {
			return d, true
		}
	}
	return 0, false
}
