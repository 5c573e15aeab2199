//go:build chaos

// Package chaos runs real pcepd processes on a three-member etcd, under churn,
// and breaks them in turn. After each fault the PCE must hold exactly what the routers have.
package chaos

import (
	"context"
	"flag"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/storage/etcdstore"
	"github.com/pce-operator/pce-operator/test/internal/member"
)

var (
	count = flag.Int("faults", 500, "how many faults; the first are one of each kind")
	only  = flag.String("only", "", "only the faults whose names match this pattern")
	seed  = flag.Uint64("seed", 1, "chooses the faults; their timing is the machine's")
)

func TestMain(m *testing.M) {
	member.Main()
	os.Exit(m.Run())
}

func (w *world) pick(faults []fault, n int) fault {
	if n < len(faults) {
		return faults[n]
	}
	total := 0
	for _, f := range faults {
		total += f.weight
	}
	for dice, i := w.IntN(total), 0; ; i++ {
		if dice -= faults[i].weight; dice < 0 {
			return faults[i]
		}
	}
}

func TestChaos(t *testing.T) {
	pattern, err := regexp.Compile(*only)
	must(t, err)
	w := newWorld(t, *seed)
	relays := newRelays(w, *seed)
	chosen := slices.DeleteFunc(slices.Concat(faults, relays.faults()), func(f fault) bool { return !pattern.MatchString(f.name) })
	if len(chosen) == 0 {
		t.Fatalf("-only %q matches no fault", *only)
	}
	w.eventually("the first sync", w.converged)
	w.eventually("the first sync through relays", relays.converged)
	counts := map[string]int{}
	for n := range *count {
		f, began, sessions := w.pick(chosen, n), time.Now(), w.fleet.Totals().Sessions
		relayedSessions := relays.sessions()
		ctx, calm := context.WithCancel(t.Context())
		var churn sync.WaitGroup
		churn.Go(func() { w.fleet.Churn(ctx, churnRate) })
		churn.Go(func() { relays.fleet.Churn(ctx, churnRate/2) })
		w.last(w.upTo(300 * time.Millisecond))
		f.do(w)
		w.last(w.upTo(300 * time.Millisecond))
		calm()
		churn.Wait()

		w.eventually("agreement after "+f.name, w.converged)
		if again := w.fleet.Totals().Sessions - sessions; f.harmless && again != 0 {
			t.Fatalf("%d sessions did not stay up through: %s", again, f.name)
		}
		w.eventually("agreement through relays after "+f.name, relays.converged)
		// No fault of the PCE or of etcd may reach a router behind a relay.
		if again := relays.sessions() - relayedSessions; !strings.Contains(f.name, "relay") && again != 0 {
			t.Fatalf("%d sessions with relays did not stay up through: %s", again, f.name)
		}
		w.eventually("upkeep", func(ctx context.Context) error { return etcdstore.Maintain(ctx, w.client, quota) })
		counts[f.name]++
		t.Logf("%3d %-42s %v", n+1, f.name, time.Since(began).Round(100*time.Millisecond))
	}
	totals := w.fleet.Totals()
	t.Logf("faults: %v\nrouters: %+v\nrouters of the relays: %+v", counts, totals, relays.fleet.Totals())
	if *only == "" && (totals.Skips == 0 && *count >= 100 || totals.DeltaSyncs == 0) {
		t.Error("the faults led to no skip, or no delta")
	}
}
