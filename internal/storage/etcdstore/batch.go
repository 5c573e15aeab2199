package etcdstore

import (
	"context"
	"fmt"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pce-operator/pce-operator/internal/storage/store"
)

const (
	// MaxBatch is how many PCCs share a request. etcd allows 128 operations,
	// counting a nested transaction's with those around it.
	MaxBatch = 100
	// MaxBatchBytes bounds etcd's memory, since each member keeps its latest log entries there,
	// whatever their size. A larger transaction goes alone.
	MaxBatchBytes = 128 << 10
	// maxCommitsInFlight lets 3 MiB of full batches share a round trip, as when many PCCs fold their logs at once.
	maxCommitsInFlight = 24
)

type commitCall = call[*store.Txn, store.Result]

// Commit runs a transaction. After an error it may have been applied, or may be yet.
//
// Many PCCs share one write to etcd's log: each transaction is nested, with its
// own compare, so one that is fenced fails no other.
func (s *Store) Commit(ctx context.Context, txn *store.Txn) (store.Result, error) {
	ctx, cancel := context.WithTimeout(ctx, 2*requestTimeout)
	defer cancel()
	result, err := s.commits.do(ctx, txn, batching[*store.Txn, store.Result]{newCommitFilter, s.commitBatch, maxCommitsInFlight})
	return result, writeError(err)
}

// CommitTogether runs transactions at one revision, in a request of their own. No two may write
// the same key. It returns a result for each, which means nothing after an error, as with Commit.
func (s *Store) CommitTogether(ctx context.Context, txns []*store.Txn) ([]store.Result, error) {
	results, err := s.commit(ctx, txns)
	return results, writeError(err)
}

func writeError(err error) error {
	if err != nil {
		return fmt.Errorf("writing etcd: %w", err)
	}
	return nil
}

func (s *Store) commit(ctx context.Context, txns []*store.Txn) ([]store.Result, error) {
	results, nested := make([]store.Result, len(txns)), make([]clientv3.Op, len(txns))
	for i, txn := range txns {
		nested[i] = nest(txn)
	}
	ctx, cancel := request(ctx)
	defer cancel()
	observed := s.history.witness.Load().observe()
	response, err := s.client.Txn(ctx).Then(nested...).Commit()
	if err != nil {
		return results, err
	}
	observed(response.Header.Revision)
	for i := range results {
		r := (*clientv3.TxnResponse)(response.Responses[i].GetResponseTxn())
		if results[i].Applied = r.Succeeded; !r.Succeeded {
			results[i].Found = valueOf(r, 0)
		}
	}
	return results, nil
}

func newCommitFilter() func(*store.Txn) bool {
	var count, size int
	// etcd evaluates all compares before any write, so two on one key must not share a batch.
	keys := map[string]bool{}
	return func(txn *store.Txn) bool {
		if count > 0 && (count == MaxBatch || size+txn.Size() > MaxBatchBytes || keys[txn.Key] || keys[txn.Guard]) {
			return false
		}
		count, size, keys[txn.Key] = count+1, size+txn.Size(), true
		keys[txn.Guard] = txn.Guard != ""
		return true
	}
}

func (s *Store) commitBatch(batch []*commitCall) {
	txns := make([]*store.Txn, len(batch))
	for i, c := range batch {
		txns[i] = c.in
	}
	results, err := s.commit(context.Background(), txns)
	for i, c := range batch {
		c.finish(results[i], err)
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
