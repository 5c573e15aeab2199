package sim

import (
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/internal/control"
)

// book serves an instance's queue as package server does: one commit at a time, of all that wait.
func (w *world) book(i *instance) {
	if i.booking || len(i.bookings) == 0 {
		return
	}
	i.booking = true
	w.after(w.latency(), func() {
		waiting := i.bookings
		i.bookings = nil
		w.catchUp(i, func() {
			b := &bookings{w: w, instance: i}
			if n := w.config.Network; n.TED != nil {
				b.draft = i.shared.Bandwidth.Load(n, w.now, 0).Draft()
			}
			b.admit(waiting)
		})
	})
}

// bookings is the transactions of one draft.
type bookings struct {
	w        *world
	instance *instance
	draft    *control.Draft
	conns    []*conn
	txns     []*store.Txn
}

// admit lends the draft to each connection in turn. Anything may happen between two of them.
func (b *bookings) admit(waiting []*conn) {
	w := b.w
	if len(waiting) == 0 {
		b.commit()
		return
	}
	w.after(w.latency(), func() {
		b.instance.run(func() {
			c := waiting[0]
			c.input(func() {
				c.queuedToBook = false
				if txn := c.machine.Book(w.now, b.draft); txn != nil {
					b.conns, b.txns = append(b.conns, c), append(b.txns, txn)
				}
			})
			b.admit(waiting[1:])
		})
	})
}

func (b *bookings) commit() {
	next := func() {
		b.instance.booking = false
		b.w.book(b.instance)
	}
	if len(b.txns) == 0 {
		next()
		return
	}
	if len(b.txns) > 1 {
		b.w.saw("bookings share a commit")
	}
	b.w.write(b.conns, store.ShareGuard(b.txns), next)
}
