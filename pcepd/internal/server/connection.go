package server

import (
	"context"
	"log/slog"
	"net"
	"net/netip"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"

	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/internal/peer"
)

// connection runs one peer.Machine. Only its loop touches the machine.
type connection struct {
	server  *Server
	socket  net.Conn
	address netip.Addr
	claim   uint64
	// spoke means that a first byte came before the machine began.
	spoke bool

	machine      *peer.Machine
	link         *session.Link
	config       *peer.Config
	registration uint64
	slot         peer.Slot
	granted      <-chan struct{}
	queuedToBook bool
	logRate      *rate.Limiter
	hungUp       bool
	closing      sync.WaitGroup

	// inputs carries calls on the machine into the loop.
	inputs chan func(now time.Time)
	wake   chan struct{}
	// leaving ends when the connection is to be handed over.
	leaving context.Context //nolint:containedctx // a signal with a cause
	leave   context.CancelCauseFunc
	// finished is closed after the last commit, and closed after the socket too.
	finished, closed chan struct{}

	up     atomic.Bool
	lsps   atomic.Int64
	labels atomic.Pointer[peerLabels]
}

func (s *Server) newConnection(socket net.Conn) *connection {
	c := &connection{
		server: s, socket: socket, claim: nonZero(), logRate: rate.NewLimiter(1, 20),
		inputs: make(chan func(time.Time)), wake: make(chan struct{}, 1),
		finished: make(chan struct{}), closed: make(chan struct{}),
	}
	if remote, ok := socket.RemoteAddr().(*net.TCPAddr); ok {
		c.address = remote.AddrPort().Addr().Unmap()
	}
	c.leaving, c.leave = context.WithCancelCause(context.Background())
	return c
}

func (c *connection) serve(ctx context.Context) {
	s := c.server
	ctx, cancel := context.WithCancel(ctx)
	defer close(c.closed)
	defer c.closing.Wait()
	defer close(c.finished)
	defer s.conns.Remove(c.claim)
	defer cancel()

	c.config, c.registration = s.config.Load(), s.registrations.Load()
	env := peer.Env{
		Keys: s.opts.Store.Keys, Layout: store.DefaultLayout, Shared: s.paths.shared, Instance: s.opts.Name, Incarnation: s.self.Incarnation,
		Claim: c.claim, SessionID: uint8(s.sessionIDs.Add(1)), Address: c.address, MD5Key: s.listener.md5Key(c.address),
		Full: s.remembered.Load() >= int64(s.opts.Limits.Peers),
	}
	began := time.Now()
	conn, err := c.establish(&env) //nolint:contextcheck // a hand-over, which comes first, ends it
	if err != nil {
		return
	}
	c.link = session.NewLink(conn, s.opts.Limits.SendQueue)
	// For a silent router, the wait for a PROXY header counts towards the delay of our Open.
	if c.spoke || conn != c.socket {
		began = time.Now()
	}
	c.machine = peer.New(began, env, c.config)
	c.loop(ctx)
	c.serveStateSync(ctx)
	c.hangUp()
	if c.slot != peer.NoSlot {
		s.slots.Release(c.claim)
	}
}

func (c *connection) loop(ctx context.Context) {
	m, input, leaving := c.machine, c.link.Input(), c.leaving.Done()
	alarm := session.NewAlarm()
	defer alarm.Stop()
	// A bug that one router runs into must not end the others' sessions. The reaper releases its claim.
	defer func() {
		if bug := recover(); bug != nil {
			c.log(slog.LevelError, "session dropped by a bug", "cause", bug, "stack", string(debug.Stack()))
		}
	}()
	for !m.Finished() {
		m.Sessions = c.server.conns.Len()
		alarm.Set(m.Deadline())
		wanted := input
		if !m.WantsInput() || c.hungUp {
			wanted = nil
		}
		select {
		case data, ok := <-wanted:
			if ok {
				m.Receive(time.Now(), data)
				c.link.Consumed()
			} else {
				m.Disconnected(time.Now(), c.link.Err())
			}
		case <-alarm.C:
			alarm.Rang()
			m.Tick(time.Now())
		case call := <-c.inputs:
			call(time.Now())
		case <-c.granted:
			c.granted, c.slot = nil, peer.HoldsSlot
			m.Granted(time.Now())
		case <-c.wake:
			c.refresh()
		case <-leaving:
			leaving = nil
			m.Leave(time.Now(), context.Cause(c.leaving))
		case <-ctx.Done():
			return
		}
		c.perform(ctx, m.TakeEffects())
	}
}

// wakeConnections has every connection look at the configuration and the registration.
func (s *Server) wakeConnections() {
	for _, c := range s.conns.All() {
		select {
		case c.wake <- struct{}{}:
		default:
		}
	}
}

func (c *connection) refresh() {
	if cfg := c.server.config.Load(); cfg != c.config {
		c.config = cfg
		c.machine.Configure(time.Now(), cfg)
	}
	if registration := c.server.registrations.Load(); registration != c.registration {
		c.registration = registration
		c.machine.Verify(time.Now())
	}
	c.machine.Wake(time.Now())
}

func (c *connection) hangUp() {
	if !c.hungUp {
		c.hungUp = true
		c.closing.Go(c.link.Close)
	}
}

// post runs f in the loop, unless the machine is finished first.
func (c *connection) post(ctx context.Context, f func(now time.Time)) bool {
	select {
	case c.inputs <- f:
		return true
	case <-c.finished:
	case <-ctx.Done():
	}
	return false
}

// call runs f in the loop, and returns its error.
func (c *connection) call(ctx context.Context, f func(now time.Time) error) error {
	result := make(chan error, 1)
	if !c.post(ctx, func(now time.Time) { result <- f(now) }) {
		return errNoSession
	}
	select {
	case err := <-result:
		return err
	case <-c.finished:
		return errNoSession
	}
}
