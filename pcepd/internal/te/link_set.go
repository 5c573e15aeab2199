package te

import "github.com/pce-operator/pce-operator/internal/ted"

// linkSet is a bit for each link of one graph. Nil is empty.
type linkSet []uint64

func (s linkSet) has(l ted.LinkIndex) bool { return s != nil && s[l>>6]&(1<<(l&63)) != 0 }

// addLink adds both directions of a link.
func (n *Network) addLink(s *linkSet, l ted.LinkIndex) {
	if *s == nil {
		*s = make(linkSet, len(n.Links)/64+1)
	}
	for _, l := range [...]ted.LinkIndex{l, n.Reverse(l)} {
		(*s)[l>>6] |= 1 << (l & 63)
	}
}

// addNode adds every link of a node.
func (n *Network) addNode(s *linkSet, node ted.NodeIndex) {
	for _, l := range n.Out(node) {
		n.addLink(s, l)
	}
}

// addBetween adds every link between two nodes, if the graph has them.
func (n *Network) addBetween(s *linkSet, names [2]string) {
	a, okA := n.Named(names[0])
	b, okB := n.Named(names[1])
	if !okA || !okB {
		return
	}
	for _, l := range n.Out(a) {
		if _, to := n.Ends(l); to == b {
			n.addLink(s, l)
		}
	}
}
