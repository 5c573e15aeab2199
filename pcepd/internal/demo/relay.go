package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"sync"
	"text/tabwriter"
	"time"

	"github.com/pce-operator/pce-operator/internal/tools/fleet"
	"github.com/pce-operator/pce-operator/internal/tools/process"
	"github.com/pce-operator/pce-operator/internal/tools/relay"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/demo/wiretap"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
)

const relayManifest = `{apiVersion: pce-operator.io/v1alpha1, kind: PCECluster, metadata: {name: demo}, spec: {admission: Any, trustedProxies: [127.0.0.1]}}`

// cost is what one failover cost all routers.
type cost struct {
	sessionsLost, reports int
	mode                  admin.SyncMode
}

// runRelay shows the same failover to routers without RFC 8232, first directly and then behind a relay.
func runRelay(ctx context.Context, pcepd, dir string, out io.Writer) error {
	_, _ = fmt.Fprintf(out, "\nThe same routers without RFC 8232, as today's are. Each row is a SIGKILL of pcepd, with nothing changed.\n\n")
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	defer func() { _ = table.Flush() }()
	_, _ = fmt.Fprintln(table, "ROUTERS\tSESSIONS LOST\tREPORTS SENT\tSYNC AT THE PCE\tDATABASES")
	for _, row := range []struct {
		title   string
		relayed bool
		want    cost
	}{
		{"connected directly", false, cost{pccs, pccs * lsps, admin.Full}},
		{"behind pcerelay", true, cost{0, 0, admin.Skipped}},
	} {
		got, err := failOver(ctx, pcepd, filepath.Join(dir, row.title), row.relayed)
		if err != nil {
			return fmt.Errorf("%s: %w", row.title, err)
		}
		_, _ = fmt.Fprintf(table, "%s\t%d\t%d\t%s\tequal\n", row.title, got.sessionsLost, got.reports, got.mode)
		if got != row.want {
			return fmt.Errorf("%s: the failover cost %+v, not %+v", row.title, got, row.want)
		}
	}
	return nil
}

func failOver(ctx context.Context, pcepd, dir string, relayed bool) (cost, error) {
	var running sync.WaitGroup
	defer running.Wait()
	ctx, cancel := context.WithTimeout(ctx, 2*stepTimeout)
	defer cancel()
	config := dir + ".yaml"
	if err := os.WriteFile(config, []byte(relayManifest), 0o600); err != nil {
		return cost{}, err
	}
	start := func(name, address string) (*process.Instance, error) {
		return process.Start(ctx, pcepd, io.Discard, "--instance", name, "--data-dir", dir, "-f", config, "--listen", address)
	}
	first, err := start("pce-1", "127.0.0.1:0")
	if err != nil {
		return cost{}, err
	}
	defer first.Stop()

	address := first.PCEP
	if relayed {
		o := relay.DefaultOptions()
		o.Name, o.Listen, o.PCEs, o.Log = "demo", "127.0.0.1:0", []string{first.PCEP}, slog.New(slog.DiscardHandler)
		r, err := relay.Listen(ctx, o)
		if err != nil {
			return cost{}, err
		}
		running.Go(func() { r.Serve(ctx) })
		address = r.Addr()
	}
	var tap wiretap.Tap
	routers := fleet.New(fleet.Options{PCCs: pccs, LSPs: lsps, Router: pcc.Config{
		Capabilities: pcc.RFC8231, MinBackoff: 100 * time.Millisecond, MaxBackoff: 500 * time.Millisecond,
	}})
	defer routers.Start(ctx, tap.On(pcc.TCP(address)))()
	if _, err := awaitServed(ctx, routers, first.Admin, "pce-1"); err != nil {
		return cost{}, err
	}
	tap.Take()
	sessions := routers.Totals().Sessions

	first.Stop()
	second, err := start("pce-2", first.PCEP)
	if err != nil {
		return cost{}, err
	}
	defer second.Stop()
	mode, err := awaitServed(ctx, routers, second.Admin, "pce-2")
	return cost{routers.Totals().Sessions - sessions, tap.Take().Reports, mode}, err
}

// awaitServed waits until an instance has every router and its LSPs, and returns the costliest kind of their syncs.
func awaitServed(ctx context.Context, routers *fleet.Fleet, api *admin.Client, instance string) (admin.SyncMode, error) {
	for {
		peers, err := api.Peers(ctx)
		served, mode := 0, admin.Skipped
		for _, p := range peers {
			if p.Instance == instance && p.Sync == admin.Synced {
				if served++; mode != admin.Full && p.LastSync.Mode != admin.Skipped {
					mode = p.LastSync.Mode
				}
			}
		}
		if served == pccs {
			return mode, routers.Converge(ctx, api)
		}
		select {
		case <-time.After(50 * time.Millisecond):
		case <-ctx.Done():
			return "", errors.Join(fmt.Errorf("%s serves only %d routers", instance, served), err)
		}
	}
}
