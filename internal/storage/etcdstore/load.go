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
	// One request reads up to maxLoadBatch PCCs. With getsPerLoad that is within etcd's 128 operations.
	maxLoadBatch, getsPerLoad = 24, 4
)

type loadCall = call[string, store.Raw]

// Load reads and verifies all that is stored for a PCC.
func (s *Store) Load(ctx context.Context, id string) (*store.Snapshot, error) {
	raw, err := s.load(ctx, id)
	if err != nil {
		return nil, err
	}
	return s.Keys.Read(id, raw), nil
}

// LoadPacked is Load for a PCC's next owner, as store.Keys.ReadPacked is.
func (s *Store) LoadPacked(ctx context.Context, id string) (*store.Snapshot, error) {
	raw, err := s.load(ctx, id)
	if err != nil {
		return nil, err
	}
	return s.Keys.ReadPacked(id, raw), nil
}

func (s *Store) load(ctx context.Context, id string) (store.Raw, error) {
	return s.loads.do(ctx, id, batching[string, store.Raw]{newLoadFilter, s.loadBatch, usualInFlight})
}

func newLoadFilter() func(string) bool {
	offered := 0
	return func(string) bool {
		offered++
		return offered <= maxLoadBatch
	}
}

// loadBatch retries, so that a leader election or one dead member does not fail a router's
// first reconnect. It then reads each PCC alone, so that a very large one fails no other.
func (s *Store) loadBatch(batch []*loadCall) {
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
				alone[0].finish(store.Raw{}, err)
			}
		})
	}
	retrying.Wait()
}

// tryLoad finishes all of a batch, or with an error none.
func (s *Store) tryLoad(ctx context.Context, batch []*loadCall) error {
	gets := make([]clientv3.Op, 0, getsPerLoad*len(batch)+1)
	for _, c := range batch {
		gets = append(gets, clientv3.OpGet(s.Keys.Head(c.in)), getPrefix(s.Keys.Chunks(c.in)), clientv3.OpGet(s.Keys.Plan(c.in)), clientv3.OpGet(s.Keys.Labels(c.in)))
	}
	response, err := s.readTrusted(ctx, gets...)
	if err != nil {
		return err
	}
	for i, c := range batch {
		first := getsPerLoad * i
		c.finish(store.Raw{
			Head: valueOf(response, first), Chunks: valuesOf(response, first+1), Plan: valueOf(response, first+2), Labels: valueOf(response, first+3),
		}, nil)
	}
	return nil
}
