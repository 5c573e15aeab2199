package sites

import (
	"context"
	"errors"
	"log/slog"
	"math/rand/v2"
	"runtime/debug"
	"sync"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/internal/pcepeer"
)

const (
	// At most maxWindow bytes of reports wait to be sent. While more are due, the queue is checked every drainPoll.
	maxWindow = 1 << 20
	drainPoll = 2 * time.Millisecond
	// leaveTimeout bounds the commit of a hand-over.
	leaveTimeout = 3 * time.Second
	// watchLife is how long a watch lasts before all is listed again.
	watchLife = time.Minute
)

// holder is one claim on a state-sync session, and runs its pcepeer.Machine. Only its loop touches the machine.
type holder struct {
	*Sites
	pce    string
	number uint64

	machine *pcepeer.Machine
	// link is nil without a connection. dialed means that it is the holder's to close.
	link     *session.Link
	dialed   bool
	lastDown string

	inputs       chan func(now time.Time)
	reconfigured chan struct{}
	tasks        sync.WaitGroup
}

func (s *Sites) newHolder(pce string) *holder {
	h := &holder{Sites: s, pce: pce, number: rand.Uint64() | 1, inputs: make(chan func(time.Time)), reconfigured: make(chan struct{}, 1)}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.holders[h] = true
	return h
}

func (h *holder) close() {
	h.hangUp()
	h.tasks.Wait()
	h.mu.Lock()
	defer h.mu.Unlock()
	delete(h.holders, h)
}

// loop runs until the machine is finished. When stop ends, the machine leaves.
func (h *holder) loop(stop context.Context) {
	ctx, cancel := context.WithCancel(context.WithoutCancel(stop))
	defer cancel()
	// A bug that another PCE runs into must not end routers' sessions. The next scan releases the claim.
	defer func() {
		if bug := recover(); bug != nil {
			h.log(slog.LevelError, "state-sync session dropped by a bug", "cause", bug, "stack", string(debug.Stack()))
		}
	}()
	m, leaving, alarm := h.machine, stop.Done(), session.NewAlarm()
	defer alarm.Stop()
	h.watch(ctx)
	h.tasks.Go(func() { h.place(ctx) })
	for h.perform(ctx); !m.Finished(); h.perform(ctx) {
		var input <-chan []byte
		if h.link != nil && m.WantsInput() {
			input = h.link.Input()
		}
		if alarm.Set(m.Deadline()); m.HasOutput() {
			alarm.Set(time.Now().Add(drainPoll))
		}
		select {
		case data, ok := <-input:
			if ok {
				h.metrics.bytes.WithLabelValues(h.pce, received).Add(float64(len(data)))
				m.Receive(time.Now(), data)
				h.link.Consumed()
			} else {
				m.Disconnected(time.Now(), h.link.Err())
			}
		case <-alarm.C:
			alarm.Rang()
			m.Tick(time.Now())
		case call := <-h.inputs:
			call(time.Now())
		case <-h.reconfigured:
			m.Configure(time.Now(), h.config.Load())
		case <-leaving:
			leaving = nil
			defer time.AfterFunc(leaveTimeout, cancel).Stop()
			m.Leave(time.Now(), errors.New("the instance is stopping"))
		case <-ctx.Done():
			return
		}
	}
}

// watch tells the machine of the cluster's own routers, and of the instances that serve them.
func (h *holder) watch(ctx context.Context) {
	m, etcd := h.machine, h.opts.Store
	again := func(watch func(context.Context)) {
		h.tasks.Go(func() {
			for ctx.Err() == nil {
				ctx, cancel := context.WithTimeout(ctx, watchLife)
				watch(ctx)
				cancel()
			}
		})
	}
	again(func(ctx context.Context) {
		etcd.WatchHeads(ctx, func(heads map[string][]byte, reset bool) {
			h.post(ctx, func(now time.Time) { m.Heads(now, heads, reset) })
		})
	})
	again(func(ctx context.Context) {
		etcd.WatchInstances(ctx, func(registered map[uint64]bool) {
			h.post(ctx, func(now time.Time) { m.Instances(now, registered) })
		})
	})
}

// perform carries out the machine's effects. Whatever may wait runs beside the loop.
func (h *holder) perform(ctx context.Context) {
	m, etcd := h.machine, h.opts.Store
	if window := min(maxWindow, h.opts.SendQueue/4); m.HasOutput() && h.link.Queued() < window {
		m.Fill(time.Now(), window)
	}
	e := m.TakeEffects()
	if len(e.Send) > 0 {
		h.metrics.bytes.WithLabelValues(h.pce, sent).Add(float64(len(e.Send)))
		h.link.Send(e.Send)
	}
	if e.Hangup {
		h.hangUp()
	}
	if e.Dial {
		h.tasks.Go(func() { h.dial(ctx) })
	}
	if e.Read != nil {
		h.tasks.Go(func() {
			routers, err := etcd.ReadRouters(ctx, e.Read)
			h.post(ctx, func(now time.Time) { m.Loaded(now, routers, err) })
		})
	}
	if e.Write != nil {
		go func() {
			// It has too many operations to share a request.
			results, err := etcd.CommitTogether(ctx, []*store.Txn{e.Write})
			h.post(ctx, func(now time.Time) { m.Written(now, results[0], err) })
		}()
	}
	for _, n := range e.Notices {
		h.report(n)
	}
}

func (h *holder) hangUp() {
	if h.link != nil && h.dialed {
		h.tasks.Go(h.link.Close)
	}
	h.link = nil
}

// post runs f in the loop, unless that ends first.
func (h *holder) post(ctx context.Context, f func(now time.Time)) bool {
	select {
	case h.inputs <- f:
		return true
	case <-ctx.Done():
		return false
	}
}
