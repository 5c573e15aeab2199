package server

import (
	"bytes"
	"io"
	"net/netip"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/proxy"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/internal/tools/fleet"
	"github.com/pce-operator/pce-operator/internal/tools/relay"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

// managedRelay gives the cluster a relay key, an instance, and a relay that has the key.
func managedRelay(t *testing.T, change func(*settings.Config)) (*cluster, *instance, *relay.Relay) {
	key := bytes.Repeat([]byte("k"), proxy.MinKey)
	c := newCluster(t, func(cfg *settings.Config) { cfg.RelayKey = key; change(cfg) })
	i := c.start("a")
	return c, i, c.startRelay("managed", func(o *relay.Options) { o.KeyFile, o.BGPListen = c.write("key", key), "127.0.0.1:0" }, i)
}

// A managed relay lends its trust to no proxy in front of it.
func TestProxiesInFrontOfAManagedRelay(t *testing.T) {
	c, i, managed := managedRelay(t, func(*settings.Config) {})
	pop := c.startRelay("pop", func(o *relay.Options) { o.PCEs = []string{managed.Addr()} })
	c.rawTo(pop.Addr()).send(pceptest.Open("r1", "U", 0)).expect("PCErr 1/3", "EOF")
	c.awaitRefusal(i, "127.0.0.1", "came from 127.0.0.1, which is not in trustedProxies")
	c.rawTo(managed.Addr()).proxied("192.0.2.8:4189").send(pceptest.Open("", "U", 0)).expect("PCErr 1/3", "EOF")
	c.awaitRefusal(i, "127.0.0.1", "came to relay managed from 127.0.0.1")

	c.configure(trustLoopback)
	f := fleet.New(fleet.Options{PCCs: 1, LSPs: 5, Router: plain})
	c.connectVia(f, pop)
	c.converge(f)
	c.peerIs("pcc1", func(p admin.Peer) bool { return p.Relay.Name == "pop" && p.DBVersion != "" })

	c.rawTo(managed.Addr()).proxied("192.0.2.8:4189").send(pceptest.Open("", "U", 0)).expect("Open UI", "Keepalive").send(pceptest.Keepalive).sync()
	c.peerIs("192.0.2.8", func(p admin.Peer) bool { return synced(p) && p.Relay.Name == "managed" })
}

func TestRelayBehindALoadBalancer(t *testing.T) {
	c, i, managed := managedRelay(t, func(cfg *settings.Config) {
		cfg.TrustedProxies = []netip.Prefix{netip.MustParsePrefix("127.0.0.1/32"), netip.MustParsePrefix("192.0.2.65/32")}
	})
	for n, address := range []string{i.Addr(), managed.Addr()} {
		router := netip.AddrPortFrom(netip.AddrFrom4([4]byte{198, 51, 100, byte(n)}), 4189)
		header, err := proxy.Header{Source: router, Destination: router, Relay: &proxy.Relay{Name: "pop", Since: time.Now()}}.Encode()
		c.must(err)
		from := func(relay string) *raw {
			r := c.rawTo(address).proxied(relay)
			_, err := r.Write(header)
			c.must(err)
			return r
		}
		from("192.0.2.66:50000").send(pceptest.Open("", "U", 0)).expect("PCErr 1/3")
		from("192.0.2.65:50000").open("", "U").sync()
		c.peerIs(router.Addr().String(), func(p admin.Peer) bool { return synced(p) && p.Relay.Name == "pop" })
		c.rawTo(address).proxied("192.0.2.65:50000").proxied("192.0.2.1:4189").expect("PCErr 1/3")
	}
}

func TestRelayPassesBGPOn(t *testing.T) {
	c, i, managed := managedRelay(t, func(*settings.Config) {})
	c.rawTo(managed.BGPAddr())
	c.awaitRefusal(i, "127.0.0.1", "no TopologyFeed declares this BGP speaker")

	c.configure(func(cfg *settings.Config) {
		cfg.Feeds = []settings.Feed{{Name: "rr", Address: netip.MustParseAddr("127.0.0.1"), ASN: 64500, LocalASN: 64500}}
	})
	c.eventually(func() error {
		const typeAt, open = 18, 1
		speaker, header := c.rawTo(managed.BGPAddr()), make([]byte, typeAt+1)
		defer func() { _ = speaker.Close() }()
		_, err := io.ReadFull(speaker, header)
		return expect(err == nil && header[typeAt] == open, "the speaker got %x (%v), not an OPEN", header, err)
	})
}
