package server

import (
	"context"
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/storage/etcdstore"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/bandwidth"
)

// followBooking queues the connection, once, if its machine has bandwidth to book.
func (c *connection) followBooking(ctx context.Context) {
	if c.queuedToBook || !c.machine.WantsBooking() {
		return
	}
	c.queuedToBook = true
	go func() {
		select {
		case c.server.paths.bookings <- c:
		case <-ctx.Done():
		}
	}()
}

// book serves the queue until ctx ends. It has one commit under way at a time, since
// a second would lose the booking key to the first. The PCCs that wait meanwhile share the next.
func (s *Server) book(ctx context.Context) {
	var waiting []*connection
	for {
		if waiting = s.awaitBookings(ctx, waiting); len(waiting) == 0 || !s.catchUp(ctx) {
			return
		}
		if draft, ok := waiting[0].draft(ctx); ok {
			waiting = s.bookTogether(ctx, draft, waiting)
		} else {
			waiting = waiting[1:]
		}
	}
}

// awaitBookings adds queued connections to waiting. The result is empty only if ctx has ended.
func (s *Server) awaitBookings(ctx context.Context, waiting []*connection) []*connection {
	if len(waiting) == 0 {
		select {
		case c := <-s.paths.bookings:
			waiting = append(waiting, c)
		case <-ctx.Done():
			return nil
		}
	}
	for len(waiting) < etcdstore.MaxBatch {
		select {
		case c := <-s.paths.bookings:
			waiting = append(waiting, c)
		default:
			return waiting
		}
	}
	return waiting
}

// draft counts the load. A bug in that ends this connection's session, and not the instance.
func (c *connection) draft(ctx context.Context) (draft *bandwidth.Draft, ok bool) {
	defer c.forwardPanic(ctx)
	if n := c.server.Network(); n.TED != nil {
		draft = c.server.paths.shared.Bandwidth.Load(n, time.Now(), 0).Draft()
	}
	return draft, true
}

// bookTogether passes the draft from one connection to the next, and commits all that they
// add to it at once (invariant 10). It returns the connections for which there was no room.
func (s *Server) bookTogether(ctx context.Context, draft *bandwidth.Draft, waiting []*connection) []*connection {
	var booked []*connection
	var txns []*store.Txn
	for size := 0; len(waiting) > 0 && size < etcdstore.MaxBatchBytes; waiting = waiting[1:] {
		if txn := waiting[0].book(ctx, draft, txns); txn != nil {
			booked, txns, size = append(booked, waiting[0]), append(txns, txn), size+txn.Size()
		}
	}
	if len(txns) == 0 {
		return waiting
	}
	results, err := s.opts.Store.CommitTogether(ctx, store.ShareGuard(txns))
	for i, c := range booked {
		go c.post(ctx, func(now time.Time) { c.machine.Written(now, results[i], err) })
	}
	return waiting
}

// book lends the draft to the machine, and returns its transaction, if it has one.
func (c *connection) book(ctx context.Context, draft *bandwidth.Draft, others []*store.Txn) *store.Txn {
	booked := make(chan *store.Txn, 1)
	posted := c.post(ctx, func(now time.Time) {
		c.queuedToBook = false
		// During a takeover a PCC has two connections, and etcd refuses two writes of one key.
		if head := c.server.opts.Store.Keys.Head(c.machine.ID()); slices.ContainsFunc(others, func(t *store.Txn) bool { return t.Key == head }) {
			booked <- nil
		} else {
			booked <- c.machine.Book(now, draft)
		}
	})
	if !posted {
		return nil
	}
	select {
	case txn := <-booked:
		return txn
	case <-c.finished:
		return nil
	}
}
