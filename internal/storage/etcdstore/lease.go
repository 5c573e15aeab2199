package etcdstore

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
)

const (
	// renewInterval is the time from one renewal of the lease to the next.
	renewInterval = time.Second
	// hedgeInterval is how long a renewal goes unanswered before another is sent.
	hedgeInterval = 250 * time.Millisecond
	// renewTimeout is how long etcd may be silent before the registration ends. It is longer
	// than the lease, which does not run out during an election: a new leader starts all leases anew.
	renewTimeout = 10 * time.Second
	// checkInterval is the time between checks of etcd's history.
	checkInterval = 2 * time.Second
)

// Hold renews the lease until ctx or the registration ends.
func (t *Registration) Hold(ctx context.Context) error {
	ctx, end := context.WithCancelCause(ctx)
	var checking sync.WaitGroup
	defer checking.Wait()
	checking.Go(func() {
		for pause(ctx, checkInterval) {
			// After a restore the lease may live on, but watches wait for revisions that are long in coming.
			if h, err := t.CheckHistory(ctx); err == nil && h.Generation != t.generation {
				end(fmt.Errorf("etcd has lost data, or was restored: %s", h.Cause))
			}
		}
	})
	for pause(ctx, renewInterval) {
		if err := t.renew(ctx); err != nil {
			end(err)
		}
	}
	end(nil)
	return context.Cause(ctx)
}

// renew renews the lease once. The client's KeepAlive stays with one member, and takes
// 13 s to notice that it froze. These requests go to the members in turn, until one answers.
func (t *Registration) renew(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, renewTimeout)
	defer cancel()
	answers := make(chan error, renewTimeout/hedgeInterval+1)
	hedge := time.NewTicker(hedgeInterval)
	defer hedge.Stop()
	ask := func() {
		if _, err := t.client.KeepAliveOnce(ctx, t.lease); err == nil || errors.Is(err, rpctypes.ErrLeaseNotFound) {
			answers <- err
		}
	}
	go ask()
	for {
		select {
		case err := <-answers:
			if err != nil {
				return errors.New("the lease in etcd has lapsed")
			}
			return nil
		case <-hedge.C:
			go ask()
		case <-t.client.Ctx().Done():
			return errors.New("the client of etcd is closed")
		case <-ctx.Done():
			return fmt.Errorf("etcd has not renewed the lease for %v", renewTimeout)
		}
	}
}
