package pcc

import (
	"cmp"
	"context"
	"math/rand/v2"
	"net"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/emulator"
	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

const (
	dialTimeout = 5 * time.Second
	// maxSendQueue holds a full sync of the largest database that a PCE takes.
	maxSendQueue = 256 << 20
)

// Run keeps a session with a PCE, reconnecting with back-off, until ctx ends.
// It then sends Close and returns. It may run again, but never twice at once.
func (r *Router) Run(ctx context.Context, dial Dialer) {
	shortest := cmp.Or(r.config.MinBackoff, time.Second)
	longest := max(shortest, cmp.Or(r.config.MaxBackoff, 30*time.Second))
	for backoff := shortest; ctx.Err() == nil; backoff = min(2*backoff, longest) {
		conn, err := r.connect(ctx, dial)
		synced := false
		if err == nil {
			synced, err = r.serve(ctx, conn)
		}
		if synced {
			backoff = shortest
		}
		r.change(func() { r.status.LastError = err })
		select {
		case <-time.After(backoff/2 + rand.N(backoff/2+1)):
		case <-ctx.Done():
		}
	}
}

func (r *Router) connect(ctx context.Context, dial Dialer) (net.Conn, error) {
	dialCtx, cancel := context.WithTimeout(ctx, dialTimeout)
	defer cancel()
	conn, err := dial(dialCtx)
	if err != nil || r.config.TLS == nil {
		return conn, err
	}
	if conn, err = session.StartTLS(ctx, conn, r.config.TLS); err != nil {
		r.change(func() { r.status.Refusals++ })
	}
	return conn, err
}

// connection is one connection of a router.
type connection struct {
	*Router
	// booted is the router's core until it reboots.
	booted     *emulator.Router
	link       *session.Link
	alarm      *session.Alarm
	up, synced bool
	ended      error
}

func (r *Router) serve(ctx context.Context, conn net.Conn) (synced bool, err error) {
	r.mu.Lock()
	c := &connection{Router: r, booted: r.core, link: session.NewLink(conn, maxSendQueue), alarm: session.NewAlarm()}
	r.mu.Unlock()
	defer c.link.Close()
	defer c.alarm.Stop()
	core := c.booted
	c.step(func(now time.Time) {
		// Timers that came due without a session fire now. The PCE cannot see that they are late.
		for session.Due(core.Deadline(), now) {
			core.Tick(now)
		}
		core.Connect(now)
	})
	for c.ended == nil {
		select {
		case data, ok := <-c.link.Input():
			if ok {
				c.step(func(now time.Time) { core.Receive(now, data) })
				c.link.Consumed()
			} else {
				c.step(func(now time.Time) { core.Disconnected(now, c.link.Err()) })
			}
		case <-c.alarm.C:
			c.alarm.Rang()
			c.step(core.Tick)
		case <-r.wake:
			c.step(func(time.Time) {})
		case <-ctx.Done():
			c.step(func(now time.Time) {
				core.Session.Close(pcep.CloseNoExplanation, ctx.Err())
				core.Disconnected(now, ctx.Err())
			})
		}
	}
	if !c.up && ctx.Err() == nil {
		r.change(func() { r.status.Refusals++ })
	}
	return c.synced, c.ended
}

// step gives the core an input, and carries out what follows.
func (c *connection) step(input func(now time.Time)) {
	c.mu.Lock()
	defer c.mu.Unlock()
	core := c.booted
	input(time.Now())
	if core != c.core {
		core.Disconnected(time.Now(), errRebooted)
	}
	c.link.Send(core.Session.TakeOutput())
	c.alarm.Set(core.Deadline())
	c.ended = core.Session.Ended()
	core.Session.TakeFaults()

	counts := core.TakeCounts()
	c.up = c.up || counts.Sessions > 0
	c.status.Sessions += counts.Sessions
	c.status.Updates += counts.Updates
	c.status.Initiations += counts.Initiations
	c.status.LabelUpdates += counts.LabelUpdates
	for _, outcome := range core.Labels.TakeOutcomes() {
		c.status.LastLabelSync = outcome.Mode.String()
	}
	for _, outcome := range core.Sync.TakeOutcomes() {
		c.synced, c.status.LastSyncReports = true, outcome.Reports
		switch {
		case outcome.Resync:
			c.status.Resyncs++
		case outcome.Mode == lspsync.Skipped:
			c.status.Skips++
		case outcome.Mode == lspsync.Delta:
			c.status.DeltaSyncs++
		default:
			c.status.FullSyncs++
		}
	}
}
