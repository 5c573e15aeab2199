package sim

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/testing/storetest"
	"github.com/pce-operator/pce-operator/pcepd/internal/peer"
)

var (
	keys = store.KeysOf("sim")
	// layout makes a handful of LSPs take several chunks, and the log fold often.
	layout = store.Layout{ChunkPayload: 150, LogEntries: 3, LSPsPerLogEntry: 64}
)

// world is everything in one run. All chance comes from its one generator.
type world struct {
	*rand.Rand
	now    time.Time
	events []event
	// calm ends the faults, so that the run can converge.
	calm bool

	etcd     storetest.Memory
	etcdAway time.Time
	config   *peer.Config
	// network is the topology and the intents, in the runs that have them.
	network   *settings.Config
	instances []*instance
	routers   []*router

	trace func(format string, args ...any)
	seen  map[string]int
	err   error
}

type event struct {
	at time.Time
	do func()
}

func emptyWorld(seed uint64, trace func(string, ...any)) *world {
	return &world{
		Rand: rand.New(rand.NewPCG(seed, 8232)), now: time.Unix(1<<30, 0),
		etcd: storetest.Memory{}, trace: trace, seen: map[string]int{},
	}
}

func newWorld(seed uint64, trace func(string, ...any)) *world {
	w := emptyWorld(seed, trace)
	routers := 1 + w.IntN(2)
	if seed%4 == 0 {
		routers, w.network = nodes, w.newNetwork()
	}
	w.changePolicy()
	for range 2 + w.IntN(2) {
		w.instances = append(w.instances, w.startInstance())
	}
	for i := range routers {
		w.routers = append(w.routers, w.newRouter(i))
	}
	return w
}

// at keeps events of one time in the order that they were made.
func (w *world) at(t time.Time, do func()) {
	i, _ := slices.BinarySearchFunc(w.events, t, func(e event, t time.Time) int {
		if e.at.After(t) {
			return 1
		}
		return -1
	})
	w.events = slices.Insert(w.events, i, event{t, do})
}

func (w *world) after(d time.Duration, do func()) { w.at(w.now.Add(d), do) }

// runFor takes the steps of a stretch of time, and checks after each.
func (w *world) runFor(d time.Duration) {
	const maxSteps = 100_000
	end := w.now.Add(d)
	for steps := 0; w.err == nil && len(w.events) > 0 && !w.events[0].at.After(end); steps++ {
		e := w.events[0]
		w.events = w.events[1:]
		if e.at.After(w.now) {
			w.now = e.at
		}
		e.do()
		w.checkInvariants()
		if steps > maxSteps {
			w.failf("the run does not come to rest")
		}
	}
	w.now = end
}

func (w *world) failf(format string, args ...any) {
	if w.err == nil {
		w.err = fmt.Errorf(format, args...)
	}
}

// saw counts something that the test wants to be sure does happen.
func (w *world) saw(what string) {
	w.seen[what]++
	w.log("%s", what)
}

func (w *world) log(format string, args ...any) {
	if w.trace != nil {
		w.trace("%8.3f "+format, append([]any{w.now.Sub(time.Unix(1<<30, 0)).Seconds()}, args...)...)
	}
}

func (w *world) chance(percent int) bool { return w.IntN(100) < percent }

// unlucky is chance for faults.
func (w *world) unlucky(percent int) bool { return !w.calm && w.chance(percent) }

func (w *world) upTo(d time.Duration) time.Duration { return time.Duration(w.Int64N(int64(d))) }

// latency is mostly short, and now and then longer than any of the protocol's waits.
func (w *world) latency() time.Duration {
	if w.unlucky(2) {
		return w.upTo(3 * time.Second)
	}
	return w.upTo(20 * time.Millisecond)
}

func pick[T any](w *world, from []T) T { return from[w.IntN(len(from))] }

// alarm schedules a machine's Tick without piling up events.
type alarm struct{ at time.Time }

func (a *alarm) set(w *world, deadline time.Time, ring func()) {
	if deadline.IsZero() || !a.at.IsZero() && !deadline.Before(a.at) {
		return
	}
	a.at = deadline
	w.at(deadline, func() {
		if a.at.Equal(deadline) {
			a.at = time.Time{}
			ring()
		}
	})
}

// pipe is one direction of a TCP connection: in order, in arbitrary pieces.
type pipe struct {
	last time.Time
	// cut loses whatever has not arrived.
	cut bool
}

func (p *pipe) then(w *world, do func()) {
	if arrival := w.now.Add(w.latency()); arrival.After(p.last) {
		p.last = arrival
	}
	w.at(p.last, func() {
		if !p.cut {
			do()
		}
	})
}

func (p *pipe) send(w *world, data []byte, deliver func([]byte)) {
	for len(data) > 0 {
		piece := data[:min(len(data), 1+w.IntN(400))]
		data = data[len(piece):]
		p.then(w, func() { deliver(piece) })
	}
}
