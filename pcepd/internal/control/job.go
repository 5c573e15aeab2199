package control

import (
	"context"
	"time"

	"github.com/pce-operator/pce-operator/pcepd/internal/control/bandwidth"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/placement"
)

// Job is decisions to make outside the session's loop. It shares nothing that
// changes with its controller. The caller calls CountLoad, Run, and then, in the
// loop, Controller.Finished. A controller has at most three jobs at a time.
type Job struct {
	// CatchUp means that Shared must first have all that etcd has committed.
	CatchUp bool

	batch placement.Batch
	// db is nil if the job needs no load. maxAge is as in bandwidth.DB.Load.
	db     *bandwidth.DB
	maxAge time.Duration
	load   *bandwidth.Load

	// decide makes one of size decisions, of which done are made.
	decide     func(ctx context.Context, i int)
	size, done int
	finish     func()
}

func (e *env) newJob(size int, needsLoad bool) *Job {
	job := &Job{batch: placement.Batch{Now: e.now, Router: e.router, Groups: &e.shared.Groups}, size: size}
	if needsLoad {
		job.CatchUp, job.db = true, e.shared.Bandwidth
	}
	return job
}

// CountLoad reads link load, if the job needs it. It may wait for another job that does so.
func (j *Job) CountLoad(now time.Time) {
	if j.db != nil {
		j.load = j.db.Load(j.batch.Router.Network, now, j.maxAge)
		j.batch.Load = j.load.Draft()
	}
}

// Run decides, until ctx ends or enough returns true. The rest goes into a later job.
func (j *Job) Run(ctx context.Context, enough func() bool) {
	for j.done < j.size && (j.done == 0 || !enough()) {
		if j.decide(ctx, j.done); ctx.Err() != nil {
			return
		}
		j.done++
	}
}
