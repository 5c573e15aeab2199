package server

import (
	"context"
	"net"
	"net/netip"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/internal/tools/fleet"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

// hang makes the router's socket drop every segment, as if its line card had died.
func (r *raw) hang() {
	socket, err := r.SyscallConn()
	r.c.must(err)
	r.c.must(socket.Control(func(fd uintptr) {
		dropAll := unix.SockFprog{Len: 1, Filter: &unix.SockFilter{Code: unix.BPF_RET}}
		err = unix.SetsockoptSockFprog(int(fd), unix.SOL_SOCKET, unix.SO_ATTACH_FILTER, &dropAll)
	}))
	r.c.must(err)
}

func TestAddressChangesWhileTheOldConnectionHangs(t *testing.T) {
	c := newCluster(t, nil)
	a, b := c.start("a"), c.start("b")
	r := c.raw(a).open("pe1", "US").sync()
	for i, to := range []*instance{a, b} {
		c.peerIs("pe1", synced)
		r.hang()
		source := netip.AddrFrom4([4]byte{127, 0, 0, byte(2 + i)})
		conn, err := fleet.Dial([]string{to.Addr()}, source)(t.Context())
		c.must(err)
		t.Cleanup(func() { _ = conn.Close() })
		tcp, _ := conn.(*net.TCPConn)
		r = &raw{TCPConn: tcp, c: c}
		r.send(pceptest.Open("pe1", "US", 42)).expect("Open USITDF DBv=42", "Keepalive").send(pceptest.Keepalive)
		c.peerIs("pe1", func(p admin.Peer) bool { return synced(p) && p.Address == source.String() })
	}
}

func TestTCPMD5(t *testing.T) {
	loopback := netip.MustParsePrefix("127.0.0.0/8")
	for _, listen := range []string{"127.0.0.1:0", "[::1]:0"} {
		t.Run(listen, func(t *testing.T) {
			prefix := loopback
			if listen[0] == '[' {
				prefix = netip.MustParsePrefix("::1/128")
			}
			c := newCluster(t, func(cfg *settings.Config) {
				cfg.Peers = []settings.Peer{{Name: "signed", Addresses: []netip.Prefix{prefix}, MD5Key: []byte("first")}}
			})
			a := c.start("a", func(o *Options) { o.Listen = listen })
			signed := func(key string) func(context.Context) (net.Conn, error) {
				dialer := net.Dialer{Timeout: 300 * time.Millisecond, Control: func(_, _ string, socket syscall.RawConn) error {
					return session.SetMD5Key(socket, prefix, []byte(key))
				}}
				return func(ctx context.Context) (net.Conn, error) { return dialer.DialContext(ctx, "tcp", a.Addr()) }
			}
			if _, err := signed("second")(t.Context()); err == nil {
				t.Fatal("connected with the wrong key")
			}
			f := fleet.New(fleet.Options{PCCs: 1, LSPs: 3, Router: quick})
			stop := f.Start(t.Context(), signed("first"))
			c.converge(f)
			c.configure(func(cfg *settings.Config) { cfg.Peers[0].MD5Key = []byte("second") })
			c.peerIs("pcc1", func(p admin.Peer) bool { return p.Session == admin.Down })
			stop()
			defer f.Start(t.Context(), signed("second"))()
			c.converge(f)
		})
	}
}
