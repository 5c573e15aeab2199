package ted

import "strings"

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
