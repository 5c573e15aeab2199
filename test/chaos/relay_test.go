//go:build chaos

package chaos

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/netip"
	"os/exec"
	"path/filepath"
	"sync"
	"syscall"
	"time"

	"github.com/pce-operator/pce-operator/internal/tools/fleet"
	"github.com/pce-operator/pce-operator/internal/tools/process"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
)

const relayedRouters = 8

// relays is two pcerelay processes, and routers without RFC 8232 that move between them and the PCE itself.
type relays struct {
	w     *world
	fleet *fleet.Fleet
	// service stands in for a Kubernetes Service: one address that leads to any instance.
	service string

	mu        sync.Mutex
	processes [2]*process.Instance
	// ways has each router's relay, or len(processes) for the Service itself.
	ways  [relayedRouters]int
	conns [relayedRouters]net.Conn
}

func newRelays(w *world, seed uint64) *relays {
	must(w.t, exec.CommandContext(w.t.Context(), "go", "build", "-o", w.dir, "../../cmd/pcerelay").Run())
	w.config.TrustedProxies = []netip.Prefix{netip.MustParsePrefix("127.0.0.1/32")}
	w.putConfig()
	r := &relays{w: w, fleet: fleet.New(fleet.Options{PCCs: relayedRouters, LSPs: lsps, Prefix: "plain", Seed: seed, Router: pcc.Config{
		Capabilities: pcc.RFC8231, MinBackoff: 50 * time.Millisecond, MaxBackoff: time.Second,
	}})}
	r.startService()
	for i := range r.processes {
		r.start(i)
		w.t.Cleanup(func() { r.processes[i].Stop() })
	}
	var running sync.WaitGroup
	w.t.Cleanup(running.Wait)
	for n, router := range r.fleet.Routers {
		r.ways[n] = n % len(r.processes)
		running.Go(func() {
			router.Run(w.t.Context(), func(ctx context.Context) (net.Conn, error) { return r.dial(ctx, n) })
		})
	}
	return r
}

func (r *relays) faults() []fault {
	return []fault{
		{"SIGKILL of a relay", 30, true, func(*world) { r.kill() }},
		{"SIGSTOP of a relay", 15, true, func(*world) { r.freeze() }},
		{"routers move between relays and the PCE", 50, true, func(*world) { r.move() }},
		{"routers behind relays reboot", 20, true, func(w *world) { r.fleet.Routers[w.IntN(relayedRouters)].Reboot() }},
	}
}

func (r *relays) startService() {
	w := r.w
	listener, err := new(net.ListenConfig).Listen(w.t.Context(), "tcp", "127.0.0.1:0")
	must(w.t, err)
	w.t.Cleanup(func() { _ = listener.Close() })
	r.service = listener.Addr().String()
	forward := func(client net.Conn) {
		defer func() { _ = client.Close() }()
		w.mu.Lock()
		address := w.instances[rand.IntN(len(w.instances))].PCEP
		w.mu.Unlock()
		if instance, err := pcc.TCP(address)(w.t.Context()); err == nil {
			go func() { _, _ = io.Copy(instance, client); _ = instance.Close() }()
			_, _ = io.Copy(client, instance)
		}
	}
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			go forward(client)
		}
	}()
}

// start gives the relay a hold that outlasts every fault.
func (r *relays) start(i int) {
	started, err := process.StartRelay(r.w.t.Context(), filepath.Join(r.w.dir, "pcerelay"), r.w.log,
		"--name", fmt.Sprint("relay", i), "--pce", r.service, "--hold", "10m")
	must(r.w.t, err)
	r.mu.Lock()
	defer r.mu.Unlock()
	r.processes[i] = started
}

func (r *relays) dial(ctx context.Context, n int) (conn net.Conn, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	address := r.service
	if way := r.ways[n]; way < len(r.processes) {
		address = r.processes[way].PCEP
	}
	r.conns[n], err = fleet.Dial([]string{address}, netip.AddrFrom4([4]byte{127, 0, 2, byte(1 + n)}))(ctx)
	return r.conns[n], err
}

func (r *relays) kill() {
	i := r.w.IntN(len(r.processes))
	r.processes[i].Stop()
	r.start(i)
}

// freeze has some routers go elsewhere, so that the relay wakes up with sessions that are no longer there.
func (r *relays) freeze() {
	frozen := r.processes[r.w.IntN(len(r.processes))]
	must(r.w.t, frozen.Signal(syscall.SIGSTOP))
	r.move()
	r.w.last(r.w.upTo(6 * time.Second))
	must(r.w.t, frozen.Signal(syscall.SIGCONT))
}

func (r *relays) move() {
	r.mu.Lock()
	defer r.mu.Unlock()
	for n, conn := range &r.conns {
		if conn != nil && r.w.IntN(2) == 0 {
			r.ways[n] = r.w.IntN(len(r.processes) + 1)
			_ = conn.Close()
		}
	}
}

// sessions counts the sessions that the routers now behind a relay have had.
func (r *relays) sessions() (total int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for n, router := range r.fleet.Routers {
		if r.ways[n] < len(r.processes) {
			total += router.Status().Sessions
		}
	}
	return total
}

// converged holds when the PCE has exactly these routers' LSPs, and knows which relay each is behind.
func (r *relays) converged(ctx context.Context) error {
	peers, err := r.w.store.Peers(ctx)
	if err != nil {
		return err
	}
	for n, router := range r.fleet.Routers {
		for _, p := range peers {
			if way := r.ways[n]; p.ID == router.ID && (p.Relay == nil && way < len(r.processes) || p.Relay != nil && p.Relay.Name != fmt.Sprint("relay", way)) {
				return fmt.Errorf("%s goes way %d, and shows the relay %+v", p.ID, way, p.Relay)
			}
		}
	}
	return r.fleet.Verify(ctx, r.w.instances[0].Admin)
}
