package etcdstore

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pce-operator/pce-operator/internal/storage/store"
)

// A restored etcd holds versions that were true once. A router that has rebooted
// since may have counted up to the same version with other LSPs, and would skip
// its sync. So after a restore no version may be offered (invariant 1).

const (
	// historyInterval is the least time between one process's updates of the history record.
	historyInterval = 10 * time.Second
	// historyTimeout bounds a check, with the withdrawal that it may lead to. The next check goes on.
	historyTimeout = time.Minute
)

// historyCheck is a Store's state between checks.
type historyCheck struct {
	witness atomic.Pointer[witness]
	// running holds a token during a check, and guards updated.
	running chan struct{}
	updated time.Time
}

// CheckHistory withdraws every stored version if etcd has gone back in time. When it
// returns without an error, any withdrawal is complete, whoever began it.
func (s *Store) CheckHistory(ctx context.Context) (store.History, error) {
	return s.WithdrawVersions(ctx, "")
}

// WithdrawVersions is CheckHistory that also withdraws the versions once for each new request.
func (s *Store) WithdrawVersions(ctx context.Context, request string) (store.History, error) {
	ctx, cancel := context.WithTimeout(ctx, historyTimeout)
	defer cancel()
	select {
	case s.history.running <- struct{}{}:
		defer func() { <-s.history.running }()
	case <-ctx.Done():
		return store.History{}, ctx.Err()
	}
	for {
		if h, settled, err := s.checkHistory(ctx, request); settled || err != nil {
			return h, err
		}
	}
}

// checkHistory takes one step. Each write compares the record, so any number of processes may take part.
func (s *Store) checkHistory(ctx context.Context, request string) (_ store.History, settled bool, err error) {
	w := s.history.witness.Load()
	floor := w.historyWrites()
	response, err := s.read(ctx, clientv3.OpGet(s.Keys.History()), clientv3.OpGet(s.Keys.Heads(), clientv3.WithPrefix(), clientv3.WithKeysOnly(), clientv3.WithLimit(1)))
	if err != nil {
		return store.History{}, false, err
	}
	h := historyOf(response, 0)
	if errors.Is(h.err, store.ErrNewerFormat) {
		return h.History, true, nil
	}
	next, cause := h.History, w.restored(h, floor)
	if request != "" && request != h.Request {
		next.Request, cause = request, "a user asked for it"
	}
	due := w == nil || h.header.Revision > h.written && time.Since(s.history.updated) >= historyInterval
	if due || cause != "" {
		if next.RaftIndex, err = s.raftIndex(ctx, h.written); err != nil {
			return h.History, false, err
		}
		// Restoring a snapshot starts a new log, even where it keeps the cluster ID and bumps the revision.
		if cause == "" && next.RaftIndex != 0 && next.RaftIndex < h.RaftIndex {
			cause = "etcd's log is shorter than it was"
		}
	}
	next.ClusterID = h.header.ClusterId

	switch {
	case cause != "":
		next.Generation, next.Withdrawing, next.Cause = w.nextGeneration(h), true, cause
		if valueOf(response, 1) == nil {
			next.Withdrawing, next.Cause = false, "" // an empty etcd has nothing to withdraw
		}
	case h.Withdrawing:
		if err := s.withdrawAll(ctx, h.value); err != nil {
			return h.History, false, err
		}
		next.Withdrawing = false
	case h.value == nil:
		// Heads without a record are from a release that kept none, and are taken on trust.
		if valueOf(response, 1) == nil {
			next.Generation = w.nextGeneration(h)
		}
	default:
		if due {
			s.history.updated = time.Now()
			_ = s.putHistory(ctx, h.value, next) // a full etcd refuses it, and is no less sound
		}
		s.accept(w, h)
		return h.History, true, nil
	}
	return h.History, false, s.putHistory(ctx, h.value, next)
}

// nextGeneration is above the stored one and the remembered one. The clock makes it
// likely to be above those that other processes remember, which spares a second withdrawal.
func (w *witness) nextGeneration(h storedHistory) int64 {
	next := max(time.Now().UnixMicro(), h.Generation+1)
	if w != nil {
		next = max(next, w.generation+1)
	}
	return next
}

// accept makes h the state that etcd may not go back from.
func (s *Store) accept(w *witness, h storedHistory) {
	if w == nil || w.generation != h.Generation {
		w = &witness{generation: h.Generation}
		w.revision.Store(h.header.Revision)
	}
	w.writes.Store(h.writes)
	s.history.witness.Store(w)
}

// putHistory replaces the record, unless another process has done so first.
func (s *Store) putHistory(ctx context.Context, old []byte, next store.History) error {
	key := s.Keys.History()
	_, err := s.Commit(ctx, &store.Txn{Key: key, Expect: old, Ops: []store.Op{{Key: key, Value: store.Encode(next)}}})
	if err != nil {
		return fmt.Errorf("recording etcd's history: %w", err)
	}
	return nil
}

// readTrusted is read, at a revision at which no version is in doubt.
func (s *Store) readTrusted(ctx context.Context, gets ...clientv3.Op) (*clientv3.TxnResponse, error) {
	gets = append(gets, clientv3.OpGet(s.Keys.History()))
	for {
		w := s.history.witness.Load()
		floor := w.historyWrites()
		response, err := s.read(ctx, gets...)
		if err != nil {
			return nil, err
		}
		if h := historyOf(response, len(gets)-1); !h.Withdrawing && w.restored(h, floor) == "" {
			return response, nil
		}
		if _, err := s.CheckHistory(ctx); err != nil {
			return nil, err
		}
	}
}
