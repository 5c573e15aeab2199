// Package livedemo runs a small PCE cluster on loopback, with an emulated
// network whose links and instances can be made to fail.
package livedemo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"sync"

	"github.com/pce-operator/pce-operator/internal/storage/embedded"
	"github.com/pce-operator/pce-operator/internal/tools/fleet"
	"github.com/pce-operator/pce-operator/internal/tools/process"
	"github.com/pce-operator/pce-operator/internal/tools/relay"
	"github.com/pce-operator/pce-operator/internal/tools/speaker"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// Instances is how many pcepd processes a Lab runs.
const Instances = 3

const minNodes, maxNodes = 3, 5000

// Lab is pcepd processes on one etcd, with a relay, a BGP-LS speaker and routers.
type Lab struct {
	Topology *topology.Topology
	Speaker  *speaker.Speaker
	Routers  []*Router
	// StopFeed ends the speaker's session for good, so that the topology turns stale.
	StopFeed context.CancelFunc

	pcepd, dir string
	etcd       *embedded.Etcd
	// pcep and bgp are each slot's addresses, which a replacement takes over.
	pcep, bgp [Instances]string
	lifetime  context.Context
	cancel    context.CancelFunc
	tasks     sync.WaitGroup

	mu        sync.Mutex
	instances [Instances]*instance
	started   int
}

type instance struct {
	*process.Instance
	name string
}

// Start runs the program pcepd on a made-up network of some nodes. Stop must follow.
func Start(ctx context.Context, pcepd string, nodes int) (_ *Lab, err error) {
	if nodes < minNodes || nodes > maxNodes {
		return nil, fmt.Errorf("--nodes must be from %d to %d", minNodes, maxNodes)
	}
	l := &Lab{Topology: newNetwork(nodes), pcepd: pcepd}
	ctx, l.cancel = context.WithCancel(ctx)
	l.lifetime = ctx
	defer func() {
		if err != nil {
			l.Stop()
		}
	}()
	if l.dir, err = os.MkdirTemp("", "pcepd-demo"); err != nil {
		return nil, err
	}
	if l.etcd, err = embedded.Start(l.dir, ""); err != nil {
		return nil, err
	}
	if err := os.WriteFile(filepath.Join(l.dir, "demo.yaml"), manifests(l.Topology), 0o600); err != nil {
		return nil, err
	}
	for slot := range Instances {
		if err := errors.Join(freePort(ctx, &l.pcep[slot]), freePort(ctx, &l.bgp[slot])); err != nil {
			return nil, err
		}
		if _, err := l.Replace(slot); err != nil {
			return nil, err
		}
	}
	if err := l.startNetwork(ctx); err != nil {
		return nil, err
	}
	return l, nil
}

func freePort(ctx context.Context, address *string) error {
	socket, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	*address = socket.Addr().String()
	return socket.Close()
}

func (l *Lab) startNetwork(ctx context.Context) (err error) {
	if l.Speaker, err = speaker.New(l.Topology); err != nil {
		return err
	}
	if l.Routers, err = newRouters(l.Topology); err != nil {
		return err
	}
	options := relay.DefaultOptions()
	options.Name, options.Listen, options.PCEs, options.Log = "relay-1", "127.0.0.1:0", l.pcep[:], slog.New(slog.DiscardHandler)
	r, err := relay.Listen(ctx, options)
	if err != nil {
		return err
	}
	l.tasks.Go(func() { r.Serve(ctx) })
	var feed context.Context
	feed, l.StopFeed = context.WithCancel(ctx)
	l.tasks.Go(func() { l.Speaker.Run(feed, speaker.Options{PCEs: l.bgp[:], ASN: asn}) })
	for _, router := range l.Routers {
		dial := fleet.Dial(l.pcep[:], netip.Addr{})
		if router.relayed {
			dial = pcc.TCP(r.Addr())
		}
		l.tasks.Go(func() { router.Run(ctx, dial) })
	}
	return nil
}

// Replace starts an instance in an empty slot, and returns its name.
func (l *Lab) Replace(slot int) (string, error) {
	l.started++
	name := fmt.Sprintf("pce-%d", l.started)
	p, err := process.Start(l.lifetime, l.pcepd, io.Discard, "--instance", name, "--cluster", "demo", "--etcd", l.etcd.Endpoint,
		"-f", filepath.Join(l.dir, "demo.yaml"), "--listen", l.pcep[slot], "--bgp-listen", l.bgp[slot])
	if err != nil {
		return "", err
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.instances[slot] = &instance{p, name}
	return name, nil
}

// Kill sends SIGKILL to a slot's instance, and returns its name.
func (l *Lab) Kill(slot int) string {
	l.mu.Lock()
	defer l.mu.Unlock()
	victim := l.instances[slot]
	if victim == nil {
		return ""
	}
	l.instances[slot] = nil
	victim.Stop()
	return victim.name
}

// Connect returns a client for an instance that is running.
func (l *Lab) Connect(context.Context) (*admin.Client, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, i := range l.instances {
		if i != nil {
			return i.Admin, nil
		}
	}
	return nil, errors.New("no instance is running")
}

// Stop ends everything, and removes its files.
func (l *Lab) Stop() {
	l.cancel()
	for slot := range Instances {
		l.Kill(slot)
	}
	l.tasks.Wait()
	if l.etcd != nil {
		l.etcd.Close()
	}
	_ = os.RemoveAll(l.dir)
}
