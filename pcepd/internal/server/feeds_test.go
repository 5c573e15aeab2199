package server

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/tools/speaker"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

const feedASN = 4_200_000_000

var loopback = netip.MustParseAddr("127.0.0.1")

func withBGP(o *Options) { o.BGPListen = "127.0.0.1:0" }

func withFeed(change func(*settings.Feed)) func(*settings.Config) {
	return func(cfg *settings.Config) {
		cfg.Feeds = []settings.Feed{{Name: "rr", Address: loopback, ASN: feedASN, LocalASN: feedASN, StaleTimeout: time.Hour}}
		change(&cfg.Feeds[0])
	}
}

func (c *cluster) newSpeaker() *speaker.Speaker {
	t := &topology.Topology{}
	for n := range 3 {
		t.Nodes = append(t.Nodes, topology.Node{Name: fmt.Sprint("r", n), RouterID: netip.AddrFrom4([4]byte{192, 0, 2, byte(1 + n)}), NodeSID: uint32(16001 + n)})
		t.Links = append(t.Links, topology.Link{A: fmt.Sprint("r", n), B: fmt.Sprint("r", (n+1)%3), IGPMetric: 10, TEMetric: 10})
	}
	s, err := speaker.New(t)
	c.must(err)
	return s
}

// run runs f until stop is called, or the test ends.
func (c *cluster) run(f func(context.Context)) (stop func()) {
	ctx, cancel := context.WithCancel(c.t.Context())
	var running sync.WaitGroup
	running.Go(func() { f(ctx) })
	c.t.Cleanup(running.Wait)
	return func() { cancel(); running.Wait() }
}

func (c *cluster) announce(s *speaker.Speaker, asn uint32, to *instance) (stop func()) {
	return c.run(func(ctx context.Context) {
		s.Run(ctx, speaker.Options{PCEs: []string{to.feeds.Addr()}, ASN: asn, Retry: 100 * time.Millisecond})
	})
}

func (c *cluster) feedIs(state admin.FeedState, inError string) (feed admin.Feed) {
	c.t.Helper()
	c.eventually(func() error {
		feeds, err := c.api.Feeds(c.t.Context())
		if err != nil || len(feeds) != 1 || feeds[0].State != state || !strings.Contains(feeds[0].Error, inError) {
			return errors.Join(err, fmt.Errorf("the feeds are %+v, want %s with %q", feeds, state, inError))
		}
		feed = feeds[0]
		return nil
	})
	return feed
}

func (i *instance) hasLinks(n int, stale bool) func() error {
	return func() error {
		if g := i.TED(); g == nil || len(g.Links) != 2*n || g.Stale() != stale {
			return fmt.Errorf("the TED is %+v, want %d links with stale %v", g, n, stale)
		}
		return nil
	}
}

func TestAFeedReachesEveryInstanceAndOutlastsItsOwn(t *testing.T) {
	c := newCluster(t, withFeed(func(*settings.Feed) {}))
	a, b, s := c.start("a", withBGP), c.start("b", withBGP), c.newSpeaker()
	stop := c.announce(s, feedASN, a)
	c.eventually(b.hasLinks(3, false))
	if f := c.feedIs(admin.FeedUp, ""); f.Instance != "a" || f.Nodes != 3 || f.Links != 6 || f.Prefixes != 3 {
		t.Errorf("the feed is %+v", f)
	}
	s.SetLink(0, false)
	c.eventually(b.hasLinks(2, false))

	a.cutOff()
	stop()
	c.feedIs(admin.FeedStale, "instance a is gone")
	c.must(c.start("c").hasLinks(2, true)()) // at once

	s.SetLink(0, true)
	c.announce(s, feedASN, b)
	c.eventually(b.hasLinks(3, false))

	c.configure(func(cfg *settings.Config) { cfg.Feeds[0].StaleTimeout, cfg.Feeds[0].Suspended = time.Second, "no key" })
	c.feedIs(admin.FeedDown, "no key")
	c.eventually(func() error {
		if b.TED() != nil {
			return errors.New("the TED has not expired")
		}
		return nil
	})
}

