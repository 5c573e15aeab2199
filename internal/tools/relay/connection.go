package relay

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/netip"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/proxy"
	protocol "github.com/pce-operator/pce-operator/internal/protocol/relay"
	"github.com/pce-operator/pce-operator/internal/protocol/session"
)

// The bytes that may wait for a slow reader. The PCE's queue holds a full sync of the largest database.
const (
	routerQueue = 16 << 20
	pceQueue    = 2 * lspdb.MaxBytes
)

// connection runs one machine. Only its loop touches the machine and the links.
type connection struct {
	relay  *Relay
	socket net.Conn
	header proxy.Header
	leave  context.CancelCauseFunc

	machine     *protocol.Machine
	router, pce *session.Link
	// instance is the other end of pce, and cancelDial is not nil during a dial.
	instance   netip.AddrPort
	cancelDial context.CancelFunc
	// opening is all that the peer has sent, until its Open shows that it is a router, and not another PCE.
	opening         []byte
	isRouter, isPCE bool
	// entry has the router's database, once the connection owns it.
	entry *entry

	// inputs carries calls on the machine into the loop.
	inputs chan func(now time.Time)
	// probers wait for the outcome of a probe. Each channel is closed if the router is there.
	probers []chan struct{}
	// finished is closed once the loop has ended and the database is free.
	finished chan struct{}
	// tasks is what runs beside the loop.
	tasks sync.WaitGroup

	up, relaying atomic.Bool
	lsps         atomic.Int64
}

func (r *Relay) newConnection(socket net.Conn, leave context.CancelCauseFunc) *connection {
	c := &connection{relay: r, socket: socket, leave: leave, inputs: make(chan func(time.Time)), finished: make(chan struct{})}
	c.header = proxy.Header{
		Source: addressOf(socket.RemoteAddr()), Destination: addressOf(socket.LocalAddr()),
		Relay: r.describe(),
	}
	if key := r.md5Keys.Of(c.header.Source.Addr()); key != nil {
		c.header.Relay.MD5Proof = proxy.ProveMD5(key, c.header.Source.Addr())
	}
	return c
}

func (c *connection) serve(ctx context.Context, bgp bool) {
	r, conn := c.relay, c.socket
	defer c.tasks.Wait()
	defer close(c.finished)
	defer r.connections.Remove(c)
	defer c.leave(nil)

	if bgp {
		c.passThrough(ctx, proxy.BGPSession, conn, conn)
		return
	}
	otherRelay, err := c.readHeader(ctx)
	if err != nil {
		r.warn("refused", "router", c.header.Source, "cause", fmt.Errorf("the PROXY header cannot be read: %w", err))
		_ = conn.Close()
		return
	} else if otherRelay != nil {
		c.passThrough(ctx, proxy.RelayConnection, conn, io.MultiReader(bytes.NewReader(otherRelay), conn))
		return
	}
	if r.opts.TLS.Given() {
		// Whether TLS is required is for the PCE to say, which learns it from the header.
		if conn, err = session.AcceptTLS(ctx, conn, false, r.opts.TLS.Load); err != nil {
			c.failedTLS(err)
			return
		}
		c.header.Relay.CertificateNames = session.CertificateNames(conn)
	}
	c.router = session.NewLink(conn, routerQueue)
	c.machine = protocol.New(time.Now(), protocol.Config{Hold: r.opts.Hold, PCETimeout: r.opts.PCETimeout, MaxLSPs: r.opts.MaxLSPs, Jitter: rand.Float64()})
	whole := c.loop(ctx)
	c.hangUpPCE()
	if c.isPCE {
		c.passThrough(ctx, proxy.PCESession, conn, io.MultiReader(bytes.NewReader(c.opening), &linkReader{c: c}))
	}
	c.tasks.Go(c.router.Close)
	if c.entry != nil {
		r.databases.release(c.entry, whole)
	}
}

// loop returns false after a bug, which must not end the other routers' sessions.
func (c *connection) loop(ctx context.Context) (whole bool) {
	m, alarm := c.machine, session.NewAlarm()
	defer alarm.Stop()
	defer func() {
		if bug := recover(); bug != nil {
			c.relay.opts.Log.Error("session dropped by a bug", "router", c.header.Source, "cause", bug, "stack", string(debug.Stack()))
		}
	}()
	for m.Ended() == nil && !c.isPCE {
		alarm.Set(m.Deadline())
		var fromPCE <-chan []byte
		if c.pce != nil {
			fromPCE = c.pce.Input()
		}
		select {
		case data, ok := <-c.router.Input():
			if ok {
				deliver(c.router, data, c.fromRouter)
			} else {
				m.RouterClosed(time.Now(), c.router.Err())
			}
		case data, ok := <-fromPCE:
			if ok {
				deliver(c.pce, data, m.FromPCE)
			} else {
				m.PCEClosed(time.Now(), c.pce.Err())
			}
		case <-alarm.C:
			alarm.Rang()
			m.Tick(time.Now())
		case call := <-c.inputs:
			call(time.Now())
		case <-ctx.Done():
			m.Close(time.Now(), context.Cause(ctx))
		}
		c.perform(ctx, m.TakeEffects())
	}
	return true
}

func (c *connection) fromRouter(now time.Time, data []byte) {
	if !c.isRouter {
		c.opening = append(c.opening, data...)
	}
	c.machine.FromRouter(now, data)
}

// deliver lets the link read on even after a panic, or it could not be closed.
func deliver(link *session.Link, data []byte, input func(time.Time, []byte)) {
	defer link.Consumed()
	input(time.Now(), data)
}

// post runs f in the loop, unless that has ended.
func (c *connection) post(f func(now time.Time)) bool {
	select {
	case c.inputs <- f:
		return true
	case <-c.finished:
		return false
	}
}
