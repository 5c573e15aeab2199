package etcdstore

import (
	"bytes"
	"context"
	"maps"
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

	mu      sync.Mutex
	limit   int
	waiting map[uint64]waiter
	running map[uint64]bool
}

type waiter struct {
	ticket  store.Ticket
	granted chan struct{}
}

// NewSlots returns slots that grant nothing until SetLimit and Registration.ShareSlots.
func NewSlots() *Slots {
	return &Slots{wake: make(chan struct{}, 1), waiting: map[uint64]waiter{}, running: map[uint64]bool{}}
}

func (s *Slots) change(f func()) {
	s.mu.Lock()
	f()
	s.mu.Unlock()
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
	s.change(func() { s.waiting[claim] = w })
	return w.granted
}

// Release gives up a connection's slot, or its place in the queue.
func (s *Slots) Release(claim uint64) {
	s.change(func() {
		delete(s.waiting, claim)
		delete(s.running, claim)
	})
}

// Waiting returns how many connections wait.
func (s *Slots) Waiting() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.waiting)
}

func (s *Slots) queue() (store.Queue, int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	q := store.Queue{Running: len(s.running)}
	for w := range maps.Values(s.waiting) {
		q.Waiting = append(q.Waiting, w.ticket)
	}
	slices.SortFunc(q.Waiting, store.Ticket.Compare)
	return q, s.limit
}

func (s *Slots) grant(tickets []store.Ticket) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, ticket := range tickets {
		if w, ok := s.waiting[ticket.Claim]; ok {
			delete(s.waiting, ticket.Claim)
			s.running[ticket.Claim] = true
			close(w.granted)
		}
	}
}

// ShareSlots grants slots until the registration ends.
func (t *Registration) ShareSlots(ctx context.Context, slots *Slots) {
	var following sync.WaitGroup
	defer following.Wait()
	following.Go(func() {
		t.follow(ctx, t.Keys.Queues(), func(changes []change, reset bool) {
			if reset || slices.ContainsFunc(changes, func(c change) bool { return c.key != t.Keys.Queue(t.incarnation) }) {
				slots.change(func() {})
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

	mine, limit := slots.queue()
	n := mine.Startable(others, limit)
	starting, rest := mine.Waiting[:n], mine.Waiting[n:]
	value := store.Encode(store.Queue{Running: mine.Running + n, Waiting: rest[:min(len(rest), limit)]})
	if !bytes.Equal(value, current) {
		ctx, cancel := request(ctx)
		defer cancel()
		unchanged := clientv3.Compare(clientv3.ModRevision(t.Keys.Queues()), "<", list.Header.Revision+1).WithPrefix()
		response, err := t.client.Txn(ctx).If(unchanged).Then(clientv3.OpPut(key, string(value), clientv3.WithLease(t.lease))).Commit()
		if err != nil {
			return err
		}
		if !response.Succeeded {
			slots.change(func() {})
			return nil
		}
	}
	slots.grant(starting)
	return nil
}
