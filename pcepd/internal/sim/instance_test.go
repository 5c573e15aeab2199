package sim

import (
	"context"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/internal/control"
	"github.com/pce-operator/pce-operator/pcepd/internal/peer"
)

var (
	errTimeout = errors.New("etcd timed out")
	errClosed  = errors.New("connection closed")
)

// instance stands in for package server.
type instance struct {
	incarnation uint64
	dead        bool
	frozen      bool
	// backlog is what came for it while it was frozen.
	backlog []func()
	conns   []*conn
	expiry  store.Expiry
	shared  *control.Shared
	// watch brings it the commits.
	watch pipe
	// bookings wait while booking is set.
	bookings []*conn
	booking  bool
}

// conn is a connection, and the PCE's machine for it.
type conn struct {
	w            *world
	instance     *instance
	router       *router
	claim        uint64
	machine      *peer.Machine
	alarm        alarm
	toPCE, toPCC pipe
	// arrived is the start of a message to the router.
	arrived                []byte
	granting, queuedToBook bool
}

func (w *world) startInstance() *instance {
	i := &instance{incarnation: w.Uint64() | 1, shared: control.NewShared(keys)}
	i.shared.Apply(w.etcd, true)
	w.after(w.upTo(5*time.Second), func() { w.reap(i) })
	return i
}

func (i *instance) run(do func()) {
	switch {
	case i.dead:
	case i.frozen:
		i.backlog = append(i.backlog, do)
	default:
		do()
	}
}

func (w *world) accept(i *instance, r *router) *conn {
	c := &conn{w: w, instance: i, router: r, claim: w.Uint64() | 1}
	c.machine = peer.New(w.now, peer.Env{
		Keys: keys, Layout: layout, Shared: i.shared, Instance: fmt.Sprintf("%04x", i.incarnation>>48), Incarnation: i.incarnation,
		Claim: c.claim, Address: netip.AddrFrom4([4]byte{192, 0, 2, byte(w.IntN(4))}),
	}, w.config)
	i.conns = append(i.conns, c)
	c.input(func() {})
	return c
}

// input gives the machine an input, and carries out its effects.
func (c *conn) input(do func()) {
	c.instance.run(func() {
		if c.machine.Finished() {
			return
		}
		do()
		c.perform(c.machine.TakeEffects())
	})
}

func (c *conn) perform(e peer.Effects) {
	w, m := c.w, c.machine
	c.toPCC.send(w, e.Send, func(data []byte) { c.router.receive(c, data) })
	if e.Hangup {
		c.toPCC.then(w, func() { c.router.disconnect(c) })
	}
	if e.Load != "" {
		c.load(e.Load)
	}
	if e.Ask != nil {
		c.ask(*e.Ask)
	}
	if e.Write != nil {
		w.write([]*conn{c}, []*store.Txn{e.Write}, func() {})
	}
	for _, notice := range e.Notices {
		c.notice(notice)
	}
	if slot, _ := m.Slot(); slot == peer.WantsSlot && !c.granting {
		c.granting = true
		w.after(w.latency(), func() { c.input(func() { c.granting = false; m.Granted(w.now) }) })
	}
	for _, job := range e.Jobs {
		c.runJob(job)
	}
	if m.WantsBooking() && !c.queuedToBook {
		c.queuedToBook, c.instance.bookings = true, append(c.instance.bookings, c)
		w.book(c.instance)
	}
	c.alarm.set(w, m.Deadline(), func() { c.input(func() { m.Tick(w.now) }) })
	if m.Finished() {
		c.instance.conns = slices.DeleteFunc(c.instance.conns, func(other *conn) bool { return other == c })
	}
}

// catchUp runs do once the instance has seen all that is committed now.
func (w *world) catchUp(i *instance, do func()) {
	if w.now.Before(w.etcdAway) {
		w.at(w.etcdAway, func() { w.catchUp(i, do) })
	} else {
		i.watch.then(w, func() { i.run(do) })
	}
}

func (c *conn) runJob(job *control.Job) {
	w := c.w
	run := func() {
		job.CountLoad(w.now)
		job.Run(context.Background(), func() bool { return w.unlucky(10) })
		w.after(w.latency(), func() { c.input(func() { c.machine.JobDone(w.now, job) }) })
	}
	if job.CatchUp {
		w.catchUp(c.instance, run)
	} else {
		w.after(w.latency(), func() { c.instance.run(run) })
	}
}

