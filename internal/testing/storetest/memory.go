// Package storetest is a map that runs the store's transactions as etcd does,
// for tests that need every step to be theirs to order.
package storetest

import (
	"bytes"
	"maps"
	"strings"

	"github.com/pce-operator/pce-operator/internal/storage/store"
)

// Memory is keys and their values.
type Memory map[string][]byte

// Commit runs a transaction.
func (m Memory) Commit(txn *store.Txn) store.Result {
	if found := m[txn.Key]; !bytes.Equal(found, txn.Expect) || !bytes.Equal(m[txn.Guard], txn.GuardExpect) {
		return store.Result{Found: found}
	}
	for _, op := range txn.Ops {
		switch {
		case op.Value != nil:
			m[op.Key] = op.Value
		case op.End == "":
			delete(m, op.Key)
		default:
			maps.DeleteFunc(m, func(key string, _ []byte) bool { return op.Key <= key && key < op.End })
		}
	}
	return store.Result{Applied: true}
}

// Under returns the keys that have a prefix.
func (m Memory) Under(prefix string) map[string][]byte {
	values := map[string][]byte{}
	for key, value := range m {
		if strings.HasPrefix(key, prefix) {
			values[key] = value
		}
	}
	return values
}

// Load reads a PCC.
func (m Memory) Load(keys store.Keys, id string) *store.Snapshot {
	return keys.Read(id, m.raw(keys, id))
}

// LoadPacked reads a PCC as its next owner does.
func (m Memory) LoadPacked(keys store.Keys, id string) *store.Snapshot {
	return keys.ReadPacked(id, m.raw(keys, id))
}

func (m Memory) raw(keys store.Keys, id string) store.Raw {
	return store.Raw{Head: m[keys.Head(id)], Chunks: m.Under(keys.Chunks(id)), Plan: m[keys.Plan(id)], Labels: m[keys.Labels(id)]}
}
