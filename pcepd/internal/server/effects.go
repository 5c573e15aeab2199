package server

import (
	"context"
	"time"

	"github.com/pce-operator/pce-operator/pcepd/internal/peer"
)

// perform carries out effects. Whatever involves etcd runs beside the loop (invariant 7).
func (c *connection) perform(ctx context.Context, e peer.Effects) {
	m, etcd := c.machine, c.server.opts.Store
	c.link.Send(e.Send)
	if e.Hangup {
		c.hangUp()
	}
	if id := e.Load; id != "" {
		c.server.conns.Opened(c.claim)
		go func() {
			snapshot, err := etcd.LoadPacked(ctx, id)
			c.post(ctx, func(now time.Time) { m.Loaded(now, snapshot, err) })
		}()
	}
	if head := e.Ask; head != nil {
		go func() {
			var alive bool
			if head.Owner == c.server.self.Incarnation {
				owner := c.server.conns.Get(head.Claim)
				alive = owner != nil && owner.probe(ctx) == nil
			} else {
				alive = etcd.Alive(ctx, head)
			}
			c.post(ctx, func(now time.Time) { m.Answered(now, alive) })
		}()
	}
	if txn := e.Write; txn != nil {
		go func() {
			result, err := etcd.Commit(ctx, txn)
			c.post(ctx, func(now time.Time) { m.Written(now, result, err) })
		}()
	}
	for _, job := range e.Jobs {
		go c.runJob(ctx, job, m.ID())
	}
	for _, notice := range e.Notices {
		c.report(notice)
	}
	c.followSlot()
	c.followBooking(ctx)
	c.up.Store(m.IsUp())
	c.lsps.Store(int64(m.LSPs()))
	c.noteLabels()
}

// followSlot makes the connection's place among the slots what the machine says it is.
func (c *connection) followSlot() {
	slot, priority := c.machine.Slot()
	if slot == c.slot {
		return
	}
	if c.slot != peer.NoSlot {
		c.server.slots.Release(c.claim)
	}
	if c.slot, c.granted = slot, nil; slot == peer.WantsSlot {
		c.granted = c.server.slots.Request(c.claim, priority)
	}
}
