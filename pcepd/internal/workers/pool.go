// Package workers shares a few CPUs fairly among the routers that ask for path searches.
package workers

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"
)

// Pool lets a fixed number of jobs run at once. A free worker goes to the
// client that has had the least time, however many jobs each has waiting.
type Pool struct {
	mu      sync.Mutex
	size    int
	running int
	clients map[string]*client
	// waiting is the clients that have a job waiting, in order of arrival.
	waiting []*client
	// floor is the time used by the client that was last given a worker. No
	// client counts as having had less, so idleness earns no credit.
	floor time.Duration
	// sweepAt is the number of clients at which idle ones are forgotten.
	sweepAt int
}

type client struct {
	used time.Duration
	jobs int
	// queue has the jobs that have yielded first, so that few are half done at once.
	queue []*job
}

type job struct {
	pool   *Pool
	client *client
	// granted receives once for each time that the job is given a worker.
	granted chan struct{}
	running bool
	since   time.Time
}

type jobKey struct{}

// New returns a pool of n workers, and at least one.
func New(n int) *Pool { return &Pool{size: max(n, 1), clients: map[string]*client{}} }

// Run waits for a worker, and then calls work on the caller's goroutine. If ctx
// ends first, it returns ctx's error and does not call work. The caller bounds
// how many of a client's jobs wait.
func (p *Pool) Run(ctx context.Context, name string, work func(ctx context.Context)) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	j := &job{pool: p, granted: make(chan struct{}, 1)}
	p.mu.Lock()
	j.client = p.join(name)
	p.enqueue(j, len(j.client.queue))
	p.mu.Unlock()
	defer j.finish()
	if err := j.wait(ctx); err != nil {
		return err
	}
	work(context.WithValue(ctx, jobKey{}, j))
	return nil
}

// Yield gives the worker to a client that has had less time, if one is waiting,
// and returns when the job may go on. After an error, which is ctx's, the job
// must return. Only the goroutine that Run was called on may yield.
func Yield(ctx context.Context) error {
	j, _ := ctx.Value(jobKey{}).(*job)
	if err := ctx.Err(); err != nil || j == nil {
		return err
	}
	p := j.pool
	p.mu.Lock()
	j.release()
	p.enqueue(j, 0)
	p.mu.Unlock()
	return j.wait(ctx)
}

func (p *Pool) join(name string) *client {
	c := p.clients[name]
	if c == nil {
		if len(p.clients) >= p.sweepAt {
			maps.DeleteFunc(p.clients, func(_ string, c *client) bool { return c.jobs == 0 && (c.used <= p.floor || p.running == 0) })
			p.sweepAt = 2*len(p.clients) + 64
		}
		c = &client{}
		p.clients[name] = c
	}
	c.jobs++
	c.used = max(c.used, p.floor)
	return c
}

func (p *Pool) enqueue(j *job, position int) {
	c := j.client
	if len(c.queue) == 0 {
		p.waiting = append(p.waiting, c)
	}
	c.queue = slices.Insert(c.queue, position, j)
	p.dispatch()
}

func (p *Pool) dequeue(j *job) {
	c := j.client
	if i := slices.Index(c.queue, j); i >= 0 {
		c.queue = slices.Delete(c.queue, i, i+1)
	}
	if i := slices.Index(p.waiting, c); i >= 0 && len(c.queue) == 0 {
		p.waiting = slices.Delete(p.waiting, i, i+1)
	}
}

func (p *Pool) dispatch() {
	for p.running < p.size && len(p.waiting) > 0 {
		least := p.waiting[0]
		for _, c := range p.waiting {
			if c.used < least.used {
				least = c
			}
		}
		j := least.queue[0]
		p.dequeue(j)
		p.running++
		p.floor = max(p.floor, least.used)
		j.running, j.since = true, time.Now()
		j.granted <- struct{}{}
	}
}

func (j *job) wait(ctx context.Context) error {
	select {
	case <-j.granted:
	case <-ctx.Done():
	}
	return ctx.Err()
}

// release frees the job's worker, if it has one, and counts its time.
func (j *job) release() {
	if j.running {
		j.running = false
		j.pool.running--
		j.client.used += time.Since(j.since)
	}
}

func (j *job) finish() {
	p := j.pool
	p.mu.Lock()
	defer p.mu.Unlock()
	j.release()
	p.dequeue(j)
	j.client.jobs--
	p.dispatch()
}
