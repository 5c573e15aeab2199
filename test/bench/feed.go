package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/netip"
	"time"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/tools/process"
	"github.com/pce-operator/pce-operator/internal/tools/speaker"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

const feedASN = 64500

// interfaceAddress is that of link i at its end 0 or 1.
func interfaceAddress(i, end int) netip.Addr {
	n := 2*i + end
	return netip.AddrFrom4([4]byte{10, byte(n >> 16), byte(n >> 8), byte(n)})
}

// network is a ring, with the other links at random. Each link has all the values that routers usually announce.
func network(nodes, links int) *topology.Topology {
	t, random := &topology.Topology{}, rand.New(rand.NewPCG(1, 0))
	for n := 1; n <= nodes; n++ {
		t.Nodes = append(t.Nodes, topology.Node{Name: fmt.Sprint("pcc", n), RouterID: routerID(n), NodeSID: uint32(firstSID + n)})
	}
	for i := range links {
		a, step := i%nodes, 1
		if i >= nodes {
			step = 2 + random.IntN(nodes-3)
		}
		t.Links = append(t.Links, topology.Link{
			A: t.Nodes[a].Name, B: t.Nodes[(a+step)%nodes].Name, AAddress: interfaceAddress(i, 0), BAddress: interfaceAddress(i, 1),
			IGPMetric: 1 + random.Uint32N(100), TEMetric: 1 + random.Uint32N(100), Delay: time.Duration(100+random.IntN(9900)) * time.Microsecond,
			Bandwidth: new(uint64(400e9)), ASID: uint32(100_000 + i), BSID: uint32(100_000 + i), SRLGs: []uint32{random.Uint32N(1000)},
		})
	}
	return t
}

// startFed starts an instance, and has a speaker announce a topology to it until ctx or the rig ends.
func (r *rig) startFed(ctx context.Context, s *speaker.Speaker) (*process.Instance, error) {
	cfg := settings.Default()
	cfg.AdmitAny = true
	cfg.Feeds = []settings.Feed{{Name: "rr", Address: netip.MustParseAddr("127.0.0.1"), ASN: feedASN, LocalASN: feedASN, StaleTimeout: time.Hour}}
	if err := r.store.PutConfig(ctx, cfg); err != nil {
		return nil, err
	}
	i, err := process.Start(ctx, r.pcepd, io.Discard, "--etcd", r.endpoint, "--instance", "fed", "--bgp-listen", "127.0.0.1:0", "--profiling")
	if err == nil {
		r.instances = append(r.instances, i)
		ctx, stop := context.WithCancel(ctx)
		go func() {
			<-r.closed
			stop()
		}()
		go s.Run(ctx, speaker.Options{PCEs: []string{i.BGP}, ASN: feedASN})
	}
	return i, err
}

func metricOf(ctx context.Context, i *process.Instance, name string) (float64, error) {
	text, err := fetch(ctx, "http://"+i.Metrics+"/metrics")
	return numberAfter(text, err, name)
}

func awaitLinks(ctx context.Context, i *process.Instance, want int) error {
	for began := time.Now(); time.Since(began) < patience; time.Sleep(20 * time.Millisecond) {
		if links, err := metricOf(ctx, i, "pcepd_ted_links"); err != nil || int(links) == want {
			return err
		}
	}
	return fmt.Errorf("the TED does not have %d links after %v", want, patience)
}

// learn has one instance learn and store a network, and a second load and serve it.
func (b *bench) learn(ctx context.Context) error {
	say("Each link is two NLRIs; one run.\n")
	say("| Nodes | Links | Learned and stored | Its CPU | Its peak memory | In etcd | Second instance answers | Its CPU | Its peak memory | One link's change writes | It reaches the second in |")
	say("|---|---|---|---|---|---|---|---|---|---|---|")
	for _, nodes := range []int{b.tedNodes / 10, b.tedNodes} {
		s, err := speaker.New(network(nodes, 10*nodes))
		if err != nil {
			return err
		}
		if err := b.withRig(ctx, func(r *rig) error { return r.learn(ctx, s, nodes, 10*nodes) }); err != nil {
			return err
		}
	}
	return nil
}

func cost(ctx context.Context, i *process.Instance, began time.Time) (string, error) {
	elapsed := time.Since(began).Seconds()
	cpu, errCPU := metricOf(ctx, i, "process_cpu_seconds_total")
	peak, errMemory := memory(i, "VmHWM")
	return fmt.Sprintf("%.1f s | %.1f s | %.0f MB", elapsed, cpu, peak/1e6), errors.Join(errCPU, errMemory)
}

func (r *rig) learn(ctx context.Context, s *speaker.Speaker, nodes, links int) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	first, err := r.startFed(ctx, s)
	if err != nil {
		return err
	}
	began := time.Now()
	errLearn := awaitLinks(ctx, first, links)
	learned, errCost := cost(ctx, first, began)
	stored, errStored := r.bytesUnder(ctx, string(r.store.TEDKeys()), 0)

	began = time.Now()
	second, err := r.start(ctx)
	if err := errors.Join(errLearn, errCost, errStored, err); err != nil {
		return err
	}
	_, errPath := second.Admin.Path(ctx, admin.PathQuery{From: "pcc1", To: fmt.Sprint("pcc", nodes/2)})
	served, errCost := cost(ctx, second, began)
	before, err := r.client.Get(ctx, "ready")
	if err := errors.Join(errPath, errCost, err); err != nil {
		return err
	}

	began = time.Now()
	s.SetLink(links/2, false)
	err = awaitLinks(ctx, second, links-1)
	spread := time.Since(began).Seconds()
	written, errWritten := r.bytesUnder(ctx, string(r.store.Keys), before.Header.Revision)
	say("| %d | %d | %s | %.1f MB | %s | %.0f bytes | %.2f s |", nodes, links, learned, stored/1e6, served, written, spread)
	return errors.Join(err, errWritten)
}
