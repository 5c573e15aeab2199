package fleet

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/netip"
	"sync"
	"syscall"
	"time"

	"github.com/pce-operator/pce-operator/pcepd/admin"
)

// verifyTimeout is how long the PCE may take to catch up at the end of a simulation.
const verifyTimeout = time.Minute

// Simulation is what pccsim does.
type Simulation struct {
	Options
	PCEs []string
	// Source is the first router's address, which the others count up from, or the zero Addr.
	Source netip.Addr
	// Churn is changes a second.
	Churn float64
	// Duration 0 is for ever.
	Duration time.Duration
	// Verify, if set, is compared with the routers at the end.
	Verify *admin.Client
}

// Run prints a line whenever the totals change. If it runs for its whole
// Duration, it fails unless every router ends up in sync.
func (s *Simulation) Run(ctx context.Context, out io.Writer) error {
	if s.Verify != nil {
		if err := s.reachAdmin(ctx); err != nil {
			return err
		}
	}
	f := New(s.Options)
	ctx, cancel := context.WithCancel(ctx)
	var tasks sync.WaitGroup
	defer tasks.Wait()
	defer cancel()
	source := s.Source
	for _, r := range f.Routers {
		dial := Dial(s.PCEs, source)
		tasks.Go(func() { r.Run(ctx, dial) })
		source = source.Next()
	}
	active := ctx
	if s.Duration > 0 {
		var stop context.CancelFunc
		active, stop = context.WithTimeout(ctx, s.Duration)
		defer stop()
	}
	var churn sync.WaitGroup
	churn.Go(func() { f.Churn(active, s.Churn) })
	f.printTotals(active, out)
	churn.Wait()

	switch totals := f.Totals(); {
	case ctx.Err() != nil:
		return nil
	case s.Verify != nil:
		ctx, cancel := context.WithTimeout(ctx, verifyTimeout)
		defer cancel()
		if err := f.Converge(ctx, s.Verify); err != nil {
			return err
		}
		_, _ = fmt.Fprintln(out, "the PCE holds exactly the routers' LSPs")
	case totals.Synced < len(f.Routers):
		return fmt.Errorf("not all routers are in sync: %s", f.summary())
	}
	return nil
}

// reachAdmin keeps a wrong address or token from costing the whole run. It
// allows for a PCE that is still starting, or that is waiting for its etcd.
func (s *Simulation) reachAdmin(ctx context.Context) error {
	const startTime = 5 * time.Second
	for deadline := time.Now().Add(startTime); ; time.Sleep(100 * time.Millisecond) {
		_, err := s.Verify.Instances(ctx)
		if answer, ok := errors.AsType[*admin.Error](err); ok && answer.Status == http.StatusServiceUnavailable {
			return nil
		} else if !errors.Is(err, syscall.ECONNREFUSED) || time.Now().After(deadline) {
			return err
		}
	}
}

func (f *Fleet) printTotals(ctx context.Context, out io.Writer) {
	tick := time.NewTicker(time.Second)
	defer tick.Stop()
	for last := ""; ctx.Err() == nil; {
		select {
		case <-tick.C:
		case <-ctx.Done():
		}
		if summary := f.summary(); summary != last {
			last = summary
			_, _ = fmt.Fprintln(out, time.Now().Format(time.TimeOnly), summary)
		}
	}
}

func (f *Fleet) summary() string {
	t := f.Totals()
	summary := fmt.Sprintf("synced=%d/%d full=%d delta=%d skipped=%d resyncs=%d refused=%d updates=%d initiations=%d",
		t.Synced, len(f.Routers), t.FullSyncs, t.DeltaSyncs, t.Skips, t.Resyncs, t.Refusals, t.Updates, t.Initiations)
	if f.labels {
		summary += fmt.Sprintf(" labels=%d", t.LabelUpdates)
	}
	if t.LastError != nil {
		summary += fmt.Sprintf(" error=%q", t.LastError)
	}
	return summary
}
