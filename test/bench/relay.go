package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/netip"
	"path/filepath"
	"time"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/tools/process"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
	"github.com/pce-operator/pce-operator/test/internal/member"
)

// relayed is what routers without RFC 8232 cost behind one relay.
type relayed struct {
	// first and failover are seconds until all is committed, and cpu the relay's seconds for the first sync.
	first, failover, cpu float64
	// memory is the relay's peak, and idleCores what it takes at rest.
	memory, idleCores float64
	// lost counts the routers' sessions that ended, and reports those that the relay sent again.
	lost, reports float64
}

// relay compares a first sync through pcerelay with a direct one, and then kills the PCE.
func (b *bench) relay(ctx context.Context) error {
	direct, through := make([]step, b.runs), make([]relayed, b.runs)
	for i := range b.runs {
		all := newRouters(b.pccs, profile{lsps: b.lsps, flags: pcc.RFC8231})
		err := b.withRig(ctx, func(r *rig) (err error) {
			defer all.close()
			direct[i], err = r.step(ctx, all, admin.Full)
			return err
		})
		if err != nil {
			return fmt.Errorf("directly: %w", err)
		}
		all = newRouters(b.pccs, profile{lsps: b.lsps, flags: pcc.RFC8231})
		if err := b.withRig(ctx, func(r *rig) error { defer all.close(); return through[i].measure(ctx, r, all) }); err != nil {
			return fmt.Errorf("through the relay: %w", err)
		}
	}
	of := func(f func(relayed) float64) float64 { return median(through, f) }
	var lost, reports float64
	for _, run := range through {
		lost, reports = lost+run.lost, reports+run.reports
	}
	first, floor := of(func(r relayed) float64 { return r.first }), median(direct, func(s step) float64 { return s.seconds })
	total, peak := float64(b.pccs*b.lsps), of(func(r relayed) float64 { return r.memory })
	say("%d PCCs without RFC 8232, with %d LSPs each, through one relay; the median of %d runs.\n", b.pccs, b.lsps, b.runs)
	say("| Work | Measured | Against | Ratio | Target |\n|---|---|---|---|---|")
	say("| First sync, until committed | %.2f s | direct %.2f s | %.2f | 1.5 |", first, floor, first/floor)
	say("| The relay's CPU time for it | %.2f s | | | |", of(func(r relayed) float64 { return r.cpu }))
	say("| The relay's peak memory | %.0f MB | | %.0f bytes an LSP | 300 |", peak/1e6, peak/total)
	say("| The relay at rest | %.2f cores | | | |", of(func(r relayed) float64 { return r.idleCores }))
	say("| SIGKILL of the PCE until all have skipped | %.2f s | | | |", of(func(r relayed) float64 { return r.failover }))
	say("| Routers' sessions lost, in all runs | %.0f | | | 0 |", lost)
	say("| Reports sent after the SIGKILL, in all runs | %.0f | | | 0 |", reports)
	return nil
}

func (m *relayed) measure(ctx context.Context, r *rig, all routers) error {
	config := settings.Default()
	config.AdmitAny, config.TrustedProxies = true, []netip.Prefix{netip.MustParsePrefix("127.0.0.1/32")}
	standby, errStandby := member.FreeAddress(ctx)
	if err := errors.Join(errStandby, r.store.PutConfig(ctx, config)); err != nil {
		return err
	}
	first, err := r.start(ctx)
	if err != nil {
		return err
	}
	relay, err := process.StartRelay(ctx, filepath.Join(filepath.Dir(r.pcepd), "pcerelay"), io.Discard, "--pce", first.PCEP+","+standby)
	if err != nil {
		return err
	}
	defer relay.Stop()
	var errs []error
	metric := func(name string) float64 {
		text, err := fetch(ctx, "http://"+relay.Metrics+"/metrics")
		value, err := numberAfter(text, err, name)
		errs = append(errs, err)
		return value
	}
	const cpu = "process_cpu_seconds_total"
	reports := func() float64 {
		return metric("pcerelay_reports_received_total") + metric("pcerelay_sync_reports_sent_total")
	}

	began := time.Now()
	if err := r.sync(ctx, all, admin.Full, to(relay)); err != nil {
		return fmt.Errorf("%w; the relay logged:\n%s", err, relay.Tail())
	}
	m.first, m.cpu = time.Since(began).Seconds(), metric(cpu)
	const rest = 5 * time.Second
	time.Sleep(rest)
	m.idleCores, m.reports = (metric(cpu)-m.cpu)/rest.Seconds(), -reports()

	if _, err := r.start(ctx, "--listen", standby); err != nil {
		return err
	}
	began = time.Now().Truncate(time.Millisecond)
	first.Stop()
	if err := r.awaitCommitted(ctx, all, admin.Skipped, began); err != nil {
		return fmt.Errorf("after the SIGKILL: %w", err)
	}
	m.failover, m.reports = time.Since(began).Seconds(), m.reports+reports()
	for _, router := range all {
		if router.lost.Load() {
			m.lost++
		}
	}
	m.memory, err = memory(relay, "VmHWM")
	return errors.Join(append(errs, err)...)
}
