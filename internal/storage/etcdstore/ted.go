package etcdstore

import (
	"context"
	"fmt"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pce-operator/pce-operator/internal/storage/tedstore"
)

// tedPage is how many keys one read returns, so that a large TED fits in the time of a request.
const tedPage = 64

// TEDKeys returns the keys of the cluster's TED.
func (s *Store) TEDKeys() tedstore.Keys { return tedstore.KeysOf(s.Keys) }

// WriteTED runs a write, and returns its revision, or 0 if a compare failed. After an
// error its last transaction may have been applied, or may be yet.
func (s *Store) WriteTED(ctx context.Context, w tedstore.Write) (revision int64, err error) {
	for _, txn := range w {
		var compares []clientv3.Cmp
		for key, value := range txn.Expect {
			compares = append(compares, holds(key, value))
		}
		ctx, cancel := request(ctx)
		response, err := s.client.Txn(ctx).If(compares...).Then(opsOf(txn.Ops)...).Commit()
		cancel()
		if err != nil {
			return 0, fmt.Errorf("writing the TED to etcd: %w", err)
		} else if !response.Succeeded {
			return 0, nil
		}
		revision = response.Header.Revision
	}
	return revision, nil
}

// TEDChanges is keys of the TED and their new values; nil is a deletion.
type TEDChanges struct {
	Values map[string][]byte
	// Reset means that Values has all keys.
	Reset bool
	// Version is the TED's, or 0 if it has not changed.
	Version uint64
	// Revision is etcd's, as of the last of them.
	Revision int64
}

// FollowTED calls apply with all of the TED, and then with its changes, whole
// transactions at a time, until the registration ends.
func (t *Registration) FollowTED(ctx context.Context, apply func(TEDChanges)) {
	version := t.TEDKeys().Version()
	t.followPaged(ctx, string(t.TEDKeys()), tedPage, func(changes []change, reset bool, revision int64) {
		c := TEDChanges{Values: valuesOfChanges(changes), Reset: reset, Revision: revision}
		for _, changed := range changes {
			if changed.key == version {
				c.Version = uint64(changed.revision)
			}
		}
		apply(c)
	})
}

// declaredTable reads what etcd has of the declared topology. The caller may Refresh it.
func (s *Store) declaredTable(ctx context.Context) (*tedstore.Table, error) {
	keys := s.TEDKeys()
	table, headKey := keys.NewTable(tedstore.Declared), keys.Head(tedstore.Declared)
	head, err := s.read(ctx, clientv3.OpGet(headKey))
	if err != nil {
		return nil, err
	}
	table.Set(headKey, valueOf(head, 0))
	prefix := keys.Chunks(tedstore.Declared)
	chunks, _, err := s.list(ctx, prefix, clientv3.GetPrefixRangeEnd(prefix), tedPage, head.Header.Revision)
	for _, c := range chunks {
		table.Set(c.key, c.value)
	}
	return table, err
}