func (c *conn) notice(notice peer.Notice) {
	w := c.w
	w.log("%s on %04x: %T%+v", c.router.id, c.instance.incarnation>>48, notice, notice)
	switch n := notice.(type) {
	case peer.Synchronized:
		if n.Resync {
			w.saw("resync")
		} else {
			w.saw(n.Mode.String() + " sync")
		}
	case peer.LabelsSynchronized:
		w.saw(n.Mode.String() + " label sync")
	case peer.Fault:
		w.saw("PCErr " + n.Code.String())
	case peer.Ended:
		if errors.Is(n.Cause, store.ErrFenced) {
			w.saw("fenced")
		}
	}
}

func (c *conn) load(id string) {
	w := c.w
	w.after(w.latency(), func() {
		snapshot, err := w.etcd.LoadPacked(keys, id), error(nil)
		if w.now.Before(w.etcdAway) {
			snapshot, err = nil, errTimeout
		}
		w.after(w.latency(), func() { c.input(func() { c.machine.Loaded(w.now, snapshot, err) }) })
	})
}

// ask lets even a live owner stay silent at times, so that sessions are taken over while they work.
func (c *conn) ask(head store.Head) {
	w := c.w
	owner, alive, wait := w.owner(head), false, time.Second
	if owner != nil && !owner.instance.frozen && !w.unlucky(30) {
		if alive, wait = owner.router.conn == owner && !owner.toPCC.cut, w.latency(); !alive {
			owner.input(func() { owner.machine.Disconnected(w.now, errClosed) })
		}
	}
	w.after(wait, func() { c.input(func() { c.machine.Answered(w.now, alive) }) })
}

func (w *world) owner(head store.Head) *conn {
	for _, i := range w.instances {
		for _, c := range i.conns {
			if c.claim == head.Claim {
				return c
			}
		}
	}
	return nil
}

// write commits transactions together, answers the connection of each, and then calls done.
func (w *world) write(conns []*conn, txns []*store.Txn, done func()) {
	unknown := make([]store.Result, len(conns))
	commit := func() (results []store.Result) {
		for i, txn := range txns {
			results = append(results, w.commit(conns[min(i, len(conns)-1)].router, txn))
		}
		return results
	}
	answer := func(results []store.Result, err error) {
		for i, c := range conns {
			w.after(w.latency(), func() { c.input(func() { c.machine.Written(w.now, results[i], err) }) })
		}
		done()
	}
	w.after(w.latency(), func() {
		switch dice := w.IntN(100); {
		case w.now.Before(w.etcdAway):
			w.after(time.Second, func() { answer(unknown, errTimeout) })
		case w.calm || dice >= 8:
			answer(commit(), nil)
		case dice < 2:
			w.saw("write lost")
			answer(unknown, errTimeout)
		case dice < 6:
			w.saw("write timed out yet committed")
			answer(unknown, errTimeout)
			w.after(pick(w, []time.Duration{0, w.upTo(time.Second), w.upTo(10 * time.Second)}), func() { commit() })
		default:
			w.saw("crash at a write")
			if w.chance(50) {
				commit()
			}
			w.crash(conns[0].instance)
		}
	})
}

func (w *world) commit(r *router, txn *store.Txn) store.Result {
	r.unchecked = true
	result := w.etcd.Commit(txn)
	if txn.Guard != "" && !result.Applied {
		w.saw("booking lost")
	}
	values := map[string][]byte{}
	for _, op := range txn.Ops {
		if result.Applied && op.End == "" {
			values[op.Key] = op.Value
		}
	}
	if len(values) > 0 {
		w.publish(values, false)
	}
	return result
}

// publish is each instance's watch on the commits.
func (w *world) publish(values map[string][]byte, reset bool) {
	for _, i := range w.instances {
		i.watch.then(w, func() {
			i.run(func() {
				if i.shared.Apply(values, reset) {
					w.tell(i, func(m *peer.Machine) { m.Wake(w.now) })
				}
			})
		})
	}
}

// reap is the instance's scan for state that has timed out, or that it failed to release.
func (w *world) reap(i *instance) {
	i.run(func() {
		for _, r := range w.routers {
			value := w.etcd[keys.Head(r.id)]
			head, _ := store.DecodeHead(r.id, value)
			owned := slices.ContainsFunc(w.instances, func(o *instance) bool { return o.incarnation == head.Owner && !o.frozen })
			var txn store.Txn
			switch {
			case head.Owner == i.incarnation && w.owner(head) == nil:
				txn = keys.Release(head, value, w.now.UnixMilli())
			case value != nil && !owned && i.expiry.Idle(r.id, value, w.now) >= w.config.Policy.StateTimeout:
				w.saw("state timeout")
				txn = keys.Forget(r.id, value)
			default:
				continue
			}
			w.after(w.latency(), func() { w.commit(r, &txn) })
		}
		i.expiry.EndScan()
		w.after(5*time.Second, func() { w.reap(i) })
	})
}
