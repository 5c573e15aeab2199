//go:build chaos

package chaos

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/tools/fleet"
	"github.com/pce-operator/pce-operator/internal/tools/speaker"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// The first learnedRouters are also in an IGP, which two speakers announce.
const learnedRouters, feedASN = 8, 64500

type feeds struct {
	topology topology.Topology
	speakers [2]feedSpeaker
}

type feedSpeaker struct {
	*speaker.Speaker
	down []bool
	stop func()
}

func feedAddress(i int) netip.Addr { return netip.AddrFrom4([4]byte{127, 0, 2, byte(1 + i)}) }

func (w *world) declareFeeds() {
	t := &w.feeds.topology
	for i, r := range w.fleet.Routers[:learnedRouters] {
		t.Nodes = append(t.Nodes, topology.Node{Name: r.ID, RouterID: r.Address, NodeSID: uint32(16001 + i)})
		for _, step := range []int{1, 3} {
			if i+step < learnedRouters {
				t.Links = append(t.Links, topology.Link{A: r.ID, B: w.fleet.Routers[i+step].ID, IGPMetric: 1 + w.Uint32N(5), TEMetric: 1})
			}
		}
	}
	for i := range w.feeds.speakers {
		s, err := speaker.New(t)
		must(w.t, err)
		w.feeds.speakers[i] = feedSpeaker{Speaker: s, down: make([]bool, len(t.Links))}
		w.config.Feeds = append(w.config.Feeds, settings.Feed{Name: fmt.Sprint("rr", i), Address: feedAddress(i), ASN: feedASN, LocalASN: feedASN, StaleTimeout: time.Hour})
	}
}

// startSpeaker keeps a speaker connected to any instance.
func (w *world) startSpeaker(i int) {
	ctx, cancel := context.WithCancel(w.t.Context())
	var running sync.WaitGroup
	w.t.Cleanup(running.Wait)
	s := &w.feeds.speakers[i]
	s.stop = func() { cancel(); running.Wait() }
	running.Go(func() {
		for ; ctx.Err() == nil; time.Sleep(100 * time.Millisecond) {
			w.mu.Lock()
			address := w.instances[rand.IntN(len(w.instances))].BGP
			w.mu.Unlock()
			if tcp, err := fleet.Dial([]string{address}, feedAddress(i))(ctx); err == nil {
				_ = s.Serve(ctx, tcp, speaker.Options{ASN: feedASN})
			}
		}
	})
}

func (s *feedSpeaker) setLink(l int, up bool) {
	s.down[l] = !up
	s.SetLink(l, up)
}

// failLearnedLink repairs every link, and has some speakers withdraw one. The ring is never cut.
func (w *world) failLearnedLink(speakers ...int) {
	link := w.IntN(len(w.feeds.topology.Links))
	for i := range w.feeds.speakers {
		for l := range w.feeds.topology.Links {
			w.feeds.speakers[i].setLink(l, l != link || !slices.Contains(speakers, i))
		}
	}
}

func (w *world) flapLearnedLink() {
	link := w.IntN(len(w.feeds.topology.Links))
	for n := range 6 {
		for i := range w.feeds.speakers {
			w.feeds.speakers[i].setLink(link, n%2 == 1)
		}
		w.last(w.upTo(300 * time.Millisecond))
	}
}

// restartFeeds loses both feeds. No link that both announce may leave the TED meanwhile.
func (w *world) restartFeeds() {
	check := func() {
		network, err := w.instances[w.IntN(len(w.instances))].Admin.Network(w.t.Context(), "", 0)
		must(w.t, err)
		for l, link := range w.feeds.topology.Links {
			if !w.feeds.speakers[0].down[l] && !w.feeds.speakers[1].down[l] && !hasLink(network.Links, link) {
				w.t.Fatalf("the link from %s to %s left the TED as the feeds restarted", link.A, link.B)
			}
		}
	}
	for _, step := range []func(int){func(i int) { w.feeds.speakers[i].stop() }, w.startSpeaker} {
		for _, i := range w.Perm(len(w.feeds.speakers)) {
			step(i)
			for range w.IntN(20) {
				check()
				w.last(100 * time.Millisecond)
			}
		}
	}
}

func hasLink(links []topology.Link, l topology.Link) bool {
	return slices.ContainsFunc(links, func(m topology.Link) bool { return m.A == l.A && m.B == l.B || m.A == l.B && m.B == l.A })
}

// feedsConverged holds when both feeds are up, every instance has the links that either announces, and no circuit takes another.
func (w *world) feedsConverged(ctx context.Context, intents []admin.Intent) error {
	states, err := w.store.Feeds(ctx)
	if err != nil || slices.ContainsFunc(states, func(f admin.Feed) bool { return f.State != admin.FeedUp || f.Damped > 0 }) {
		return errors.Join(err, fmt.Errorf("the feeds are %+v", states))
	}
	var taken []topology.Link
	for _, intent := range intents {
		for n := 1; n < len(intent.Nodes); n++ {
			taken = append(taken, topology.Link{A: intent.Nodes[n-1], B: intent.Nodes[n]})
		}
	}
	for i, instance := range &w.instances {
		network, err := instance.Admin.Network(ctx, "", 0)
		if err != nil {
			return err
		}
		for l, link := range w.feeds.topology.Links {
			up := !w.feeds.speakers[0].down[l] || !w.feeds.speakers[1].down[l]
			if hasLink(network.Links, link) != up || !up && hasLink(taken, link) {
				return fmt.Errorf("instance %d or a circuit is wrong about the link from %s to %s, which is up: %v", i, link.A, link.B, up)
			}
		}
	}
	return nil
}
