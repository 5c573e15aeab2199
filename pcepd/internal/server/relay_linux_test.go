package server

import (
	"context"
	"net"
	"net/netip"
	"syscall"
	"testing"

	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/internal/tools/fleet"
	"github.com/pce-operator/pce-operator/internal/tools/relay"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
)

// Invariant 6: the relay's TCP still answers, and the router's first reconnect succeeds all the same.
func TestRouterReconnectsWhileItsConnectionToARelayHangs(t *testing.T) {
	c := newCluster(t, trustLoopback)
	i := c.start("a")
	a, b := c.startRelay("a", nil, i), c.startRelay("b", nil, i)
	var epoch uint64
	for _, to := range []struct{ address, open string }{{a.Addr(), "Open UI"}, {a.Addr(), "Open UI"}, {b.Addr(), "Open UI"}, {i.Addr(), "Open USITDF"}} {
		r := c.rawTo(to.address).send(pceptest.Open("pe1", "U", 0)).expect(to.open, "Keepalive").send(pceptest.Keepalive).sync()
		epoch = c.peerIs("pe1", func(p admin.Peer) bool { return synced(p) && p.Epoch > epoch }).Epoch
		r.hang()
	}
}

func TestRelayDoesNotWaiveTCPMD5(t *testing.T) {
	router := netip.MustParsePrefix("127.0.0.9/32")
	c := newCluster(t, func(cfg *settings.Config) {
		trustLoopback(cfg)
		cfg.Peers = []settings.Peer{{Name: "signed", Addresses: []netip.Prefix{router}, MD5Key: []byte("open sesame")}}
	})
	i := c.start("a")
	via := func(key string) pcc.Dialer {
		dialer := net.Dialer{LocalAddr: &net.TCPAddr{IP: router.Addr().AsSlice()}}
		r := c.startRelay("a", func(o *relay.Options) {
			if key != "" {
				o.MD5KeysFile = c.write("keys", []byte("# routers\r\n127.0.0.8/30 "+key+"\r\n"))
				dialer.Control = func(_, _ string, socket syscall.RawConn) error {
					return session.SetMD5Key(socket, netip.MustParsePrefix("127.0.0.1/32"), []byte(key))
				}
			}
		}, i)
		return func(ctx context.Context) (net.Conn, error) { return dialer.DialContext(ctx, "tcp", r.Addr()) }
	}
	for prefix, key := range map[string]string{"unsigned": "", "wrong": "another key"} {
		stop := fleet.New(fleet.Options{PCCs: 1, Prefix: prefix, Router: plain}).Start(t.Context(), via(key))
		t.Cleanup(stop)
		c.awaitRefusal(i, prefix+"1", "not signed")
		stop()
	}
	c.raw(i).proxied("127.0.0.9:4189").send(pceptest.Open("", "U", 0)).expect("PCErr 1/3")

	f := fleet.New(fleet.Options{PCCs: 1, LSPs: 3, Router: plain})
	defer f.Start(t.Context(), via("open sesame"))()
	c.converge(f)
}
