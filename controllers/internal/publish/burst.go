package publish

import (
	"context"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/pce-operator/pce-operator/controllers/internal/etcdclient"
)

const (
	// minBurst changes of state are more than the steady rate shows within a round.
	minBurst = 18
	// burstWriters are in flight at once during a burst.
	burstWriters = 16
	// maxBurstRound bounds the age of the reading that a burst writes from.
	maxBurstRound = 5 * time.Second
)

// executeAll makes the writes in order, until the round's time is up. When many
// sessions have changed, as in a failover, those writes go at the burst rate and the rest wait.
// readTime is how long it took to read etcd and to plan the writes.
func (p *Publisher) executeAll(ctx context.Context, connection *etcdclient.Connection, writes []write, readTime time.Duration) {
	backlog, deadline := len(writes), time.Now().Add(roundInterval)
	var writers errgroup.Group
	writers.SetLimit(1)
	urgent := slices.IndexFunc(writes, func(w write) bool { return w.priority > interruption })
	if urgent < 0 {
		urgent = len(writes)
	}
	burst := urgent >= minBurst && p.api.CanBurst(burstWriters)
	if burst {
		// Nothing is written during a read, and etcd is slowest in a failover. Reads get a tenth of the time.
		writes, deadline = writes[:urgent], time.Now().Add(min(max(roundInterval, 9*readTime), maxBurstRound))
		writers.SetLimit(burstWriters)
	}
	for _, w := range writes {
		if time.Now().After(deadline) {
			break
		}
		w.burst = burst
		writers.Go(func() error {
			p.execute(ctx, connection, w, backlog)
			return nil
		})
	}
	_ = writers.Wait()
}
