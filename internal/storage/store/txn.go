package store

import "slices"

// Txn is operations that happen at once, and only if Key holds Expect.
type Txn struct {
	Key string
	// Expect is nil for a key that must be absent.
	Expect []byte
	Ops    []Op
	// Guard, unless it is empty, is a second key, which must hold GuardExpect.
	Guard       string
	GuardExpect []byte
}

// Op puts Value at Key. With no Value it deletes Key, or all from Key up to End.
// The operations of one transaction never overlap.
type Op struct {
	Key, End string
	Value    []byte
}

// Result is the outcome of a transaction that etcd has answered.
type Result struct {
	Applied bool
	// Found is what Key held otherwise, or nil if it was absent.
	Found []byte
}

// Size returns about how many bytes the transaction takes.
func (t *Txn) Size() int {
	const overhead = 32
	n := 2*len(t.Key) + len(t.Expect) + overhead
	for _, op := range t.Ops {
		n += len(op.Key) + len(op.End) + len(op.Value) + overhead
	}
	return n
}

// ShareGuard takes transactions that each replace the same value of the same guard, of which only
// one could apply. It returns copies that leave the guard alone, and then one that replaces it.
// They must be committed together, so that none applies unless the guard changes.
func ShareGuard(txns []*Txn) []*Txn {
	guard := &Txn{Key: txns[0].Guard, Expect: txns[0].GuardExpect}
	replacesGuard := func(op Op) bool { return op.Key == guard.Key }
	guard.Ops = []Op{txns[0].Ops[slices.IndexFunc(txns[0].Ops, replacesGuard)]}
	var shared []*Txn
	for _, txn := range txns {
		without := *txn
		without.Ops = slices.DeleteFunc(slices.Clone(txn.Ops), replacesGuard)
		shared = append(shared, &without)
	}
	return append(shared, guard)
}

// Forget removes all of a PCC, unless its head has changed.
func (k Keys) Forget(id string, head []byte) Txn {
	return Txn{Key: k.Head(id), Expect: head, Ops: []Op{
		{Key: k.Head(id)}, {Key: k.Chunks(id), End: PrefixEnd(k.Chunks(id))}, {Key: k.Plan(id)}, {Key: k.Labels(id)},
	}}
}

// Release marks a PCC as having no connection, unless its head has changed.
func (k Keys) Release(h Head, value []byte, now int64) Txn {
	h.Status = h.Released(now)
	h.Writes++
	return Txn{Key: k.Head(h.ID), Expect: value, Ops: []Op{{Key: k.Head(h.ID), Value: Encode(h)}}}
}
