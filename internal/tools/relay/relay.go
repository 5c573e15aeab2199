// Package relay is pcerelay: the shell of sockets and timers around internal/protocol/relay.
package relay

import (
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

	"github.com/pce-operator/pce-operator/internal/protocol/session"
)

// maxHalfOpen bounds the connections that have sent no Open.
const maxHalfOpen = 4096

var errStopping = errors.New("the relay is stopping")

// Relay is a running pcerelay.
type Relay struct {
	opts Options
	// bgp and http are nil unless they were asked for.
	listener, bgp, http net.Listener
	md5Keys             session.MD5Keys
	instances           *instances
	databases           databases
	metrics             *metrics
	// logRate bounds the warnings that routers and a PCE's outage can cause.
	logRate *rate.Limiter

	// accepted is false until a managed relay has seen a PCE take its key.
	accepted, draining atomic.Bool

	connections session.Connections[*connection, *connection]
}

// Listen checks the options and opens the sockets. Serve must follow.
func Listen(ctx context.Context, opts Options) (_ *Relay, err error) {
	r := &Relay{opts: opts, logRate: rate.NewLimiter(20, 200)}
	r.connections.Max, r.connections.MaxHalfOpen = opts.MaxSessions, maxHalfOpen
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
	lc := net.ListenConfig{Control: func(_, _ string, socket syscall.RawConn) error { return setMD5Keys(socket, r.md5Keys) }}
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
	session.AcceptAll(listener, r.opts.Log, func(socket net.Conn) {
		ctx, leave := context.WithCancelCause(ctx)
		c := r.newConnection(socket, leave)
		if !r.connections.Add(c, c, leave) {
			leave(nil)
			_ = socket.Close()
			r.metrics.ends.WithLabelValues(endLimit).Inc()
			r.warn("refused", "router", c.header.Source, "cause", fmt.Errorf("the relay has its limit of %d sessions", r.connections.Max))
			return
		}
		tasks.Go(func() { c.serve(ctx, listener == r.bgp) })
	})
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
