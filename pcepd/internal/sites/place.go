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

// Placer returns where the LSPs belong that one PCE has sub-delegated. It may take long, and must not change a result.
type Placer func(context.Context) map[statesync.LSPRef]statesync.Update

// place runs beside the loop (invariant 11), and for at most a fifth of the time. A panic in it ends the loop, as one there does.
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
