package te

import (
	"math"

	"github.com/pce-operator/pce-operator/internal/ted"
)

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

// marks is a value for some of a graph's nodes or links. A new round number
// stands in for clearing it, so a search costs only what it visits.
type marks[T any] struct {
	round uint32
	slots []mark[T]
}

type mark[T any] struct {
	round uint32
	value T
}

func (m *marks[T]) reset(size int) {
	if len(m.slots) < size || m.round == math.MaxUint32 {
		m.slots, m.round = make([]mark[T], size), 0
	}
	m.round++
}

// get returns nil if i has no value.
func (m *marks[T]) get(i int32) *T {
	if s := &m.slots[i]; s.round == m.round {
		return &s.value
	}
	return nil
}

// value returns the zero value if i has none.
func (m *marks[T]) value(i int32) (value T) {
	if s := &m.slots[i]; s.round == m.round {
		return s.value
	}
	return value
}

func (m *marks[T]) set(i int32, value T) { m.slots[i] = mark[T]{m.round, value} }

// scratch is memory that searches use again.
type scratch struct {
	sides    [2]side
	arrivals marks[position]
	shareOf  marks[int32]
	reached  marks[reach]
	newest   marks[int32]
	queue    queue
	shares   []Share
	states   []state
	flow     flowScratch
}

func (n *Network) borrow() *scratch {
	if s, ok := n.scratch.Get().(*scratch); ok {
		return s
	}
	return &scratch{}
}
