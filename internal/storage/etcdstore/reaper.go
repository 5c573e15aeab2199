package etcdstore

import (
	"context"
	"errors"
	"strings"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"golang.org/x/sync/errgroup"

	"github.com/pce-operator/pce-operator/internal/storage/store"
)

// reapInterval is the time between scans, and so the precision of the State Timeout.
const reapInterval = time.Second

// Reaper is what Reap needs to know of its instance.
type Reaper interface {
	// StateTimeout returns how long a PCC without a session is remembered.
	StateTimeout(head *store.Head) time.Duration
	// Serves reports whether the connection that made a claim is still running.
	Serves(claim uint64) bool
	// Counted is called after each scan, and Expired for each PCC that is deleted.
	Counted(peers int)
	Expired(id string)
}

// Reap deletes expired state until the registration ends: PCCs past their State
// Timeout, requests to dead instances, and claims that this instance's connections
// failed to release. Every instance runs it. Each deletion compares the head that
// it read, so a PCC that reconnects meanwhile keeps everything.
func (t *Registration) Reap(ctx context.Context, r Reaper) {
	var expiry store.Expiry
	for {
		started := time.Now()
		if err := t.reap(ctx, r, &expiry); err != nil {
			expiry = store.Expiry{}
		}
		// The pause grows with the scan, so that scanning very many PCCs takes a small share of the time.
		if !pause(ctx, max(reapInterval, min(20*time.Since(started), 10*reapInterval))) {
			return
		}
	}
}

func (t *Registration) reap(ctx context.Context, r Reaper, expiry *store.Expiry) error {
	c, err := t.peerList(ctx, getPrefix(t.Keys.Heads()))
	if err != nil {
		return err
	}
	r.Counted(len(c.heads))
	now := time.Now()
	var writes errgroup.Group
	writes.SetLimit(MaxBatch)
	for i := range c.heads {
		switch h := &c.heads[i]; {
		case errors.Is(h.err, store.ErrNewerFormat):
		case h.Owner == t.incarnation && !r.Serves(h.Claim):
			writes.Go(func() error {
				_, err := t.Commit(ctx, new(t.Keys.Release(h.Head, h.value, now.UnixMilli())))
				return err
			})
		case !h.owned && expiry.Idle(h.ID, h.value, now) >= r.StateTimeout(&h.Head):
			writes.Go(func() error {
				result, err := t.Commit(ctx, new(t.Keys.Forget(h.ID, h.value)))
				if result.Applied {
					r.Expired(h.ID)
				}
				return err
			})
		}
	}
	expiry.EndScan()
	return errors.Join(writes.Wait(), t.sweepRequests(ctx, c))
}

// sweepRequests deletes the requests to one dead instance; later scans see to any others.
func (t *Registration) sweepRequests(ctx context.Context, c *peerList) error {
	requests, err := t.read(ctx, clientv3.OpGet(t.Keys.Requests(), clientv3.WithPrefix(), clientv3.WithKeysOnly()))
	if err != nil {
		return err
	}
	for key := range valuesOf(requests, 0) {
		owner, _, _ := strings.Cut(strings.TrimPrefix(key, t.Keys.Requests()), "/")
		if registration, prefix := t.Keys.Instances()+owner, t.Keys.Requests()+owner+"/"; c.instances[registration] == nil {
			_, err := t.Commit(ctx, &store.Txn{Key: registration, Ops: []store.Op{{Key: prefix, End: store.PrefixEnd(prefix)}}})
			return err
		}
	}
	return nil
}
