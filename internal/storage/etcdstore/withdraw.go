package etcdstore

import (
	"bytes"
	"context"
	"sync"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"golang.org/x/sync/errgroup"

	"github.com/pce-operator/pce-operator/internal/storage/store"
)

// withdrawAll takes the version out of every head, for as long as the history record
// is the given one. Once is enough for each PCC: its next version comes from a full sync.
func (s *Store) withdrawAll(ctx context.Context, record []byte) error {
	var done sync.Map
	for {
		response, err := s.read(ctx, clientv3.OpGet(s.Keys.History()), getPrefix(s.Keys.Heads()))
		if err != nil || !bytes.Equal(valueOf(response, 0), record) {
			return err
		}
		var writes errgroup.Group
		writes.SetLimit(MaxBatch)
		left := 0
		for key, value := range valuesOf(response, 1) {
			// A head that does not decode offers no version.
			head, _ := store.DecodeHead(store.IDOf(key), value)
			if _, withdrawn := done.Load(key); withdrawn || head.Version == 0 {
				done.Store(key, true)
				continue
			}
			left++
			writes.Go(func() error {
				result, err := s.Commit(ctx, new(s.Keys.Withdraw(head, value, time.Now().UnixMilli())))
				if result.Applied {
					done.Store(key, true)
				}
				return err
			})
		}
		if err := writes.Wait(); err != nil || left == 0 {
			return err
		}
	}
}
