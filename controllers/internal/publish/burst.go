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
)

// executeAll makes the writes in order, until the round's time is up. When many
// sessions have changed, as in a failover, those writes go at the burst rate and the rest wait.
func (p *Publisher) executeAll(ctx context.Context, connection *etcdclient.Connection, writes []write) {
	backlog, deadline := len(writes), time.Now().Add(roundInterval)
	var writers errgroup.Group
	writers.SetLimit(1)
	urgent := slices.IndexFunc(writes, func(w write) bool { return w.priority != stateChange })
	if urgent < 0 {
		urgent = len(writes)
	}
	burst := urgent >= minBurst && p.api.CanBurst(burstWriters)
	if burst {
		writes = writes[:urgent]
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
