package server

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/proxy"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/internal/tools/fleet"
	"github.com/pce-operator/pce-operator/internal/tools/relay"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
)

func trustLoopback(cfg *settings.Config) {
	cfg.TrustedProxies = []netip.Prefix{netip.MustParsePrefix("127.0.0.1/32")}
}

// plain is a router without RFC 8232.
var plain = pcc.Config{Capabilities: pcc.RFC8231, MinBackoff: quick.MinBackoff, MaxBackoff: quick.MaxBackoff}

func (c *cluster) startRelay(name string, change func(*relay.Options), to ...*instance) *relay.Relay {
	c.t.Helper()
	o := relay.DefaultOptions()
	// No test here is about the timers, and a busy machine must not fire them.
	o.Name, o.Listen, o.Hold, o.PCETimeout = name, "127.0.0.1:0", patience, patience
	o.Log = slog.New(slog.NewTextHandler(c.t.Output(), &slog.HandlerOptions{Level: slog.LevelWarn}))
	for _, i := range to {
		o.PCEs = append(o.PCEs, i.Addr())
	}
	if change != nil {
		change(&o)
	}
	r, err := relay.Listen(c.t.Context(), o)
	c.must(err)
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { r.Serve(ctx) })
	c.t.Cleanup(func() { cancel(); running.Wait() })
	return r
}

func (c *cluster) connectVia(f *fleet.Fleet, r *relay.Relay) (stop func()) {
	stop = f.Start(c.t.Context(), pcc.TCP(r.Addr()))
	c.t.Cleanup(stop)
	return stop
}

func (c *cluster) write(name string, content []byte) string {
	path := filepath.Join(c.t.TempDir(), name)
	c.must(os.WriteFile(path, content, 0o600))
	return path
}

// awaitRefusal waits until an instance has refused this ID for this reason.
func (c *cluster) awaitRefusal(i *instance, id, reason string) {
	c.t.Helper()
	c.eventually(func() error {
		refusals := i.record().Refusals
		for _, r := range refusals {
			if r.ID == id && strings.Contains(r.Reason, reason) {
				return nil
			}
		}
		return fmt.Errorf("%s was not refused for %q: %+v", id, reason, refusals)
	})
}

func lastSync(mode admin.SyncMode, reports int, after uint64) func(admin.Peer) bool {
	return func(p admin.Peer) bool {
		return synced(p) && p.Epoch > after && p.LastSync.Mode == mode && p.LastSync.Reports == reports
	}
}

func TestRelayHoldsSessionsThroughFailovers(t *testing.T) {
	c := newCluster(t, trustLoopback)
	instances := map[string]*instance{"a": c.start("a"), "b": c.start("b")}
	r := c.startRelay("pop-1", nil, instances["a"], instances["b"])
	f := fleet.New(fleet.Options{PCCs: 1, LSPs: 50, Router: plain})
	stop := c.connectVia(f, r)
	c.converge(f)
	first := c.peerIs("pcc1", synced)
	if first.Relay == nil || first.Relay.Name != "pop-1" || time.Since(first.Relay.Since) > time.Hour || first.DBVersion == "" {
		t.Fatalf("the router shows as %+v", first)
	}

	instances[first.Instance].stop()
	second := c.peerIs("pcc1", func(p admin.Peer) bool { return synced(p) && p.Instance != first.Instance })
	if second.LastSync.Mode == admin.Full || *second.Relay != *first.Relay || f.Totals().Sessions != 1 {
		t.Errorf("after a failover: %+v, last sync %+v, routers %+v", second, second.LastSync, f.Totals())
	}

	stop()
	f.Routers[0].Reroute(3)
	c.connectVia(f, r)
	c.peerIs("pcc1", lastSync(admin.Delta, 3, second.Epoch))
	c.converge(f)

	c.must(c.api.Resync(t.Context(), "pcc1", 0))
	c.peerIs("pcc1", func(p admin.Peer) bool { return p.LastResync != nil && p.LastResync.Drift == admin.Drift{} })
}

func TestRouterMovesBetweenRelaysAndThePCE(t *testing.T) {
	c := newCluster(t, trustLoopback)
	i := c.start("a")
	a, b := c.startRelay("a", nil, i), c.startRelay("b", nil, i)
	f := fleet.New(fleet.Options{PCCs: 3, LSPs: 20, Router: quick})
	for _, address := range []string{a.Addr(), b.Addr(), a.Addr(), i.Addr(), b.Addr(), i.Addr(), a.Addr()} {
		for _, r := range f.Routers {
			r.Reroute(2)
		}
		stop := f.Start(t.Context(), pcc.TCP(address))
		t.Cleanup(stop)
		c.converge(f)
		c.peerIs("pcc1", func(p admin.Peer) bool { return (p.Relay == nil) == (address == i.Addr()) })
		stop()
	}
}

