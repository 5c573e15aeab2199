package speaker

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// Simulation is what pccsim does with a topology.
type Simulation struct {
	Options
	Topology *topology.Topology
	// FailEvery is how long links stay up, and then down. With 0 none fails.
	FailEvery time.Duration
	// FailLinks names the links that fail, each as "A,B". With none, a random link fails each time.
	FailLinks []string
	Seed      uint64
}

// Check returns what is wrong with the simulation's settings.
func (s *Simulation) Check() error {
	_, err := s.chosenLinks()
	return err
}

func (s *Simulation) chosenLinks() (chosen []int, err error) {
	if s.FailEvery < 0 || s.FailEvery == 0 && len(s.FailLinks) > 0 || s.FailEvery > 0 && len(s.Topology.Links) == 0 {
		return nil, errors.New("failing links needs a positive interval, and a topology with links")
	}
	for _, name := range s.FailLinks {
		a, b, _ := strings.Cut(name, ",")
		before := len(chosen)
		for i, link := range s.Topology.Links {
			if link.A == a && link.B == b || link.A == b && link.B == a {
				chosen = append(chosen, i)
			}
		}
		if len(chosen) == before {
			return nil, fmt.Errorf("the topology has no link %q; name one by its ends, as A,B", name)
		}
	}
	return chosen, nil
}

// Run announces the topology until ctx ends, and prints each event. It fails if no session was ever established.
func (s *Simulation) Run(ctx context.Context, out io.Writer) error {
	chosen, errLinks := s.chosenLinks()
	speaker, err := New(s.Topology)
	if err := errors.Join(errLinks, err); err != nil {
		return err
	}
	say := func(format string, args ...any) {
		_, _ = fmt.Fprintln(out, time.Now().Format(time.TimeOnly), "bgp-ls", fmt.Sprintf(format, args...))
	}
	var announced atomic.Bool
	options, last := s.Options, ""
	options.Notify = func(err error) {
		if err == nil {
			announced.Store(true)
			last = ""
			say("announced %d nodes and %d links", len(s.Topology.Nodes), len(s.Topology.Links))
		} else if err.Error() != last {
			last = err.Error()
			say("error=%q", last)
		}
	}
	var session sync.WaitGroup
	session.Go(func() { speaker.Run(ctx, options) })
	if s.FailEvery > 0 {
		s.failLinks(ctx, speaker, chosen, say)
	}
	session.Wait()
	if !announced.Load() {
		return fmt.Errorf("no BGP-LS session was established: %s", last)
	}
	return nil
}

func (s *Simulation) failLinks(ctx context.Context, speaker *Speaker, chosen []int, say func(string, ...any)) {
	random, tick := rand.New(rand.NewPCG(s.Seed, 0)), time.NewTicker(s.FailEvery)
	defer tick.Stop()
	for links, up := chosen, false; ; up = !up {
		select {
		case <-tick.C:
		case <-ctx.Done():
			return
		}
		if len(chosen) == 0 && !up {
			links = []int{random.IntN(len(s.Topology.Links))}
		}
		for _, i := range links {
			speaker.SetLink(i, up)
			say("link %s to %s is %s", s.Topology.Links[i].A, s.Topology.Links[i].B, map[bool]string{true: "up", false: "down"}[up])
		}
	}
}
