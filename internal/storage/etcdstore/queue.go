package etcdstore

import (
	"context"
	"slices"
	"sync"
)

// usualInFlight is how many batches of one queue etcd works on at once. Calls that wait form the next one.
const usualInFlight = 3

// batchQueue makes one request to etcd of many callers' work: after a failover, thousands
// of PCCs connect at once. It has at most one entry for each caller. The zero value is empty.
type batchQueue[In, Out any] struct {
	mu      sync.Mutex
	waiting []*call[In, Out]
	workers int
}

type call[In, Out any] struct {
	in       In
	canceled <-chan struct{}
	// out and err are set once done is closed.
	done chan struct{}
	out  Out
	err  error
}

func (c *call[In, Out]) finish(out Out, err error) {
	c.out, c.err = out, err
	close(c.done)
}

// batching is how a queue's batches are made and run.
type batching[In, Out any] struct {
	// newFilter returns a function that accepts the calls of one batch, and always the first.
	newFilter func() func(In) bool
	// run must finish each call. It outlives any one caller, so it has no context.
	run func([]*call[In, Out])
	// maxInFlight replaces usualInFlight while more calls wait than fit one batch.
	maxInFlight int
}

// do waits for a call's batch, or until ctx ends. The batch may still run after that.
func (q *batchQueue[In, Out]) do(ctx context.Context, in In, b batching[In, Out]) (out Out, err error) {
	c := &call[In, Out]{in: in, canceled: ctx.Done(), done: make(chan struct{})}
	q.mu.Lock()
	if q.waiting = append(q.waiting, c); q.workers < usualInFlight {
		q.startWorker(b)
	}
	q.mu.Unlock()
	select {
	case <-c.done:
		return c.out, c.err
	case <-ctx.Done():
		return out, ctx.Err()
	}
}

// startWorker runs batches until no call waits. The caller holds mu.
func (q *batchQueue[In, Out]) startWorker(b batching[In, Out]) {
	q.workers++
	go func() {
		for batch := q.take(b); len(batch) > 0; batch = q.take(b) {
			b.run(batch)
		}
	}()
}

// take returns the next batch. An empty one ends its worker.
func (q *batchQueue[In, Out]) take(b batching[In, Out]) (batch []*call[In, Out]) {
	accepts := b.newFilter()
	q.mu.Lock()
	defer q.mu.Unlock()
	q.waiting = slices.DeleteFunc(q.waiting, func(c *call[In, Out]) bool {
		select {
		case <-c.canceled:
			return true
		default:
		}
		if !accepts(c.in) {
			return false
		}
		batch = append(batch, c)
		return true
	})
	if len(batch) == 0 {
		q.workers--
	} else if len(q.waiting) > 0 && q.workers < b.maxInFlight {
		q.startWorker(b)
	}
	return batch
}
