package kube

import (
	"context"
	"time"

	"golang.org/x/time/rate"
)

const (
	// writesPerSecond is the long-run limit on status writes, events and
	// discovered PCCPeers together, over all clusters.
	writesPerSecond = 18
	// reserveWrites may be made faster, when many sessions change at once. It
	// is enough for 5,000 routers to be shown down, and then up again.
	reserveWrites = 10_000
	// burstPerSecond is the limit while the reserve is being spent.
	burstPerSecond = 300
)

// budget limits the rate of writes. Half of the rate goes to refill the reserve
// whenever that is not full, so bursts are paid for and the average stays the same.
type budget struct{ steady, reserve, burst *rate.Limiter }

func newBudget() budget {
	return budget{
		steady:  rate.NewLimiter(writesPerSecond, 1),
		reserve: rate.NewLimiter(writesPerSecond/2, reserveWrites),
		burst:   rate.NewLimiter(burstPerSecond, 1),
	}
}

// delay books one write, and returns how long it must wait.
func (b budget) delay(now time.Time, urgent bool) time.Duration {
	if urgent && b.reserve.AllowN(now, 1) {
		return b.burst.ReserveN(now, 1).DelayFrom(now)
	}
	if b.reserve.TokensAt(now) < reserveWrites {
		b.steady.ReserveN(now, 1)
	}
	return b.steady.ReserveN(now, 1).DelayFrom(now)
}

// WaitToWrite blocks until the steady rate allows one write.
func (a *API) WaitToWrite(ctx context.Context) error { return a.wait(ctx, false) }

// WaitToBurst is WaitToWrite for one of many urgent writes, which may use the reserve.
func (a *API) WaitToBurst(ctx context.Context) error { return a.wait(ctx, true) }

// CanBurst reports whether the reserve has n writes.
func (a *API) CanBurst(n int) bool { return a.budget.reserve.Tokens() >= float64(n) }

func (a *API) wait(ctx context.Context, urgent bool) error {
	select {
	case <-time.After(a.budget.delay(time.Now(), urgent)):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
