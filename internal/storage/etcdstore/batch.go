package etcdstore

import (
	"context"
	"fmt"
	"sync"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pce-operator/pce-operator/internal/storage/store"
)

const (
	// etcd allows 128 operations, counting a nested transaction's with those around it.
	maxBatch = 100
	// maxBatchBytes stays clear of etcd's 1.5 MiB.
	maxBatchBytes = store.MaxValue
	// maxBatches is how many batches may be in flight. Transactions that wait form the next one.
	maxBatches = 3
)

// batcher commits many PCCs with one write to etcd's log: each transaction is
// nested, with its own compare, so one that is fenced fails no other. Its queue
// has at most one entry for each caller.
type batcher struct {
	mu      sync.Mutex
	queue   []*pending
	workers int
}

type pending struct {
	txn      *store.Txn
	canceled <-chan struct{}
	done     chan error
	result   store.Result
}

// Commit runs a transaction. After an error it may have been applied, or may be yet.
func (s *Store) Commit(ctx context.Context, txn *store.Txn) (store.Result, error) {
	ctx, cancel := context.WithTimeout(ctx, 2*requestTimeout)
	defer cancel()
	p := &pending{txn: txn, canceled: ctx.Done(), done: make(chan error, 1)}

	b := &s.batch
	b.mu.Lock()
	b.queue = append(b.queue, p)
	if b.workers < maxBatches {
		b.workers++
		go func() { //nolint:contextcheck // a batch outlives any one caller
			for batch := b.take(); len(batch) > 0; batch = b.take() {
				err := s.commitBatch(batch)
				for _, p := range batch {
					p.done <- err
				}
			}
		}()
	}
	b.mu.Unlock()

	select {
	case err := <-p.done:
		return p.result, err
	case <-ctx.Done():
		return store.Result{}, fmt.Errorf("writing etcd: %w", ctx.Err())
	}
}

// take returns the next batch. An empty one ends its worker.
func (b *batcher) take() []*pending {
	b.mu.Lock()
	defer b.mu.Unlock()
	var batch []*pending
	size, rest := 0, b.queue[:0]
	// etcd evaluates all compares before any write, so two on one key must not share a batch.
	keys := map[string]bool{}
	for _, p := range b.queue {
		select {
		case <-p.canceled:
			continue
		default:
		}
		if len(batch) > 0 && (len(batch) == maxBatch || size+p.txn.Size() > maxBatchBytes || keys[p.txn.Key] || keys[p.txn.Guard]) {
			rest = append(rest, p)
			continue
		}
		batch, size, keys[p.txn.Key] = append(batch, p), size+p.txn.Size(), true
		keys[p.txn.Guard] = p.txn.Guard != ""
	}
	clear(b.queue[len(rest):])
	if b.queue = rest; len(batch) == 0 {
		b.workers--
	}
	return batch
}

func (s *Store) commitBatch(batch []*pending) error {
	nested := make([]clientv3.Op, len(batch))
	for i, p := range batch {
		nested[i] = nest(p.txn)
	}
	ctx, cancel := request(context.Background())
	defer cancel()
	observed := s.history.witness.Load().observe()
	response, err := s.client.Txn(ctx).Then(nested...).Commit()
	if err != nil {
		return fmt.Errorf("writing etcd: %w", err)
	}
	observed(response.Header.Revision)
	for i, p := range batch {
		r := (*clientv3.TxnResponse)(response.Responses[i].GetResponseTxn())
		if p.result.Applied = r.Succeeded; !r.Succeeded {
			p.result.Found = valueOf(r, 0)
		}
	}
	return nil
}

func nest(txn *store.Txn) clientv3.Op {
	ops := make([]clientv3.Op, len(txn.Ops))
	for i, op := range txn.Ops {
		if op.Value != nil {
			ops[i] = clientv3.OpPut(op.Key, string(op.Value))
		} else {
			ops[i] = clientv3.OpDelete(op.Key, clientv3.WithRange(op.End))
		}
	}
	compares := []clientv3.Cmp{holds(txn.Key, txn.Expect)}
	if txn.Guard != "" {
		compares = append(compares, holds(txn.Guard, txn.GuardExpect))
	}
	return clientv3.OpTxn(compares, ops, []clientv3.Op{clientv3.OpGet(txn.Key)})
}

func holds(key string, value []byte) clientv3.Cmp {
	if value == nil {
		return clientv3.Compare(clientv3.CreateRevision(key), "=", 0)
	}
	return clientv3.Compare(clientv3.Value(key), "=", string(value))
}
