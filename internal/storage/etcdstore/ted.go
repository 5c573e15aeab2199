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
		ops := make([]clientv3.Op, len(txn.Ops))
		for i, op := range txn.Ops {
			if ops[i] = clientv3.OpPut(op.Key, string(op.Value)); op.Value == nil {
				ops[i] = clientv3.OpDelete(op.Key, clientv3.WithRange(op.End))
			}
		}
		ctx, cancel := request(ctx)
		response, err := s.client.Txn(ctx).If(compares...).Then(ops...).Commit()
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

// listTED reads all keys under a prefix at one revision, a page at a time. A revision of 0 is the latest.
func (s *Store) listTED(ctx context.Context, prefix string, revision int64) (TEDChanges, int64, error) {
	all := TEDChanges{Values: map[string][]byte{}, Reset: true}
	for from, end := prefix, clientv3.GetPrefixRangeEnd(prefix); ; {
		response, err := s.read(ctx, clientv3.OpGet(from, clientv3.WithRange(end), clientv3.WithLimit(tedPage), clientv3.WithRev(revision)))
		if err != nil {
			return all, 0, err
		}
		if revision == 0 {
			revision = response.Header.Revision
		}
		page := response.Responses[0].GetResponseRange()
		for _, kv := range page.Kvs {
			all.Values[string(kv.Key)], from = append([]byte{}, kv.Value...), string(kv.Key)+"\x00"
			if string(kv.Key) == s.TEDKeys().Version() {
				all.Version = uint64(kv.ModRevision)
			}
		}
		if !page.More {
			return all, revision, nil
		}
	}
}

// FollowTED calls apply with all of the TED, and then with its changes, whole
// transactions at a time, until the registration ends.
func (t *Registration) FollowTED(ctx context.Context, apply func(TEDChanges)) {
	for {
		if all, revision, err := t.listTED(ctx, string(t.TEDKeys()), 0); err == nil {
			all.Revision = revision
			apply(all)
			t.watchTED(ctx, revision+1, apply)
		}
		if !pause(ctx, retryPause) {
			return
		}
	}
}

func (s *Store) watchTED(ctx context.Context, from int64, apply func(TEDChanges)) {
	ctx, cancel := context.WithCancel(clientv3.WithRequireLeader(ctx))
	defer cancel()
	for response := range s.client.Watch(ctx, string(s.TEDKeys()), clientv3.WithPrefix(), clientv3.WithRev(from)) {
		if response.Err() != nil {
			return
		}
		changes := TEDChanges{Values: make(map[string][]byte, len(response.Events))}
		for _, event := range response.Events {
			key := string(event.Kv.Key)
			changes.Revision = event.Kv.ModRevision
			if changes.Values[key] = nil; event.Type == clientv3.EventTypePut {
				changes.Values[key] = append([]byte{}, event.Kv.Value...)
			}
			if key == s.TEDKeys().Version() {
				changes.Version = uint64(event.Kv.ModRevision)
			}
		}
		apply(changes)
	}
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
	chunks, _, err := s.listTED(ctx, keys.Chunks(tedstore.Declared), head.Header.Revision)
	for key, value := range chunks.Values {
		table.Set(key, value)
	}
	return table, err
}
