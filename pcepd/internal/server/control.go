package server

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/pce-operator/pce-operator/internal/storage/etcdstore"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/internal/control"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/bandwidth"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
	"github.com/pce-operator/pce-operator/pcepd/internal/workers"
)

// jobTime is how long a job runs before it returns the decisions that it has made.
const jobTime = 50 * time.Millisecond

// pathControl is what an instance's controllers share.
type pathControl struct {
	shared  *control.Shared
	watch   *etcdstore.ControlWatch
	workers *workers.Pool
	// bookings is the queue of connections that have bandwidth to book.
	bookings chan *connection
}

func newPathControl(keys store.Keys) pathControl {
	return pathControl{control.NewShared(keys), etcdstore.NewControlWatch(), workers.New(runtime.GOMAXPROCS(0)), make(chan *connection)}
}

// Network returns the configuration and the TED in force, or nil before there is one.
func (s *Server) Network() *network.Network {
	if cfg := s.config.Load(); cfg != nil {
		return cfg.Network
	}
	return nil
}

// Load returns the link load of all that is committed, on a network that has a TED.
func (s *Server) Load(ctx context.Context, n *network.Network) (*bandwidth.Load, error) {
	if err := s.opts.Store.CatchUp(ctx, s.paths.watch); err != nil {
		return nil, err
	}
	return s.paths.shared.Bandwidth.Load(n, time.Now(), 0), nil
}

// Search runs path searches for the admin API, which gets one router's share of the CPU (invariant 11).
func (s *Server) Search(ctx context.Context, job func(context.Context)) error {
	return s.paths.workers.Run(ctx, "", job)
}

// catchUp waits for etcd for as long as it takes. It is false if ctx ends first.
func (s *Server) catchUp(ctx context.Context) bool {
	for s.opts.Store.CatchUp(ctx, s.paths.watch) != nil {
		select {
		case <-time.After(rejoinPause):
		case <-ctx.Done():
			return false
		}
	}
	return true
}

// runJob runs beside the loop (invariant 11).
func (c *connection) runJob(ctx context.Context, job *control.Job, client string) {
	defer c.forwardPanic(ctx)
	if job.CatchUp && !c.server.catchUp(ctx) {
		return
	}
	job.CountLoad(time.Now())
	err := c.server.paths.workers.Run(ctx, client, func(ctx context.Context) {
		end := time.Now().Add(jobTime)
		job.Run(ctx, func() bool { return time.Now().After(end) })
	})
	if err == nil {
		c.post(ctx, func(now time.Time) { c.machine.JobDone(now, job) })
	}
}

// forwardPanic makes a panic beside the loop end this session alone, as one in the loop does.
func (c *connection) forwardPanic(ctx context.Context) {
	if bug := recover(); bug != nil {
		cause := fmt.Sprintf("%v\n%s", bug, debug.Stack())
		c.post(ctx, func(time.Time) { panic(cause) })
	}
}