// Invariant 6 reaches through a relay: a live session is defended, wherever the second one comes from.
func TestLiveSessionBehindARelayIsDefended(t *testing.T) {
	c := newCluster(t, trustLoopback)
	i := c.start("a")
	a, b := c.startRelay("a", nil, i), c.startRelay("b", nil, i)
	f := fleet.New(fleet.Options{PCCs: 1, LSPs: 5, Router: plain})
	c.connectVia(f, a)
	for _, address := range []string{a.Addr(), b.Addr(), i.Addr()} {
		// On a busy machine a probe can miss its deadline, and the second session then wins.
		c.eventually(func() error {
			c.converge(f)
			second := c.rawTo(address).send(pceptest.Open("pcc1", "U", 0))
			defer func() { _ = second.Close() }()
			if got := second.next(); got != "PCErr 20/7" {
				return fmt.Errorf("a second session at %s got %s", address, got)
			}
			return nil
		})
	}
}

func (r *raw) proxied(source string) *raw {
	header, err := proxy.Header{Source: netip.MustParseAddrPort(source), Destination: netip.MustParseAddrPort(source)}.Encode()
	_, errWrite := r.Write(header)
	r.c.must(errors.Join(err, errWrite))
	return r
}

func TestHeaderIsBelievedOnlyFromTrustedProxies(t *testing.T) {
	c := newCluster(t, trustLoopback)
	i := c.start("a")
	balanced := c.raw(i).proxied("[2001:db8::7]:4189").open("", "U").sync()
	if p := c.peerIs("2001:db8::7", synced); p.Relay != nil || p.Address != "2001:db8::7" {
		t.Errorf("behind a load balancer the router shows as %+v", p)
	}
	c.raw(i).open("direct", "U")

	c.configure(func(cfg *settings.Config) { cfg.TrustedProxies = nil })
	for got := balanced.next(); got != "Close 1"; got = balanced.next() {
		if got != "Keepalive" {
			t.Fatalf("once its proxy is no longer trusted, the session gets %s", got)
		}
	}
	c.raw(i).proxied("192.0.2.8:4189").send(pceptest.Open("", "U", 0)).expect("PCErr 1/3", "EOF")
	c.awaitRefusal(i, "127.0.0.1", "not in trustedProxies")
	c.rawTo(c.startRelay("stranger", nil, i).Addr()).send(pceptest.Open("r9", "U", 0)).expect("PCErr 1/3", "EOF")
	if peers, err := c.api.Peers(t.Context()); err != nil || len(peers) != 2 {
		t.Errorf("refused routers were stored: %+v, %v", peers, err)
	}
}

func TestRelayIsNoWayRoundAdmission(t *testing.T) {
	c := newCluster(t, func(cfg *settings.Config) {
		trustLoopback(cfg)
		cfg.AdmitAny, cfg.Peers = false, []settings.Peer{{Name: "r1", SpeakerEntityID: "r1"}}
	})
	r := c.startRelay("a", nil, c.start("a"))
	c.rawTo(r.Addr()).send(pceptest.Open("r2", "U", 0)).expect("PCErr 1/3", "EOF")

	admitted := c.rawTo(r.Addr()).send(pceptest.Open("r1", "U", 0)).expect("Open UI", "Keepalive").send(pceptest.Keepalive).sync()
	c.peerIs("r1", synced)
	c.configure(func(cfg *settings.Config) { cfg.Peers = nil })
	for got := admitted.next(); got != "Close 1"; got = admitted.next() {
		if got != "Keepalive" {
			t.Fatalf("once its PCCPeer is gone, the router gets %s", got)
		}
	}
}

func TestManagedRelayProvesTheRelayKey(t *testing.T) {
	const key = "the cluster's relay key"
	c := newCluster(t, func(cfg *settings.Config) { cfg.RelayKey = []byte(key) })
	i := c.start("a")
	keyed := func(key string) func(*relay.Options) {
		return func(o *relay.Options) { o.KeyFile = c.write("key", []byte(key+"\n")) }
	}
	stranger := c.startRelay("stranger", keyed("another cluster's relay key"), i)
	c.awaitRefusal(i, "127.0.0.1", "TLS handshake")
	if stranger.Ready() == nil {
		t.Error("a relay with another key is ready")
	}

	managed := c.startRelay("managed", keyed(key), i)
	c.eventually(managed.Ready)
	f := fleet.New(fleet.Options{PCCs: 1, LSPs: 5, Router: plain})
	c.connectVia(f, managed)
	c.converge(f)
	if p := c.peerIs("pcc1", synced); p.TLS {
		t.Error("the relay's own TLS shows as the router's")
	}
}
