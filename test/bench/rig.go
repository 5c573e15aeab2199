package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/netip"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"golang.org/x/sync/errgroup"

	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/internal/storage/etcdstore"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/tools/fleet"
	"github.com/pce-operator/pce-operator/internal/tools/process"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
	"github.com/pce-operator/pce-operator/test/internal/member"
)

// patience bounds the wait for what is being timed.
const patience = 5 * time.Minute

// rig is a new etcd, with fsync, and instances on it.
type rig struct {
	pcepd, endpoint string
	client          *clientv3.Client
	store           *etcdstore.Store
	instances       []*process.Instance
	// closed is closed when the rig ends.
	closed <-chan struct{}
	// learns means that the first instance is told a topology by BGP-LS. profiles is a folder for them, or "".
	learns   bool
	profiles string
}

func (b *bench) withRig(ctx context.Context, do func(*rig) error) error {
	closed := make(chan struct{})
	defer close(closed)
	dir, err := os.MkdirTemp("", "pcepd-bench")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }()
	client, errClient := member.FreeAddress(ctx)
	peer, errPeer := member.FreeAddress(ctx)
	etcd, errEtcd := member.Start(ctx, member.Config{
		Name: "etcd", Dir: filepath.Join(dir, "etcd"), Client: client, Peer: peer, AdvertisedPeer: peer, Cluster: "etcd=http://" + peer, Quota: 8 << 30,
	})
	if err := errors.Join(errClient, errPeer, errEtcd); err != nil {
		return err
	}
	defer etcd.Stop()
	r := &rig{pcepd: b.pcepd, endpoint: "http://" + client, closed: closed, profiles: b.profiles}
	if r.client, err = etcdstore.Dial(etcdstore.Options{Endpoints: []string{r.endpoint}}); err != nil {
		return err
	}
	defer func() {
		_ = r.client.Close()
		for _, i := range r.instances {
			i.Stop()
		}
	}()
	r.store = etcdstore.New(r.client, "default")
	ready, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	if _, err := r.client.Put(ready, "ready", ""); err != nil {
		return err
	}
	return do(r)
}

func (r *rig) start(ctx context.Context, args ...string) (*process.Instance, error) {
	args = append([]string{"--etcd", r.endpoint, "--instance", fmt.Sprint("pce", len(r.instances)), "--profiling"}, args...)
	i, err := process.Start(ctx, r.pcepd, io.Discard, args...)
	if err == nil {
		r.instances = append(r.instances, i)
	}
	return i, err
}

type routers []*router

func newRouters(pccs int, p profile) routers {
	all := make(routers, pccs)
	var encoding errgroup.Group
	encoding.SetLimit(runtime.GOMAXPROCS(0))
	for i := range all {
		encoding.Go(func() error {
			all[i] = newRouter(1+i, p)
			return nil
		})
	}
	_ = encoding.Wait()
	return all
}

func (all routers) close() {
	for _, r := range all {
		if r.conn != nil {
			_ = r.conn.Close()
		}
	}
}

func (all routers) sent() (bytes int) {
	for _, r := range all {
		bytes += r.sent
	}
	return bytes
}

// dialerOf gives each router an address of its own, if the PCE is on loopback.
func dialerOf(n int, pce string) pcc.Dialer {
	var source netip.Addr
	if strings.HasPrefix(pce, "127.") {
		source = netip.AddrFrom4([4]byte{127, 1, byte(n / 250), byte(1 + n%250)})
	}
	return fleet.Dial([]string{pce}, source)
}

// sync connects all routers at once, and returns when the instance has committed
// them all, with that kind of sync. A single refusal is an error.
func (r *rig) sync(ctx context.Context, all routers, mode admin.SyncMode, dial func(n int) pcc.Dialer) error {
	began := time.Now().Truncate(time.Millisecond)
	var connecting errgroup.Group
	for n, router := range all {
		connecting.Go(func() error {
			in, err := router.connect(ctx, dial(n))
			if router.lost.Store(false); err == nil {
				go func() {
					_, _ = in.await(never)
					router.lost.Store(true)
				}()
			}
			return err
		})
	}
	if err := connecting.Wait(); err != nil {
		return err
	}
	return r.awaitCommitted(ctx, all, mode, began)
}

// awaitCommitted returns when every router has had a sync of that kind since began, and it is committed.
func (r *rig) awaitCommitted(ctx context.Context, all routers, mode admin.SyncMode, began time.Time) error {
	watching, stop := context.WithTimeout(ctx, patience)
	defer stop()
	done, wrong := map[string]bool{}, error(nil)
	r.store.WatchHeads(watching, func(heads map[string][]byte, _ bool) {
		for id, value := range heads {
			switch head, err := store.DecodeHead(id, value); {
			case err != nil:
				wrong = err
			case head.LastSync.Time < began.UnixMilli() || head.Sync != lspsync.Synced:
			case head.LastSync.Mode.String() != string(mode) || head.LSPs != all[0].lsps:
				wrong = fmt.Errorf("%s has %d LSPs after a %s sync, and should have %d after a %s one", id, head.LSPs, head.LastSync.Mode, all[0].lsps, mode)
			default:
				done[id] = true
			}
		}
		if wrong != nil || len(done) == len(all) {
			stop()
		}
	})
	if wrong == nil && len(done) < len(all) {
		return fmt.Errorf("%d of %d syncs were committed: %w", len(done), len(all), watching.Err())
	}
	return wrong
}

func to(i *process.Instance) func(int) pcc.Dialer {
	return func(n int) pcc.Dialer { return dialerOf(n, i.PCEP) }
}

func fetch(ctx context.Context, url string) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, http.NoBody)
	if err != nil {
		return nil, err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return nil, err
	}
	defer func() { _ = response.Body.Close() }()
	return io.ReadAll(response.Body)
}

// numberAfter reads a figure from Prometheus text, or from /proc.
func numberAfter(text []byte, err error, name string) (float64, error) {
	match := regexp.MustCompile(`(?m)^` + name + `\s+(\S+)`).FindSubmatch(text)
	if err != nil || match == nil {
		return 0, errors.Join(err, fmt.Errorf("no %s", name))
	}
	return strconv.ParseFloat(string(match[1]), 64)
}

func (r *rig) etcdMetric(ctx context.Context, name string) (float64, error) {
	text, err := fetch(ctx, r.endpoint+"/metrics")
	return numberAfter(text, err, name)
}

// memory returns a line of the process's status in bytes: VmHWM is its peak, VmRSS now.
func memory(i *process.Instance, line string) (float64, error) {
	text, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", i.Pid))
	kilobytes, err := numberAfter(text, err, line+":")
	return 1024 * kilobytes, err
}
