package server

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http/httptest"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/etcdstore"
	"github.com/pce-operator/pce-operator/internal/testing/etcdtest"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/internal/tools/fleet"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/adminserver"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/bandwidth"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// patience bounds every wait. No test is quicker for it.
const patience = 90 * time.Second

var quick = pcc.Config{MinBackoff: 20 * time.Millisecond, MaxBackoff: 200 * time.Millisecond}

// cluster is a real etcd, and instances in this process on real sockets.
type cluster struct {
	t        *testing.T
	endpoint string
	client   *clientv3.Client
	store    *etcdstore.Store
	// api answers from etcd, as any instance's does.
	api *admin.Client
	cfg *settings.Config
	// newest is the instance that was started last.
	newest newest
}

// newest gives the admin API the topology and the load of an instance.
type newest struct{ server atomic.Pointer[Server] }

func (n *newest) Network() *network.Network {
	if s := n.server.Load(); s != nil {
		return s.Network()
	}
	return nil
}

func (n *newest) Load(ctx context.Context, net *network.Network) (*bandwidth.Load, error) {
	return n.server.Load().Load(ctx, net)
}

func (n *newest) Search(ctx context.Context, job func(context.Context)) error {
	return n.server.Load().Search(ctx, job)
}

func newCluster(t *testing.T, change func(*settings.Config)) *cluster {
	t.Parallel()
	return addCluster(t, change)
}

// addCluster is newCluster for a test that has one already.
func addCluster(t *testing.T, change func(*settings.Config)) *cluster {
	c := &cluster{t: t, endpoint: etcdtest.Start(t), cfg: settings.Default()}
	c.client = c.dial()
	c.store = etcdstore.New(c.client, "test")
	api := httptest.NewServer(adminserver.New(c.store, &c.newest, "token"))
	t.Cleanup(api.Close)
	c.api, c.cfg.AdmitAny = &admin.Client{URL: api.URL, Token: "token"}, true
	c.configure(change)
	return c
}

func (c *cluster) dial() *clientv3.Client {
	client, err := etcdstore.Dial(etcdstore.Options{Endpoints: []string{c.endpoint}})
	c.must(err)
	c.t.Cleanup(func() { _ = client.Close() })
	return client
}

func (c *cluster) must(err error) {
	c.t.Helper()
	if err != nil {
		c.t.Fatal(err)
	}
}

func (c *cluster) configure(change func(*settings.Config)) {
	if change != nil {
		change(c.cfg)
	}
	c.must(c.store.PutConfig(c.t.Context(), c.cfg))
}

type instance struct {
	*Server
	registry *prometheus.Registry
	// stop hands the sessions over. cutOff takes etcd away, as a crash would.
	stop, cutOff func()
}

func (c *cluster) start(name string, changes ...func(*Options)) *instance {
	client := c.dial()
	i := &instance{registry: prometheus.NewRegistry(), cutOff: func() { _ = client.Close() }}
	opts := Options{
		Name: name, Listen: "127.0.0.1:0", Store: etcdstore.New(client, "test"), Limits: DefaultLimits, DrainPeriod: time.Second,
		Log: slog.New(slog.NewTextHandler(c.t.Output(), &slog.HandlerOptions{Level: slog.LevelWarn})), Metrics: i.registry,
	}
	for _, change := range changes {
		change(&opts)
	}
	i.Server = New(opts)
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() {
		if err := i.Run(ctx); err != nil {
			c.t.Error(err)
		}
	})
	i.stop = func() { cancel(); running.Wait() }
	c.t.Cleanup(i.stop)
	c.eventually(i.Ready)
	c.newest.server.Store(i.Server)
	return i
}

func (c *cluster) eventually(check func() error) {
	c.t.Helper()
	poll, deadline := time.NewTicker(20*time.Millisecond), time.Now().Add(patience)
	defer poll.Stop()
	for err := check(); err != nil; err = check() {
		if (<-poll.C).After(deadline) {
			c.t.Fatal(err)
		}
	}
}

