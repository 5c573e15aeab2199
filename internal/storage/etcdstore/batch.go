package etcdstore

import (
	"context"
	"fmt"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pce-operator/pce-operator/internal/storage/store"
)

const (
	// etcd allows 128 operations, counting a nested transaction's with those around it.
	maxBatch = 100
	// maxBatchBytes bounds etcd's memory, since each member keeps its latest log entries there,
	// whatever their size. A larger transaction goes alone.
	maxBatchBytes = 128 << 10
)

type commitCall = call[*store.Txn, store.Result]

// Commit runs a transaction. After an error it may have been applied, or may be yet.
//
// Many PCCs share one write to etcd's log: each transaction is nested, with its
// own compare, so one that is fenced fails no other.
func (s *Store) Commit(ctx context.Context, txn *store.Txn) (store.Result, error) {
	ctx, cancel := context.WithTimeout(ctx, 2*requestTimeout)
	defer cancel()
	result, err := s.commits.do(ctx, txn, batching[*store.Txn, store.Result]{newCommitFilter, s.commitBatch})
	if err != nil {
		err = fmt.Errorf("writing etcd: %w", err)
	}
	return result, err
}

// CommitAlone is Commit for a transaction that has too many operations to share a request.
func (s *Store) CommitAlone(ctx context.Context, txn *store.Txn) (store.Result, error) {
	if err := ctx.Err(); err != nil {
		return store.Result{}, err
	}
	c := &commitCall{in: txn, done: make(chan struct{})}
	s.commitBatch([]*commitCall{c}) //nolint:contextcheck // it has its own timeout
	if c.err != nil {
		return c.out, fmt.Errorf("writing etcd: %w", c.err)
	}
	return c.out, nil
}

func newCommitFilter() func(*store.Txn) bool {
	var count, size int
	// etcd evaluates all compares before any write, so two on one key must not share a batch.
	keys := map[string]bool{}
	return func(txn *store.Txn) bool {
		if count > 0 && (count == maxBatch || size+txn.Size() > maxBatchBytes || keys[txn.Key] || keys[txn.Guard]) {
			return false
		}
		count, size, keys[txn.Key] = count+1, size+txn.Size(), true
		keys[txn.Guard] = txn.Guard != ""
		return true
	}
}

func (s *Store) commitBatch(batch []*commitCall) {
	nested := make([]clientv3.Op, len(batch))
	for i, c := range batch {
		nested[i] = nest(c.in)
	}
	ctx, cancel := request(context.Background())
	defer cancel()
	observed := s.history.witness.Load().observe()
	response, err := s.client.Txn(ctx).Then(nested...).Commit()
	if err == nil {
		observed(response.Header.Revision)
	}
	for i, c := range batch {
		var result store.Result
		if err == nil {
			r := (*clientv3.TxnResponse)(response.Responses[i].GetResponseTxn())
			if result.Applied = r.Succeeded; !r.Succeeded {
				result.Found = valueOf(r, 0)
			}
		}
		c.finish(result, err)
	}
}

func opsOf(stored []store.Op) []clientv3.Op {
	ops := make([]clientv3.Op, len(stored))
	for i, op := range stored {
		if op.Value != nil {
			ops[i] = clientv3.OpPut(op.Key, string(op.Value))
		} else {
			ops[i] = clientv3.OpDelete(op.Key, clientv3.WithRange(op.End))
		}
	}
	return ops
}

func nest(txn *store.Txn) clientv3.Op {
	compares := []clientv3.Cmp{holds(txn.Key, txn.Expect)}
	if txn.Guard != "" {
		compares = append(compares, holds(txn.Guard, txn.GuardExpect))
	}
	return clientv3.OpTxn(compares, opsOf(txn.Ops), []clientv3.Op{clientv3.OpGet(txn.Key)})
}

func holds(key string, value []byte) clientv3.Cmp {
	if value == nil {
		return clientv3.Compare(clientv3.CreateRevision(key), "=", 0)
	}
	return clientv3.Compare(clientv3.Value(key), "=", string(value))
}
