package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pce-operator/pce-operator/internal/tools/process"
	"github.com/pce-operator/pce-operator/internal/tools/speaker"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

const (
	rerouteNodes, rerouteLinks = 1000, 3000
	// rerouteQuiet without a message means that the PCE is done.
	rerouteQuiet = 3 * time.Second
)

// headEnds is emulated routers that obey the PCE, one for each node.
type headEnds struct {
	routers []*pcc.Router
	pce     *process.Instance
	// heard is when a router last got more than a Keepalive, in Unix nanoseconds.
	heard atomic.Int64
}

type timedConn struct {
	net.Conn
	heard *atomic.Int64
}

func (c timedConn) Read(b []byte) (int, error) {
	n, err := c.Conn.Read(b)
	if n > 4 {
		c.heard.Store(time.Now().UnixNano())
	}
	return n, err
}

// timing is how long the PCE took until its last message, and its CPU time until it was quiet.
type timing struct{ seconds, cpu float64 }

// reroute withdraws the busiest link under delegated LSPs, and again under only those that it moved.
func (b *bench) reroute(ctx context.Context) error {
	all, random := make([][]pcc.LSP, rerouteNodes), rand.New(rand.NewPCG(1, 1))
	for i := range b.delegated {
		head := i % rerouteNodes
		all[head] = append(all[head], pcc.LSP{
			PLSPID: uint32(1 + i/rerouteNodes), Name: fmt.Sprint("lsp", i), Delegated: true, SetupType: []pcep.SetupType{pcep.SetupRSVP, pcep.SetupSR}[i/rerouteNodes%2],
			Source: routerID(1 + head), Destination: routerID(1 + (head+1+random.IntN(rerouteNodes-1))%rerouteNodes),
			Attributes: []pcep.Object{{Body: &pcep.Bandwidth{BytesPerSecond: 125_000}}, {Body: &pcep.Metric{Type: pcep.MetricTE}}},
		})
	}
	say("%d nodes and %d links from BGP-LS; RSVP-TE and SR LSPs in turn, by TE metric. The first paths include the routers' sync.\n", rerouteNodes, rerouteLinks)
	say("| Run | First paths of %d LSPs | LSPs moved | Withdrawal to last PCUpd | With only those LSPs | Ratio | Share of first paths |\n|---|---|---|---|---|---|---|", b.delegated)
	for run := 1; run <= b.runs; run++ {
		link := -1
		first, among, moved, err := b.failLink(ctx, all, &link)
		if err != nil {
			return err
		}
		_, alone, _, err := b.failLink(ctx, moved, &link)
		if err != nil {
			return err
		}
		say("| %d | %.2f s (CPU %.2f s) | %d | %.3f s (CPU %.2f s) | %.3f s (CPU %.2f s) | %.2f | %.1f%% |", run, first.seconds, first.cpu, len(slices.Concat(moved...)),
			among.seconds, among.cpu, alone.seconds, alone.cpu, among.seconds/alone.seconds, 100*among.seconds/first.seconds)
	}
	return nil
}

// failLink gives LSPs their paths, and withdraws a link: with -1, the busiest. It returns the LSPs that moved, as they were before.
func (b *bench) failLink(ctx context.Context, lsps [][]pcc.LSP, link *int) (first, rerouted timing, moved [][]pcc.LSP, err error) {
	err = b.withRig(ctx, func(r *rig) error {
		var running sync.WaitGroup
		defer running.Wait()
		ctx, stop := context.WithCancel(ctx)
		defer stop()
		s, err := speaker.New(network(rerouteNodes, rerouteLinks))
		if err != nil {
			return err
		}
		h := &headEnds{}
		if h.pce, err = r.startFed(ctx, s); err != nil {
			return err
		}
		if err := errors.Join(awaitLinks(ctx, h.pce, rerouteLinks), h.populate(lsps)); err != nil {
			return err
		}
		if first, err = h.time(ctx, func() { h.connect(ctx, &running) }, pathless); err != nil {
			return err
		}
		before := h.lsps()
		if *link < 0 {
			*link = busiest(before)
		}
		broken := func(l pcc.LSP) bool { return slices.Contains(linksOf(l), *link) }
		defer r.profile(ctx, h.pce, fmt.Sprint("reroute-", len(slices.Concat(lsps...))))()
		rerouted, err = h.time(ctx, func() { s.SetLink(*link, false) }, broken)
		for n, after := range h.lsps() {
			moved = append(moved, slices.DeleteFunc(before[n], func(l pcc.LSP) bool {
				return slices.ContainsFunc(after, func(a pcc.LSP) bool { return a.PLSPID == l.PLSPID && reflect.DeepEqual(a.Hops, l.Hops) })
			}))
		}
		return err
	})
	return first, rerouted, moved, err
}

func (h *headEnds) populate(lsps [][]pcc.LSP) (err error) {
	for n, own := range lsps {
		router := pcc.New(pcc.Config{SpeakerEntityID: fmt.Sprint("pcc", n+1), Capabilities: pcc.RFC8232 &^ pcep.TriggeredInitialSync, MSD: 16})
		for _, lsp := range own {
			err = errors.Join(err, router.Set(lsp))
		}
		h.routers = append(h.routers, router)
	}
	return err
}

func (h *headEnds) connect(ctx context.Context, running *sync.WaitGroup) {
	for n, router := range h.routers {
		running.Go(func() {
			router.Run(ctx, func(ctx context.Context) (net.Conn, error) {
				conn, err := dialerOf(n, h.pce.PCEP)(ctx)
				return timedConn{conn, &h.heard}, err
			})
		})
	}
}

func (h *headEnds) lsps() (all [][]pcc.LSP) {
	for _, router := range h.routers {
		all = append(all, router.LSPs())
	}
	return all
}

// time runs begin, and waits until the PCE is quiet and no LSP is waiting.
func (h *headEnds) time(ctx context.Context, begin func(), waiting func(pcc.LSP) bool) (timing, error) {
	cpuBefore, errBefore := metricOf(ctx, h.pce, "process_cpu_seconds_total")
	began := time.Now()
	h.heard.Store(began.UnixNano())
	for begin(); time.Since(began) < patience; time.Sleep(rerouteQuiet / 3) {
		last := time.Unix(0, h.heard.Load())
		if time.Since(last) >= rerouteQuiet && !slices.ContainsFunc(slices.Concat(h.lsps()...), waiting) {
			cpu, err := metricOf(ctx, h.pce, "process_cpu_seconds_total")
			return timing{last.Sub(began).Seconds(), cpu - cpuBefore}, errors.Join(errBefore, err)
		}
	}
	return timing{}, fmt.Errorf("some LSPs have no good path after %v", patience)
}

func pathless(l pcc.LSP) bool { return len(l.Hops) == 0 }

// linksOf returns the links that an RSVP-TE LSP's hops name.
func linksOf(l pcc.LSP) (links []int) {
	for _, hop := range l.Hops {
		if h, ok := hop.Subobject.(pcep.PrefixHop); ok && netip.MustParsePrefix("10.0.0.0/8").Contains(h.Prefix.Addr()) {
			a := h.Prefix.Addr().As4()
			links = append(links, (int(a[1])<<16|int(a[2])<<8|int(a[3]))/2)
		}
	}
	return links
}

func busiest(lsps [][]pcc.LSP) int {
	load := make([]int, rerouteLinks)
	for _, lsp := range slices.Concat(lsps...) {
		for _, link := range linksOf(lsp) {
			load[link]++
		}
	}
	return slices.Index(load, slices.Max(load))
}
