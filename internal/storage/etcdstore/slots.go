package etcdstore

import (
	"bytes"
	"context"
	"slices"
	"sync"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pce-operator/pce-operator/internal/storage/store"
)

// Slots limits the triggered syncs that run at once in the cluster. Each instance
// publishes, under its lease, how many it runs and which are next, so a dead
// instance's slots are freed when its lease expires.
type Slots struct {
	wake chan struct{}

	mu    sync.Mutex
	limit int
	// waiting is in the order of its tickets.
	waiting []waiter
	running map[uint64]bool
	// others is the other instances' queues as they were last read. It counts only
	// while shared, which means that this instance's running syncs are published.
	others []store.Queue
	shared bool
}

type waiter struct {
	ticket  store.Ticket
	granted chan struct{}
}

// NewSlots returns slots that grant nothing until SetLimit and Registration.ShareSlots.
func NewSlots() *Slots {
	return &Slots{wake: make(chan struct{}, 1), running: map[uint64]bool{}}
}

func (s *Slots) change(f func()) {
	s.mu.Lock()
	f()
	s.mu.Unlock()
	s.signal()
}

// signal has ShareSlots look at all queues again.
func (s *Slots) signal() {
	select {
	case s.wake <- struct{}{}:
	default:
	}
}

// SetLimit sets how many syncs may run over all instances.
func (s *Slots) SetLimit(limit int) { s.change(func() { s.limit = limit }) }

// Request queues a connection. The channel is closed when it has a slot.
func (s *Slots) Request(claim uint64, priority int32) <-chan struct{} {
	w := waiter{store.Ticket{Priority: priority, Since: time.Now().UnixMicro(), Claim: claim}, make(chan struct{})}
	s.change(func() {
		i, _ := s.find(w.ticket)
		s.waiting = slices.Insert(s.waiting, i, w)
	})
	return w.granted
}

func (s *Slots) find(ticket store.Ticket) (int, bool) {
	return slices.BinarySearchFunc(s.waiting, ticket, func(w waiter, t store.Ticket) int { return w.ticket.Compare(t) })
}

// Release gives up a connection's slot, or its place in the queue.
func (s *Slots) Release(claim uint64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if !s.running[claim] {
		s.waiting = slices.DeleteFunc(s.waiting, func(w waiter) bool { return w.ticket.Claim == claim })
	} else if delete(s.running, claim); s.shared && s.queue(1).Startable(s.others, s.limit) == 1 {
		// The slot stays with this instance, so the published count still holds, and etcd need not be asked.
		if s.start(0); len(s.waiting) > 0 {
			return
		}
	}
	s.signal()
}

// Waiting returns how many connections wait.
func (s *Slots) Waiting() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.waiting)
}

// queue returns the running syncs and the first tickets. The lock must be held.
func (s *Slots) queue(tickets int) store.Queue {
	q := store.Queue{Running: len(s.running)}
	for _, w := range s.waiting[:min(tickets, len(s.waiting))] {
		q.Waiting = append(q.Waiting, w.ticket)
	}
	return q
}

// start gives waiter i a slot. The lock must be held.
func (s *Slots) start(i int) {
	w := s.waiting[i]
	s.waiting = slices.Delete(s.waiting, i, i+1)
	s.running[w.ticket.Claim] = true
	close(w.granted)
}

// plan returns the tickets that may start beside the other instances' queues, and the queue to publish first.
func (s *Slots) plan(others []store.Queue) (starting []store.Ticket, published store.Queue) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.others = others
	mine := s.queue(2 * s.limit)
	n := mine.Startable(others, s.limit)
	return mine.Waiting[:n], store.Queue{Running: mine.Running + n, Waiting: mine.Waiting[n:min(len(mine.Waiting), n+s.limit)]}
}

// grant starts the tickets of a plan that is published.
func (s *Slots) grant(tickets []store.Ticket) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.shared = true
	for _, ticket := range tickets {
		if i, ok := s.find(ticket); ok {
			s.start(i)
		} else {
			s.signal() // it has left or started meanwhile, so its slot is free
		}
	}
}

// ShareSlots grants slots until the registration ends.
func (t *Registration) ShareSlots(ctx context.Context, slots *Slots) {
	defer slots.change(func() { slots.shared = false })
	var following sync.WaitGroup
	defer following.Wait()
	following.Go(func() {
		t.follow(ctx, t.Keys.Queues(), func(changes []change, reset bool) {
			if reset || slices.ContainsFunc(changes, func(c change) bool { return c.key != t.Keys.Queue(t.incarnation) }) {
				slots.signal()
			}
		})
	})
	for {
		select {
		case <-slots.wake:
		case <-ctx.Done():
			return
		}
		for t.grant(ctx, slots) != nil && pause(ctx, retryPause) {
			continue
		}
	}
}

// grant grants as many slots as the cluster's limit leaves to this instance. If another
// instance has changed its queue meanwhile, it grants none and tries again.
func (t *Registration) grant(ctx context.Context, slots *Slots) error {
	list, err := t.read(ctx, getPrefix(t.Keys.Queues()))
	if err != nil {
		return err
	}
	key := t.Keys.Queue(t.incarnation)
	var others []store.Queue
	var current []byte
	for _, kv := range list.Responses[0].GetResponseRange().GetKvs() {
		if string(kv.Key) != key {
			other, _ := store.Decode[store.Queue](kv.Value)
			others = append(others, other)
		} else if clientv3.LeaseID(kv.Lease) == t.lease {
			current = kv.Value
		}
	}

	starting, published := slots.plan(others)
	if value := store.Encode(published); !bytes.Equal(value, current) {
		ctx, cancel := request(ctx)
		defer cancel()
		unchanged := clientv3.Compare(clientv3.ModRevision(t.Keys.Queues()), "<", list.Header.Revision+1).WithPrefix()
		response, err := t.client.Txn(ctx).If(unchanged).Then(clientv3.OpPut(key, string(value), clientv3.WithLease(t.lease))).Commit()
		if err != nil {
			return err
		}
		if !response.Succeeded {
			slots.signal()
			return nil
		}
	}
	slots.grant(starting)
	return nil
}
