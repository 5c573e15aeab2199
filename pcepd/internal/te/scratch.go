package te

import "math"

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