func TestOnlyADeclaredSpeakerIsTaken(t *testing.T) {
	c := newCluster(t, withFeed(func(f *settings.Feed) { f.Address = netip.MustParseAddr("192.0.2.250") }))
	a := c.start("a", withBGP)
	c.announce(c.newSpeaker(), 64999, a)
	c.eventually(func() error {
		instances, err := c.api.Instances(t.Context())
		if err != nil || !strings.Contains(fmt.Sprint(instances), "no TopologyFeed declares") {
			return errors.Join(err, fmt.Errorf("no refusal in %+v", instances))
		}
		return nil
	})
	c.configure(withFeed(func(*settings.Feed) {}))
	if c.feedIs(admin.FeedDown, "received 64999"); a.TED() != nil {
		t.Error("a speaker of another AS was believed")
	}
}

// signed sets a TCP-MD5 key for loopback on a socket.
func signed(key string) func(_, _ string, socket syscall.RawConn) error {
	return func(_, _ string, socket syscall.RawConn) error {
		if key == "" {
			return nil
		}
		return session.SetMD5Key(socket, netip.PrefixFrom(loopback, 32), []byte(key))
	}
}

func TestOneInstanceDials(t *testing.T) {
	key := map[bool]string{true: "sesame"}[runtime.GOOS == "linux"]
	lc := net.ListenConfig{Control: signed(key)}
	lc.SetMultipathTCP(false)
	c := newCluster(t, nil)
	listener, err := lc.Listen(t.Context(), "tcp", "127.0.0.1:0")
	c.must(err)
	var accepted atomic.Int32
	s := c.newSpeaker()
	c.run(func(ctx context.Context) {
		context.AfterFunc(ctx, func() { _ = listener.Close() })
		for tcp, err := listener.Accept(); err == nil; tcp, err = listener.Accept() {
			accepted.Add(1)
			go func() { _ = s.Serve(ctx, tcp, speaker.Options{ASN: feedASN}) }()
		}
	})
	instances := map[string]*instance{"a": c.start("a"), "b": c.start("b"), "c": c.start("c")}
	c.configure(withFeed(func(f *settings.Feed) {
		f.Connect, f.Port = true, netip.MustParseAddrPort(listener.Addr().String()).Port()
		if key != "" {
			f.MD5Key = []byte(key)
		}
	}))
	first := c.feedIs(admin.FeedUp, "").Instance
	instances[first].stop()
	c.eventually(func() error {
		if c.feedIs(admin.FeedUp, "").Instance == first {
			return errors.New("no other instance has dialled")
		}
		return nil
	})
	if n := accepted.Load(); n != 2 {
		t.Errorf("the speaker got %d connections", n)
	}
}

func TestAFeedWithTCPMD5(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("TCP-MD5 needs Linux")
	}
	c := newCluster(t, withFeed(func(f *settings.Feed) { f.MD5Key = []byte("sesame") }))
	a := c.start("a", withBGP)
	for _, key := range []string{"", "wrong"} {
		if tcp, err := (&net.Dialer{Control: signed(key), Timeout: 300 * time.Millisecond}).DialContext(t.Context(), "tcp", a.feeds.Addr()); err == nil {
			_ = tcp.Close()
			t.Errorf("a speaker with the key %q got a connection", key)
		}
	}
	tcp, err := (&net.Dialer{Control: signed("sesame")}).DialContext(t.Context(), "tcp", a.feeds.Addr())
	c.must(err)
	s := c.newSpeaker()
	c.run(func(ctx context.Context) { _ = s.Serve(ctx, tcp, speaker.Options{ASN: feedASN}) })
	c.eventually(a.hasLinks(3, false))
}
