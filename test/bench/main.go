// Command bench measures real pcepd processes on a real etcd, and prints
// Markdown. docs/performance.md has the method. It reads /proc, so it needs Linux.
package main

import (
	"context"
	"fmt"
	"maps"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/pce-operator/pce-operator/internal/tools/cli"
	"github.com/pce-operator/pce-operator/test/internal/member"
)

type bench struct {
	pcepd, release         string
	pce, plot, profiles    string
	noTopology             bool
	pccs, lsps, runs, rate int
	delegated, tedNodes    int
	sizes                  []int
	soak                   time.Duration
	only                   []string
}

func main() {
	member.Main()
	var b bench
	cmd := &cobra.Command{
		Use: "bench", Short: "Measure sync, failover and churn", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return b.run(cmd.Context()) },
	}
	f := cmd.Flags()
	f.StringVar(&b.pcepd, "pcepd", "bin/pcepd", "the program to measure")
	f.StringVar(&b.release, "release", "bin/release/pcepd", "the last release, to compare with")
	f.BoolVar(&b.noTopology, "no-topology", false, "leave out the topology that the PCE learns by BGP-LS")
	f.StringVar(&b.pce, "pce", "", "instead, time one full sync to the PCE at this address, whatever it is")
	f.IntVar(&b.pccs, "pccs", 2000, "number of routers")
	f.IntVar(&b.lsps, "lsps", 500, "LSPs of each router")
	f.IntVar(&b.runs, "runs", 3, "how often each timed step runs; the median counts")
	f.IntSliceVar(&b.sizes, "sizes", []int{0, 50, 125, 250, 500, 1000}, "LSPs of each router, for the scaling table")
	f.IntVar(&b.rate, "rate", 50_000, "reports a second in the churn")
	f.IntVar(&b.delegated, "delegated", 100_000, "delegated LSPs, for reroute")
	f.IntVar(&b.tedNodes, "ted-nodes", 50_000, "nodes, for learn; there are ten times as many links")
	f.DurationVar(&b.soak, "soak", 10*time.Minute, "how long the churn lasts")
	f.StringSliceVar(&b.only, "only", []string{"targets", "tenfold", "scaling", "first-paths", "reroute", "learn", "sites", "relay", "slow", "churn"}, "the parts to run")
	f.StringVar(&b.plot, "plot", "", "write the scaling table to this file as SVG")
	f.StringVar(&b.profiles, "profiles", "", "write CPU and heap profiles to this folder")
	cli.Main(cmd)
}

func (b *bench) run(ctx context.Context) error {
	if b.pce != "" {
		return b.foreign(ctx)
	}
	parts := map[string]func(context.Context) error{
		"targets": b.targets, "scaling": b.scaling, "first-paths": b.firstPaths, "once": b.once, "slow": b.slowChannel, "churn": b.churn,
		"relay": b.relay, "reroute": b.reroute, "learn": b.learn, "sites": b.sites, "tenfold": b.tenfold,
	}
	for _, name := range b.only {
		if parts[name] == nil {
			return fmt.Errorf("--only has %q, which is none of %v", name, slices.Sorted(maps.Keys(parts)))
		}
	}
	for _, name := range b.only {
		say("\n## %s\n", name)
		if err := parts[name](ctx); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

func say(format string, args ...any) { _, _ = fmt.Fprintf(os.Stdout, format+"\n", args...) }

func median[T any](runs []T, of func(T) float64) float64 {
	values := make([]float64, len(runs))
	for i, r := range runs {
		values[i] = of(r)
	}
	slices.Sort(values)
	return values[len(values)/2]
}
