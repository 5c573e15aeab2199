package sim

import (
	"flag"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

var (
	seeds     = flag.Uint64("seeds", 200, "the last seed that each scenario runs")
	firstSeed = flag.Uint64("from", 1, "the first seed")
	failures  = flag.Uint64("failures", 1, "stop a scenario after this many seeds have failed")
	oneSeed   = flag.Uint64("seed", 0, "run only this seed, with its trace")
)

// simulate disturbs a world for a while, then leaves it alone until it must have converged.
func simulate(seed uint64, trace func(string, ...any)) *world {
	w := newWorld(seed, trace)
	for range 60 {
		w.after(w.upTo(40*time.Second), w.disturb)
	}
	w.runFor(40 * time.Second)

	w.calm = true
	w.changePolicy()
	w.runFor(15 * time.Second)
	for _, r := range w.routers {
		// Damage is found by the next session.
		if r.damaged {
			r.disconnect(r.conn)
		}
		r.change()
	}
	w.runFor(70 * time.Second)
	for _, r := range w.routers {
		w.checkConverged(r)
	}
	if w.network != nil {
		w.checkNetwork()
	}
	return w
}

func TestSimulation(t *testing.T) {
	runSeeds(t, simulate, []string{
		"Full sync", "Delta sync", "Skipped sync", "resync", "PCErr 20/5", "fenced", "state timeout", "wrap-around",
		"crash at a write", "write timed out yet committed", "frozen owner", "PCC reboot", "etcd wiped", "damaged chunk",
		"Full label sync", "Delta label sync", "Skipped label sync", "PCErr 252/5", "booking lost", "labels followed",
	})
}

// runSeeds runs a scenario on every seed, and checks that each of the expected things happened in some run.
func runSeeds(t *testing.T, scenario func(uint64, func(string, ...any)) *world, expected []string) {
	if *oneSeed != 0 {
		if w := scenario(*oneSeed, t.Logf); w.err != nil {
			t.Fatal(w.err)
		}
		return
	}
	var (
		next, failed atomic.Uint64
		workers      sync.WaitGroup
		mu           sync.Mutex
		seen         = map[string]int{}
	)
	next.Store(*firstSeed - 1)
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			for seed := next.Add(1); seed <= *seeds && failed.Load() < *failures; seed = next.Add(1) {
				w := scenario(seed, nil)
				if w.err != nil {
					failed.Add(1)
					t.Errorf("seed %d: %v", seed, w.err)
				}
				mu.Lock()
				for what, n := range w.seen {
					seen[what] += n
				}
				mu.Unlock()
			}
		})
	}
	workers.Wait()

	t.Logf("seeds %d to %d: %v", *firstSeed, *seeds, seen)
	for _, what := range expected {
		if seen[what] == 0 && !t.Failed() {
			t.Errorf("no run had: %s", what)
		}
	}
}

func TestSeedsReplay(t *testing.T) {
	traceOf := func(seed uint64) (lines []string) {
		simulate(seed, func(format string, args ...any) { lines = append(lines, fmt.Sprintf(format, args...)) })
		return lines
	}
	for seed := range uint64(10) {
		if first, second := traceOf(seed), traceOf(seed); len(first) == 0 || !slices.Equal(first, second) {
			t.Fatalf("seed %d ran differently:\n%s\n\n%s", seed, strings.Join(first, "\n"), strings.Join(second, "\n"))
		}
	}
}
