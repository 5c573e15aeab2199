// Package relay is pcerelay: the shell of sockets and timers around internal/protocol/relay.
package relay

import (
	"container/list"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"golang.org/x/time/rate"
)

// maxHalfOpen bounds the connections that have sent no Open.
const maxHalfOpen = 4096

var (
	errStopping   = errors.New("the relay is stopping")
	errCrowdedOut = errors.New("too many connections have sent no Open")
)

// Relay is a running pcerelay.
type Relay struct {
	opts Options
	// bgp and http are nil unless they were asked for.
	listener, bgp, http net.Listener
	md5Keys             md5Keys
	instances           *instances
	databases           databases
	metrics             *metrics
	// logRate bounds the warnings that routers and a PCE's outage can cause.
	logRate *rate.Limiter

	// accepted is false until a managed relay has seen a PCE take its key.
	accepted, draining atomic.Bool

	mu          sync.Mutex
	connections map[*connection]bool
	// halfOpen is the connections that have sent no Open, oldest first.
	halfOpen list.List
}

// Listen checks the options and opens the sockets. Serve must follow.
func Listen(ctx context.Context, opts Options) (_ *Relay, err error) {
	r := &Relay{opts: opts, connections: map[*connection]bool{}, logRate: rate.NewLimiter(20, 200)}
	r.databases = databases{timeout: opts.StateTimeout, maxIdle: opts.MaxSessions, byRouter: map[routerKey]*entry{}}
	if err := opts.check(); err != nil {
		return nil, err
	}
	if r.instances, err = newInstances(opts.PCEs); err != nil {
		return nil, err
	}
	if r.md5Keys, err = readMD5Keys(opts.MD5KeysFile); err != nil {
		return nil, err
	}
	lc := net.ListenConfig{Control: func(_, _ string, socket syscall.RawConn) error { return r.md5Keys.apply(socket) }}
	lc.SetMultipathTCP(false) // MPTCP has no TCP-MD5
	var open []net.Listener
	for _, socket := range []struct {
		what, flag, address string
		config              *net.ListenConfig
		listener            *net.Listener
	}{
		{"metrics", "--metrics", opts.Metrics, &net.ListenConfig{}, &r.http},
		{"BGP-LS", "--bgp-listen", opts.BGPListen, &net.ListenConfig{}, &r.bgp},
		{"PCEP", "--listen", opts.Listen, &lc, &r.listener},
	} {
		if socket.address == "" {
			continue
		}
		if *socket.listener, err = socket.config.Listen(ctx, "tcp", socket.address); err != nil {
			for _, listener := range open {
				_ = listener.Close()
			}
			return nil, fmt.Errorf("%s: %w", socket.flag, err)
		}
		open = append(open, *socket.listener)
		opts.Log.Info("listening for "+socket.what, "address", (*socket.listener).Addr().String())
	}
	r.metrics = newMetrics(r)
	r.accepted.Store(opts.KeyFile == "")
	return r, nil
}

// Addr returns the address that routers connect to.
func (r *Relay) Addr() string { return r.listener.Addr().String() }

// BGPAddr returns the address that BGP-LS speakers connect to. It needs Options.BGPListen.
func (r *Relay) BGPAddr() string { return r.bgp.Addr().String() }

// Ready returns why routers should not be sent here, or nil. It does not depend on the PCE being
// there now: a load balancer that withdrew the relays would cut the sessions that they hold.
func (r *Relay) Ready() error {
	switch {
	case r.draining.Load():
		return errStopping
	case !r.accepted.Load():
		return errors.New("no PCE instance has accepted the relay key yet")
	}
	return nil
}

// Serve relays until ctx ends, and then closes every session.
func (r *Relay) Serve(ctx context.Context) {
	// The work outlasts ctx by the drain delay.
	work, stop := context.WithCancelCause(context.WithoutCancel(ctx))
	var tasks sync.WaitGroup
	defer tasks.Wait()
	defer stop(errStopping)
	if r.http != nil {
		defer r.serveHTTP()()
	}
	tasks.Go(func() { r.instances.resolve(work, r.warn) })
	tasks.Go(func() { r.awaitAcceptance(work) })
	tasks.Go(func() { r.accept(work, r.listener, &tasks) })
	if r.bgp != nil {
		defer func() { _ = r.bgp.Close() }()
		tasks.Go(func() { r.accept(work, r.bgp, &tasks) })
	}

	<-ctx.Done()
	r.draining.Store(true)
	r.opts.Log.Info("stopping", "delay", r.opts.DrainDelay)
	time.Sleep(r.opts.DrainDelay)
	_ = r.listener.Close()
}

func (r *Relay) accept(ctx context.Context, listener net.Listener, tasks *sync.WaitGroup) {
	for {
		socket, err := listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil {
			// Most likely out of file descriptors, until a session ends.
			r.opts.Log.Error("cannot accept a connection", "cause", err)
			time.Sleep(time.Second)
			continue
		}
		ctx, leave := context.WithCancelCause(ctx)
		c := r.newConnection(socket, leave)
		if err := r.add(c); err != nil {
			leave(err)
			_ = socket.Close()
			r.metrics.ends.WithLabelValues(endLimit).Inc()
			r.warn("refused", "router", c.header.Source, "cause", err)
			continue
		}
		tasks.Go(func() { c.serve(ctx, listener == r.bgp) })
	}
}

// add makes room by dropping the oldest silent connection. A router sends its
// Open at once, so silent connections cannot lock it out.
func (r *Relay) add(c *connection) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	full := len(r.connections) >= r.opts.MaxSessions
	if oldest := r.halfOpen.Front(); oldest != nil && (full || r.halfOpen.Len() >= maxHalfOpen) {
		if victim, ok := r.halfOpen.Remove(oldest).(*connection); ok {
			victim.leave(errCrowdedOut)
		}
	} else if full {
		return fmt.Errorf("the relay has its limit of %d sessions", r.opts.MaxSessions)
	}
	r.connections[c], c.halfOpen = true, r.halfOpen.PushBack(c)
	return nil
}

func (r *Relay) opened(c *connection) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.halfOpen.Remove(c.halfOpen)
}

func (r *Relay) remove(c *connection) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.halfOpen.Remove(c.halfOpen)
	delete(r.connections, c)
}

func (r *Relay) warn(msg string, args ...any) { r.logLimited(slog.LevelWarn, msg, args...) }

func (r *Relay) logLimited(level slog.Level, msg string, args ...any) {
	if ctx := context.Background(); r.opts.Log.Enabled(ctx, level) && r.logRate.Allow() {
		r.opts.Log.Log(ctx, level, msg, args...)
	}
}

func addressOf(a net.Addr) netip.AddrPort {
	tcp, _ := a.(*net.TCPAddr)
	return netip.AddrPortFrom(tcp.AddrPort().Addr().Unmap().WithZone(""), tcp.AddrPort().Port())
}
