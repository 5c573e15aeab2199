package control

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/bandwidth"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/requests"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// maxJobRequests bounds a job, and so a commit.
const maxJobRequests = 256

// errAskAgain ends a session whose router got NO-PATH because the PCE had no topology.
// FRR asks again only on a new session.
var errAskAgain = errors.New("there is a topology now, for the requests that got NO-PATH without one")

// requester takes a PCC's requests through the four stages.
type requester struct {
	*env
	// Requests for bandwidth wait for etcd, and must not hold up the plain ones.
	plain, reserving requestQueue
	replies          requests.Replies
	// proposed waits for admission. It was computed on proposedOn.
	proposed   []requests.Answer
	proposedOn *network.TED
	// toldNoTopology means that the router was told that the PCE has no topology.
	toldNoTopology bool
}

// requestQueue is a queue, and the job that works on it.
type requestQueue struct {
	requests.Queue
	// busy means that a job, or its answers, are under way. With grouped, that job needs etcd.
	busy, grouped bool
}

func (q *requestQueue) ready() bool { return !q.busy && q.Ready() }

func (q *requestQueue) release() {
	q.busy = false
	q.Release()
}

func newRequester(e *env, plan *store.Plan) *requester {
	return &requester{env: e, replies: requests.Replies{List: plan.Replies}}
}

func (r *requester) receive(msg pcep.Message, size int) {
	list, faults := requests.Read(r.now, msg, size, r.router)
	r.out.Errors = append(r.out.Errors, faults...)
	r.dirty = r.replies.Replace(list) || r.dirty
	for _, request := range list {
		q := &r.plain
		if request.NeedsEtcd() {
			q = &r.reserving
		}
		if !q.Add(request) {
			r.out.Messages = append(r.out.Messages, request.Unavailable())
		}
	}
}

func (r *requester) cancel(msg pcep.Message) {
	r.plain.Cancel(msg)
	r.reserving.Cancel(msg)
}

func (r *requester) moved() {
	r.plain.Moved(r.now)
	r.reserving.Moved(r.now)
}

// stalled returns the queues that wait for something that may never come.
func (r *requester) stalled() []*requestQueue {
	switch {
	case r.router.TED == nil:
		return []*requestQueue{&r.plain, &r.reserving}
	case r.router.TED.Limited, r.reserving.busy && r.reserving.grouped:
		return []*requestQueue{&r.reserving}
	}
	return nil
}

func (r *requester) deadline() (deadline time.Time) {
	for _, q := range r.stalled() {
		deadline = session.Earliest(deadline, q.Deadline())
	}
	return deadline
}

// advance gives up on requests that have waited too long, and starts the jobs that need no load.
func (r *requester) advance() error {
	for _, q := range r.stalled() {
		answers := q.Expire(r.now)
		r.out.Messages = append(r.out.Messages, answers...)
		r.toldNoTopology = r.toldNoTopology || len(answers) > 0 && r.router.TED == nil
	}
	if r.router.TED == nil {
		return nil
	}
	if r.toldNoTopology {
		return errAskAgain
	}
	if r.plain.ready() {
		r.out.Jobs = append(r.out.Jobs, r.job(&r.plain, false))
	}
	if r.reserving.ready() && !r.router.TED.Limited {
		r.out.Jobs = append(r.out.Jobs, r.job(&r.reserving, false))
	}
	return nil
}

// due reports whether a round has a job to start.
func (r *requester) due() bool {
	return r.reserving.ready() && r.router.TED != nil && r.router.TED.Limited
}

func (r *requester) job(q *requestQueue, needsLoad bool) *Job {
	list, db := q.Take(maxJobRequests), r.shared.Bandwidth
	job, answers := r.newJob(len(list), needsLoad), make([]requests.Answer, len(list))
	job.decide = func(ctx context.Context, i int) { answers[i] = list[i].Answer(ctx, &job.batch, db) }
	job.finish = func() { r.answered(q, job, answers[:job.done]) }
	// A disjoint path must go round all that other instances have committed.
	q.busy, q.grouped = true, slices.ContainsFunc(list, func(r *requests.Request) bool { return len(r.Constraints.Groups) > 0 })
	job.CatchUp = job.CatchUp || q.grouped
	return job
}

func (r *requester) answered(q *requestQueue, job *Job, answers []requests.Answer) {
	var proposed []requests.Answer
	for _, a := range answers {
		if a.Booking != nil {
			proposed = append(proposed, a)
		} else {
			r.send(q, a.Request, a.Message)
		}
	}
	if q.Moved(r.now); len(proposed) == 0 {
		q.release()
	} else {
		r.proposed, r.proposedOn = proposed, job.batch.Router.TED
	}
}

func (r *requester) send(q *requestQueue, request *requests.Request, answer pcep.Message) {
	if !request.Done() {
		q.Finish(request)
		r.out.Messages = append(r.out.Messages, answer)
	}
}

// admit returns the proposed answers that still fit. The others are computed again.
func (r *requester) admit(draft *bandwidth.Draft) (admitted []requests.Answer) {
	if len(r.proposed) == 0 || draft == nil && r.proposedOn == r.router.TED {
		return nil
	}
	for _, a := range r.proposed {
		switch {
		case len(r.replies.List)+len(admitted) >= requests.MaxReplies:
			r.send(&r.reserving, a.Request, a.Request.Unavailable())
		case !a.Request.Done() && r.proposedOn == r.router.TED && draft.Admits(a.Booking):
			draft.Add(a.Booking)
			a.Request.Committing, a.Reply.Promise.Until = true, r.now.Add(requests.ReplyTime).UnixMilli()
			admitted = append(admitted, a)
		}
	}
	if r.proposed = nil; len(admitted) == 0 {
		r.reserving.release()
	}
	return admitted
}

// settle ends the round of admitted answers, and sends them if it was committed.
func (r *requester) settle(admitted []requests.Answer, committed bool) {
	for _, a := range admitted {
		a.Request.Committing = false
		if !committed {
			continue
		}
		// An answer whose commit was held up gets its full time from now.
		if until := r.now.Add(requests.ReplyTime); until.Sub(time.UnixMilli(a.Reply.Promise.Until)) > time.Second {
			a.Reply.Promise.Until, r.dirty = until.UnixMilli(), true
		}
		r.replies.List = append(r.replies.List, a.Reply)
		r.send(&r.reserving, a.Request, a.Message)
	}
	if len(admitted) > 0 {
		r.reserving.Moved(r.now)
		r.reserving.release()
	}
}
