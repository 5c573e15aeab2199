package etcdstore

import (
	"context"
	"sync"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pce-operator/pce-operator/internal/storage/store"
)

const (
	// listPage is how many keys one read of a long list takes.
	listPage = 4000
	// progressInterval is the least time between two requests for a watch's progress.
	progressInterval = 2 * time.Millisecond
)

// ControlWatch is how far an instance has followed the commits of all PCCs. It
// follows only their plans until NeedLSPs is called. It outlives registrations.
type ControlWatch struct {
	needLSPs, needPCEs         chan struct{}
	needLSPsOnce, needPCEsOnce sync.Once
	// waiting has a token while someone waits for a revision.
	waiting chan struct{}

	mu sync.Mutex
	// revision is 0 unless LSPs are being followed. advanced is closed when it changes.
	revision int64
	advanced chan struct{}
}

// NewControlWatch returns a watch that is not running yet.
func NewControlWatch() *ControlWatch {
	return &ControlWatch{needLSPs: make(chan struct{}), needPCEs: make(chan struct{}), waiting: make(chan struct{}, 1), advanced: make(chan struct{})}
}

// NeedLSPs widens the watch to all of Keys.Shared, for good.
func (w *ControlWatch) NeedLSPs() { w.needLSPsOnce.Do(func() { close(w.needLSPs) }) }

// NeedPCEs makes the wide watch cover Keys.Merged, for good.
func (w *ControlWatch) NeedPCEs() { w.needPCEsOnce.Do(func() { close(w.needPCEs) }) }

func (w *ControlWatch) set(revision int64) {
	w.mu.Lock()
	defer w.mu.Unlock()
	close(w.advanced)
	w.revision, w.advanced = revision, make(chan struct{})
}

func (w *ControlWatch) get() (int64, <-chan struct{}) {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.revision, w.advanced
}

// CatchUp returns once a watch has applied all that etcd had committed when it was called.
func (s *Store) CatchUp(ctx context.Context, w *ControlWatch) error {
	w.NeedLSPs()
	now, err := s.read(ctx, clientv3.OpGet(s.Keys.Booking(), clientv3.WithKeysOnly()))
	if err != nil {
		return err
	}
	for {
		revision, advanced := w.get()
		if revision >= now.Header.Revision {
			return nil
		}
		// The last writes may be to other keys. Only a progress notification says so, and etcd may drop the request for one.
		select {
		case w.waiting <- struct{}{}:
		default:
		}
		select {
		case <-advanced:
		case <-time.After(50 * progressInterval):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// FollowControl calls apply with all keys that a watch covers, and then with their
// changes, whole transactions at a time, until the registration ends. Whenever the
// watch breaks or widens it lists again, with reset set. A nil value is a deletion.
func (t *Registration) FollowControl(ctx context.Context, w *ControlWatch, apply func(values map[string][]byte, reset bool)) {
	defer w.set(0)
	for ctx.Err() == nil {
		from, end, widen, advance := t.Keys.Control(), store.PrefixEnd(t.Keys.Control()), w.needLSPs, func(int64) {}
		select {
		case <-w.needLSPs:
			from, end = t.Keys.Shared()
			widen, advance = w.needPCEs, w.set
			select {
			case <-w.needPCEs:
				from, end = t.Keys.Merged()
				widen = nil
			default:
			}
		default:
		}
		all, revision, err := t.list(ctx, from, end, listPage, 0)
		if err == nil {
			apply(valuesOfChanges(all), true)
			advance(revision)
			err = t.watchRange(ctx, clientv3.WithRange(end), from, revision+1, widen, w.waiting, func(values map[string][]byte, revision int64) {
				if len(values) > 0 {
					apply(values, false)
				}
				advance(revision)
			})
		}
		if err != nil {
			pause(ctx, retryPause)
		}
	}
}

// watchRange returns nil if stop is closed. It has a stream of its own, since a
// progress notification goes to every watch of a stream.
func (s *Store) watchRange(ctx context.Context, until clientv3.OpOption, from string, revision int64, stop, waiting <-chan struct{},
	apply func(values map[string][]byte, revision int64),
) error {
	ctx, cancel := context.WithCancel(clientv3.WithRequireLeader(ctx))
	watcher := clientv3.NewWatcher(s.client)
	var asking sync.WaitGroup
	defer watcher.Close() //nolint:errcheck // it has ended anyway
	defer asking.Wait()
	defer cancel()
	responses := watcher.Watch(ctx, from, until, clientv3.WithRev(revision))
	asking.Go(func() {
		for pause(ctx, progressInterval) {
			select {
			case <-waiting:
				_ = watcher.RequestProgress(ctx) // whoever waits asks again
			case <-ctx.Done():
			}
		}
	})
	for {
		select {
		case <-stop:
			return nil
		case response, ok := <-responses:
			if !ok {
				return context.Canceled
			} else if err := response.Err(); err != nil {
				return err
			}
			changes, reached := changesOf(response)
			apply(valuesOfChanges(changes), reached)
		}
	}
}