func expect(ok bool, format string, args ...any) error {
	if ok {
		return nil
	}
	return fmt.Errorf(format, args...)
}

func (c *cluster) refuses(by *instance, reason string) {
	c.t.Helper()
	c.eventually(func() error {
		refusals := by.record().Refusals
		return expect(len(refusals) > 0 && strings.Contains(refusals[len(refusals)-1].Reason, reason), "refusals %+v", refusals)
	})
}

// peerIs waits for a peer's status; an unknown peer has the zero value.
func (c *cluster) peerIs(id string, want func(admin.Peer) bool) (peer admin.Peer) {
	c.t.Helper()
	c.eventually(func() error {
		peers, err := c.api.Peers(c.t.Context())
		peer = admin.Peer{}
		if i := slices.IndexFunc(peers, func(p admin.Peer) bool { return p.ID == id }); i >= 0 {
			peer = peers[i]
		}
		if err != nil || !want(peer) {
			return errors.Join(err, fmt.Errorf("peer %s is %+v", id, peer))
		}
		return nil
	})
	return peer
}

func synced(p admin.Peer) bool { return p.Session == admin.Up && p.Sync == admin.Synced }

func (c *cluster) connect(f *fleet.Fleet, to ...*instance) (stop func()) {
	c.t.Helper()
	var addresses []string
	for _, i := range to {
		addresses = append(addresses, i.Addr())
	}
	stop = f.Start(c.t.Context(), fleet.Dial(addresses, netip.Addr{}))
	c.t.Cleanup(stop)
	c.converge(f)
	return stop
}

func (c *cluster) converge(f *fleet.Fleet) {
	c.t.Helper()
	c.eventually(func() error { return f.Verify(c.t.Context(), c.api) })
}

// raw is a router that the test plays by hand.
type raw struct {
	*net.TCPConn
	c      *cluster
	stream []byte
}

func (c *cluster) raw(to *instance) *raw { return c.rawTo(to.Addr()) }

func (c *cluster) rawTo(address string) *raw {
	conn, err := pcc.TCP(address)(c.t.Context())
	c.must(err)
	c.t.Cleanup(func() { _ = conn.Close() })
	tcp, _ := conn.(*net.TCPConn)
	return &raw{TCPConn: tcp, c: c}
}

func (r *raw) send(messages ...pcep.Message) *raw {
	r.c.t.Helper()
	_, err := r.Write(pceptest.Bytes(messages...))
	r.c.must(err)
	return r
}

// next returns the next message, or "EOF".
func (r *raw) next() string {
	r.c.t.Helper()
	r.c.must(r.SetReadDeadline(time.Now().Add(patience)))
	for buf := make([]byte, 4096); ; {
		if frame, rest, _ := pcep.Cut(r.stream); frame != nil {
			r.stream = rest
			return pceptest.Summaries(frame)[0]
		}
		n, err := r.Read(buf)
		if timeout, ok := errors.AsType[net.Error](err); ok && timeout.Timeout() {
			r.c.t.Fatal(err)
		} else if err != nil {
			return "EOF"
		}
		r.stream = append(r.stream, buf[:n]...)
	}
}

func (r *raw) expect(want ...string) *raw {
	r.c.t.Helper()
	for _, w := range want {
		if got := r.next(); got != w {
			r.c.t.Fatalf("the PCE sent %q, want %q", got, w)
		}
	}
	return r
}

func (r *raw) open(id, flags string) *raw {
	r.c.t.Helper()
	return r.send(pceptest.Open(id, flags, 0)).expect("Open USITDF", "Keepalive").send(pceptest.Keepalive)
}

// sync reports one LSP at version 42.
func (r *raw) sync() *raw {
	return r.send(pceptest.PCRpt(pceptest.Report{PLSPID: 1, LSPID: 1, Flags: pcep.LSPSync, Version: 42}, pceptest.Report{Version: 42}))
}
