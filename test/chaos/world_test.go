//go:build chaos

package chaos

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/etcdstore"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/tools/fleet"
	"github.com/pce-operator/pce-operator/internal/tools/process"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
	"github.com/pce-operator/pce-operator/test/internal/member"
)

const (
	routers, lsps = 16, 100
	churnRate     = 200
	quota         = 32 << 20
	patience      = 2 * time.Minute
)

// world is three etcd members, three instances and their routers. The test plays the operator.
type world struct {
	*rand.Rand
	t     *testing.T
	dir   string
	log   io.Writer
	etcd  [3]etcdMember
	wipes int
	// client reaches the members directly, whatever is cut.
	client *clientv3.Client
	store  *etcdstore.Store
	config *settings.Config
	fleet  *fleet.Fleet
	feeds  feeds

	mu        sync.Mutex
	instances [3]instance
	conns     map[*fleet.Router]connection
}

type etcdMember struct {
	member.Config
	*member.Process
	peers *proxy
}

type instance struct {
	*process.Instance
	toEtcd []*proxy
}

type connection struct {
	net.Conn
	instance int
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newWorld(t *testing.T, seed uint64) *world {
	w := &world{Rand: rand.New(rand.NewPCG(seed, 0)), t: t, dir: t.TempDir(), conns: map[*fleet.Router]connection{}}
	log, err := os.Create(filepath.Join(t.ArtifactDir(), "pcepd.log"))
	w.log = log
	must(t, errors.Join(err, exec.CommandContext(t.Context(), "go", "build", "-o", w.dir, "../../cmd/pcepd").Run()))
	w.startEtcd()

	w.fleet = fleet.New(fleet.Options{PCCs: routers, LSPs: lsps, Seed: seed, Router: pcc.Config{
		Labels: true, Keepalive: 3, History: 20, MinBackoff: 50 * time.Millisecond, MaxBackoff: time.Second,
	}})
	w.config = settings.Default()
	w.config.AdmitAny, w.config.Keepalive, w.config.DeadTimer = true, 3, 12
	w.config.Policy.MaxConcurrentSyncs, w.config.Policy.LabelSync = 4, settings.LabelsDelta
	for i := 0; i < routers; i += 4 {
		w.config.Intents = append(w.config.Intents, settings.Intent{
			Name: fmt.Sprint("circuit", i), From: w.fleet.Routers[i].ID, To: w.fleet.Routers[(i+7)%routers].ID, SetupType: pcep.SetupPCECC,
		})
	}
	w.declareFeeds()
	w.changeTopology()

	for i := range w.instances {
		for _, m := range &w.etcd {
			w.instances[i].toEtcd = append(w.instances[i].toEtcd, newProxy(t, m.Client))
		}
		w.startInstance(i)
		t.Cleanup(func() { w.instances[i].Stop() })
	}
	for i := range w.feeds.speakers {
		w.startSpeaker(i)
	}
	var running sync.WaitGroup
	t.Cleanup(running.Wait)
	for _, r := range w.fleet.Routers {
		running.Go(func() { r.Run(t.Context(), func(ctx context.Context) (net.Conn, error) { return w.dial(ctx, r) }) })
	}
	return w
}

func (w *world) startEtcd() {
	var cluster, endpoints []string
	for i := range w.etcd {
		client, errClient := member.FreeAddress(w.t.Context())
		peer, errPeer := member.FreeAddress(w.t.Context())
		must(w.t, errors.Join(errClient, errPeer))
		m := &w.etcd[i]
		m.peers = newProxy(w.t, peer)
		m.Config = member.Config{Name: fmt.Sprint("etcd", i), Client: client, Peer: peer, AdvertisedPeer: m.peers.address, Quota: quota}
		cluster, endpoints = append(cluster, m.Name+"=http://"+m.AdvertisedPeer), append(endpoints, "http://"+client)
	}
	for i := range w.etcd {
		m := &w.etcd[i]
		m.Cluster, m.Dir = strings.Join(cluster, ","), filepath.Join(w.dir, m.Name)
		w.startMember(i)
		w.t.Cleanup(func() { m.Stop() })
	}
	var err error
	w.client, err = etcdstore.Dial(etcdstore.Options{Endpoints: endpoints})
	must(w.t, err)
	w.t.Cleanup(func() { _ = w.client.Close() })
	w.store = etcdstore.New(w.client, "default")
}

func (w *world) startMember(i int) {
	var err error
	w.etcd[i].Token = fmt.Sprint("life", w.wipes)
	w.etcd[i].Process, err = member.Start(w.t.Context(), w.etcd[i].Config)
	must(w.t, err)
}

func (w *world) startInstance(i int) {
	var endpoints []string
	for _, p := range w.instances[i].toEtcd {
		endpoints = append(endpoints, "http://"+p.address)
	}
	started, err := process.Start(w.t.Context(), filepath.Join(w.dir, "pcepd"), w.log,
		"--instance", fmt.Sprint("pce", i), "--wait-for-config", "--bgp-listen", "127.0.0.1:0", "--drain-period", "100ms", "--etcd", strings.Join(endpoints, ","))
	must(w.t, err)
	w.mu.Lock()
	defer w.mu.Unlock()
	w.instances[i].Instance = started
}

func (w *world) dial(ctx context.Context, r *fleet.Router) (net.Conn, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	i := rand.IntN(len(w.instances))
	conn, err := fleet.Dial([]string{w.instances[i].PCEP}, netip.AddrFrom4([4]byte{127, 0, 1, byte(1 + rand.IntN(200))}))(ctx)
	if err == nil {
		w.conns[r] = connection{conn, i}
	}
	return conn, err
}

// changeTopology makes a ring with chords, with new metrics and some new SIDs.
func (w *world) changeTopology() {
	t := &topology.Topology{}
	for i, r := range w.fleet.Routers {
		t.Nodes = append(t.Nodes, topology.Node{
			Name: r.ID, RouterID: r.Address, NodeSID: uint32(16001 + i + 100*(w.IntN(8)/7)), LabelRange: topology.LabelRange{First: 1000, Last: 1031},
		})
		for _, step := range []int{1, 3} {
			t.Links = append(t.Links, topology.Link{
				A: r.ID, B: w.fleet.Routers[(i+step)%routers].ID, IGPMetric: 1 + w.Uint32N(20), TEMetric: 1, ASID: uint32(24000 + step), BSID: uint32(25000 + step),
			})
		}
	}
	w.config.Topology = t
	w.putConfig()
}

func (w *world) putConfig() {
	w.eventually("the configuration is stored", func(ctx context.Context) error { return w.store.PutConfig(ctx, w.config) })
}

func (w *world) eventually(what string, check func(context.Context) error) {
	w.t.Helper()
	poll, deadline := time.NewTicker(100*time.Millisecond), time.Now().Add(patience)
	defer poll.Stop()
	for {
		ctx, cancel := context.WithTimeout(w.t.Context(), 10*time.Second)
		err := check(ctx)
		if cancel(); err == nil {
			return
		}
		if (<-poll.C).After(deadline) {
			w.explain()
			w.t.Fatalf("not within %v: %s: %v", patience, what, err)
		}
	}
}

// explain logs what both sides hold. With -artifacts, the instances' log is kept too.
func (w *world) explain() {
	ctx, cancel := context.WithTimeout(w.t.Context(), 10*time.Second)
	defer cancel()
	peers, errPeers := w.store.Peers(ctx)
	w.t.Logf("routers: %+v; reading etcd: %v", w.fleet.Totals(), errPeers)
	for _, p := range peers {
		var plan store.Plan
		if stored, err := w.store.Load(ctx, p.ID); err == nil {
			plan, _ = store.Decode[store.Plan](stored.Plan)
		}
		w.t.Logf("%s: %s and %s on %q, labels %v, last error %+v", p.ID, p.Session, p.Sync, p.Instance, plan.Labels, p.LastError)
	}
}

// converged holds when no LSP and no label is lost, wrong or left over, and every circuit leads to its end.
func (w *world) converged(ctx context.Context) error {
	api := w.instances[w.IntN(len(w.instances))].Admin
	instances, err := api.Instances(ctx)
	if err != nil || len(instances) < len(w.instances) {
		return errors.Join(err, fmt.Errorf("%d instances are registered", len(instances)))
	}
	intents, err := api.Intents(ctx)
	if err != nil || len(intents) != len(w.config.Intents) {
		return errors.Join(err, fmt.Errorf("the intents are %+v", intents))
	}
	for _, intent := range intents {
		for _, r := range w.fleet.Routers {
			if r.ID != intent.Peer {
				continue
			}
			passed, err := w.fleet.FollowLabels(r, intent.PLSPID)
			if err != nil || intent.Phase != admin.Installed || strings.Join(passed, ",") != strings.Join(intent.Nodes, ",") {
				return errors.Join(err, fmt.Errorf("a packet passes %v for %+v", passed, intent))
			}
		}
	}
	return errors.Join(w.feedsConverged(ctx, intents), w.fleet.Verify(ctx, api))
}
