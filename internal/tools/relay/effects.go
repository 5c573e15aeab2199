package relay

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	protocol "github.com/pce-operator/pce-operator/internal/protocol/relay"
	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/protocol/statesync"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// ackTimeout is how long a router's TCP may take to acknowledge a probe. The PCE waits 500 ms for the answer.
const ackTimeout = 400 * time.Millisecond

func (c *connection) perform(ctx context.Context, e protocol.Effects) {
	c.router.Send(e.ToRouter)
	if c.pce != nil {
		c.pce.Send(e.ToPCE)
	}
	for _, notice := range e.Notices {
		c.report(notice)
	}
	if e.HangupPCE {
		c.hangUpPCE()
	}
	if e.Dial {
		c.dial(ctx)
	}
	if e.Load != nil {
		c.relay.connections.Opened(c)
		if c.isPCE = statesync.IsOpen(e.Load); !c.isPCE {
			c.isRouter, c.opening = true, nil
			c.tasks.Go(func() { c.load(ctx, e.Load) })
		}
	}
	if e.Probe {
		c.tasks.Go(func() { c.probe(ctx) })
	}
	c.up.Store(c.machine.RouterUp())
	c.relaying.Store(c.machine.Relaying())
	if c.entry != nil {
		c.lsps.Store(int64(c.entry.db.Table().Len()))
	}
}

func (c *connection) hangUpPCE() {
	if c.cancelDial != nil {
		c.cancelDial()
	}
	if c.pce != nil {
		c.tasks.Go(c.pce.Close)
	}
	c.pce, c.cancelDial = nil, nil
}

func (c *connection) dial(ctx context.Context) {
	ctx, c.cancelDial = context.WithCancel(ctx)
	c.tasks.Go(func() {
		if !c.router.Acknowledged(ctx) {
			return // the router is gone, which the loop sees too
		}
		conn, instance, err := c.relay.connect(ctx, c.header)
		taken := make(chan bool, 1)
		posted := c.post(func(now time.Time) {
			current := ctx.Err() == nil
			if taken <- current; !current {
				return
			}
			c.hangUpPCE()
			if err != nil {
				c.machine.PCEClosed(now, err)
				return
			}
			c.pce, c.instance = session.NewLink(conn, pceQueue), instance
			c.machine.Connected(now)
		})
		if (!posted || !<-taken) && err == nil {
			_ = conn.Close()
		}
	})
}

func (c *connection) probe(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, ackTimeout)
	defer cancel()
	alive := c.router.Acknowledged(ctx)
	c.post(func(now time.Time) {
		for c.machine.Probed(now, alive); alive && len(c.probers) > 0; c.probers = c.probers[1:] {
			close(c.probers[0])
		}
	})
}

// report turns a notice into log lines and metrics.
func (c *connection) report(notice protocol.Notice) {
	r, metrics, router := c.relay, c.relay.metrics, slog.Any("router", c.header.Source)
	switch n := notice.(type) {
	case protocol.Established:
		metrics.sessions.Inc()
		r.opts.Log.Info("session up", router)
	case protocol.Received:
		metrics.reportsReceived.Add(float64(n.Reports))
	case protocol.Synchronized:
		metrics.syncs.WithLabelValues(n.Mode.String()).Inc()
		metrics.syncReports.Add(float64(n.Reports))
		if n.Mode != lspsync.Full {
			metrics.reportsSaved.Add(float64(max(0, n.LSPs-n.Reports)))
		}
		r.opts.Log.Info("synchronized", router, "pce", c.instance, "mode", n.Mode.String(), "resync", n.Resync, "reports", n.Reports, "lsps", n.LSPs)
	case protocol.PCELost:
		// An answer of the relay's own, such as PCErr 20/5, says nothing against the instance.
		if _, ours := errors.AsType[*pcep.Error](n.Cause); c.pce != nil && !ours {
			r.instances.failed(c.instance)
		}
		if n.WasUp {
			metrics.failovers.Inc()
			r.logLimited(slog.LevelInfo, "lost the PCE; holding the router's session", router, "pce", c.instance, "cause", n.Cause)
		} else {
			metrics.failedAttempts.Inc()
			r.warn("no session with the PCE", router, "cause", n.Cause)
		}
	case protocol.Ended:
		if c.entry == nil { // a port scan or a load balancer's check is no news
			r.logLimited(slog.LevelDebug, "connection closed", router, "cause", n.Cause)
			return
		}
		metrics.ends.WithLabelValues(reasonOf(n.Cause)).Inc()
		r.opts.Log.Info("session down", router, "cause", n.Cause)
	}
}

func reasonOf(cause error) string {
	switch {
	case errors.Is(cause, protocol.ErrNoPCE):
		return endNoPCE
	case errors.Is(cause, protocol.ErrRefused):
		return endRefused
	case errors.Is(cause, lspdb.ErrLimit):
		return endLimit
	default:
		return endOther
	}
}

func (c *connection) failedTLS(err error) {
	if _, answered := errors.AsType[*pcep.Error](err); answered || errors.Is(err, session.ErrHandshake) {
		c.relay.metrics.ends.WithLabelValues(endRefused).Inc()
		c.relay.warn("refused", "router", c.header.Source, "cause", err)
	}
}
