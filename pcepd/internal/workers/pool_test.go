package workers

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

// compute takes some milliseconds of the bubble's clock, and yields after each.
func compute(ms int) func(context.Context) {
	return func(ctx context.Context) {
		for range ms {
			if time.Sleep(time.Millisecond); Yield(ctx) != nil {
				return
			}
		}
	}
}

func TestFortyHardSearchesDoNotDelayAnotherRouter(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := New(2)
		var jobs sync.WaitGroup
		defer jobs.Wait()
		var begun, mostBegun atomic.Int32
		for range 40 {
			jobs.Go(func() {
				_ = p.Run(t.Context(), "busy", func(ctx context.Context) {
					mostBegun.Store(max(mostBegun.Load(), begun.Add(1)))
					compute(100)(ctx)
					begun.Add(-1)
				})
			})
		}
		time.Sleep(250 * time.Millisecond)
		asked := time.Now()
		if err := p.Run(t.Context(), "other", compute(1)); err != nil || time.Since(asked) > 3*time.Millisecond {
			t.Errorf("a search of 1 ms took %v: %v", time.Since(asked), err)
		}
		if jobs.Wait(); mostBegun.Load() != 2 {
			t.Errorf("%d of one router's searches were half done at once", mostBegun.Load())
		}
	})
}

func TestManyShortJobsDoNotStarveALongOne(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := New(1)
		ctx, stop := context.WithTimeout(t.Context(), time.Minute)
		var jobs sync.WaitGroup
		for i := range 9 {
			jobs.Go(func() {
				for ctx.Err() == nil {
					_ = p.Run(ctx, fmt.Sprint(i), func(context.Context) { time.Sleep(time.Millisecond) })
				}
			})
		}
		began := time.Now()
		_ = p.Run(ctx, "long", compute(100))
		if took := time.Since(began); took < 900*time.Millisecond || took > 1100*time.Millisecond {
			t.Errorf("100 ms of work, with a tenth of a worker, took %v", took)
		}
		stop()
		jobs.Wait()
	})
}

func TestCancelledJobsFreeTheirPlace(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := New(1)
		ctx, stop := context.WithTimeout(t.Context(), 10*time.Millisecond)
		defer stop()
		var jobs sync.WaitGroup
		for _, name := range []string{"a", "b"} {
			jobs.Go(func() { _ = p.Run(ctx, name, compute(1e6)) })
			synctest.Wait()
		}
		if err := p.Run(ctx, "a", func(context.Context) { t.Error("the job overtook its client's first") }); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("a job that never ran: %v", err)
		}
		if jobs.Wait(); p.running != 0 || len(p.waiting) != 0 {
			t.Errorf("%d jobs run and %d clients wait", p.running, len(p.waiting))
		}
		for i := range 1000 {
			_ = p.Run(t.Context(), fmt.Sprint(i), compute(1))
		}
		if len(p.clients) > 100 {
			t.Errorf("%d idle clients are remembered", len(p.clients))
		}
	})
}
