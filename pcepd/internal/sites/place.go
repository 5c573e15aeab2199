package sites

import (
	"context"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/statesync"
)

// placeInterval is the least time between two looks at the sub-delegated LSPs.
const placeInterval = 100 * time.Millisecond

// Placer returns the routes for the LSPs that one PCE has sub-delegated. It may take long.
// It must not change a map that it has returned.
type Placer func(context.Context) map[statesync.LSPRef]statesync.Update

// place calls the Placer outside the loop (invariant 11), for at most a fifth of the time.
// A panic is passed on to the loop, which recovers from it and ends the session.
func (h *holder) place(ctx context.Context) {
	defer func() {
		if bug := recover(); bug != nil {
			cause := fmt.Sprintf("%v\n%s", bug, debug.Stack())
			h.post(ctx, func(time.Time) { panic(cause) })
		}
	}()
	placer := h.opts.NewPlacer(h.pce)
	for {
		began := time.Now()
		if placed := placer(ctx); len(placed) > 0 {
			h.post(ctx, func(now time.Time) { h.machine.Placed(now, placed) })
		}
		select {
		case <-time.After(max(placeInterval, 4*time.Since(began))):
		case <-ctx.Done():
			return
		}
	}
}
