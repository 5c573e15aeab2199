package storetest

import (
	"bytes"

	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/storage/tedstore"
)

// CommitTED runs one transaction on the TED, and reports whether its compares held.
func (m Memory) CommitTED(txn tedstore.Txn) bool {
	for key, value := range txn.Expect {
		if !bytes.Equal(m[key], value) {
			return false
		}
	}
	return m.Commit(&store.Txn{Ops: txn.Ops}).Applied
}
