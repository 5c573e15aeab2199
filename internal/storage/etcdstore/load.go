package etcdstore

import (
	"context"
	"slices"
	"sync"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pce-operator/pce-operator/internal/storage/store"
)

const (
	// loadTimeout bounds all attempts to read one PCC, once its turn has come.
	loadTimeout = 7 * time.Second
	// maxLoaders reads are in flight, each of up to maxLoadBatch PCCs. With getsPerLoad that is within etcd's 128 operations.
	maxLoaders, maxLoadBatch, getsPerLoad = 3, 24, 4
)

// loader reads many PCCs with one request: after a failover, thousands connect at
// once. Its queue has at most one entry for each caller.
type loader struct {
	mu      sync.Mutex
	queue   []*pendingLoad
	workers int
}

type pendingLoad struct {
	id       string
	canceled <-chan struct{}
	done     chan struct{}
	snapshot *store.Snapshot
	err      error
}

// Load reads and verifies all that is stored for a PCC.
func (s *Store) Load(ctx context.Context, id string) (*store.Snapshot, error) {
	p, l := &pendingLoad{id: id, canceled: ctx.Done(), done: make(chan struct{})}, &s.loads
	l.mu.Lock()
	if l.queue = append(l.queue, p); l.workers < maxLoaders {
		l.workers++
		go func() { //nolint:contextcheck // a batch outlives any one caller
			for batch := l.take(); len(batch) > 0; batch = l.take() {
				s.loadBatch(batch)
			}
		}()
	}
	l.mu.Unlock()
	select {
	case <-p.done:
		return p.snapshot, p.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// take returns the next batch. An empty one ends its worker.
func (l *loader) take() (batch []*pendingLoad) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for ; len(l.queue) > 0 && len(batch) < maxLoadBatch; l.queue = l.queue[1:] {
		select {
		case <-l.queue[0].canceled:
		default:
			batch = append(batch, l.queue[0])
		}
		l.queue[0] = nil
	}
	if len(batch) == 0 {
		l.workers--
	}
	return batch
}

// loadBatch retries, so that a leader election or one dead member does not fail a router's
// first reconnect. It then reads each PCC alone, so that a very large one fails no other.
func (s *Store) loadBatch(batch []*pendingLoad) {
	ctx, cancel := context.WithTimeout(context.Background(), loadTimeout)
	defer cancel()
	if s.tryLoad(ctx, batch) == nil {
		return
	}
	var retrying sync.WaitGroup
	for alone := range slices.Chunk(batch, 1) {
		retrying.Go(func() {
			err := s.tryLoad(ctx, alone)
			for err != nil && pause(ctx, retryPause) {
				err = s.tryLoad(ctx, alone)
			}
			if err != nil {
				alone[0].err = err
				close(alone[0].done)
			}
		})
	}
	retrying.Wait()
}

// tryLoad finishes all of a batch, or with an error none.
func (s *Store) tryLoad(ctx context.Context, batch []*pendingLoad) error {
	gets := make([]clientv3.Op, 0, getsPerLoad*len(batch)+1)
	for _, p := range batch {
		gets = append(gets, clientv3.OpGet(s.Keys.Head(p.id)), getPrefix(s.Keys.Chunks(p.id)), clientv3.OpGet(s.Keys.Plan(p.id)), clientv3.OpGet(s.Keys.Labels(p.id)))
	}
	response, err := s.readTrusted(ctx, gets...)
	if err != nil {
		return err
	}
	for i, p := range batch {
		first := getsPerLoad * i
		p.snapshot = s.Keys.Read(p.id, store.Raw{
			Head: valueOf(response, first), Chunks: valuesOf(response, first+1), Plan: valueOf(response, first+2), Labels: valueOf(response, first+3),
		})
		close(p.done)
	}
	return nil
}
