package etcdstore

import (
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
)

func TestOnlyABacklogRaisesTheBatchesInFlight(t *testing.T) {
	const batchSize, limit = 10, 8
	for name, c := range map[string]struct{ waiting, want int }{
		"the calls fit one batch":  {batchSize, usualInFlight},
		"one call is left over":    {batchSize + 1, usualInFlight + 1},
		"more than the limit wait": {100 * batchSize, limit},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				var q batchQueue[int, int]
				var inFlight atomic.Int32
				answer := make(chan struct{})
				b := batching[int, int]{
					newFilter: func() func(int) bool {
						count := 0
						return func(int) bool { count++; return count <= batchSize }
					},
					run: func(batch []*call[int, int]) {
						inFlight.Add(1)
						<-answer
						inFlight.Add(-1)
						for _, one := range batch {
							one.finish(-one.in, nil)
						}
					},
					maxInFlight: limit,
				}
				var callers sync.WaitGroup
				for in := range usualInFlight + c.waiting {
					callers.Go(func() {
						if out, err := q.do(t.Context(), in, b); out != -in || err != nil {
							t.Errorf("call %d got %d, %v", in, out, err)
						}
					})
					synctest.Wait()
				}

				answer <- struct{}{}
				synctest.Wait()
				if got := int(inFlight.Load()); got != c.want {
					t.Errorf("%d batches are in flight, want %d", got, c.want)
				}
				close(answer)
				callers.Wait()
				synctest.Wait()
				if q.workers != 0 {
					t.Errorf("%d workers are left", q.workers)
				}
			})
		})
	}
}
