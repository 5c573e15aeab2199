// Package requests answers one PCC's path computation requests (RFC 5440).
package requests

import (
	"errors"
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

const (
	// maxWaitingBytes bounds the requests that have no answer yet.
	maxWaitingBytes = 1 << 20
	// maxStall is how long a queue may make no progress while it waits for a topology, or for etcd.
	maxStall = 5 * time.Second
)

// Request is one request of a PCReq.
type Request struct {
	pcep.Request
	Constraints lspstate.Constraints
	// Committing means that its answer is on its way to etcd, and will follow whenever that ends.
	Committing bool

	size int
	// set is nil unless the path must be disjoint from others.
	set   *diverseSet
	since time.Time
	done  bool
}

// Done reports whether the request has been answered or cancelled.
func (r *Request) Done() bool { return r.done }

// Read returns the requests of a PCReq of size bytes, and the errors to answer the others with.
func Read(now time.Time, msg pcep.Message, size int, router network.Router) (list []*Request, faults []*pcep.Error) {
	all, err := msg.Requests()
	if fault, ok := errors.AsType[*pcep.Error](err); ok {
		return nil, []*pcep.Error{fault}
	}
	for _, r := range all {
		if r.Err != nil {
			faults = append(faults, r.Err)
			continue
		}
		switch c := lspstate.ReadRequest(r, router.MaxSIDs(r.RP.SetupType())); {
		case r.RP.SetupType() == pcep.SetupSRv6 && !router.SRv6:
			faults = append(faults, pcep.Errorf(pcep.ErrUnsupportedSetupType, "the router's Open does not list SRv6").About(r.RP))
		case c.Unsupported != nil:
			faults = append(faults, c.Unsupported.About(r.RP))
		default:
			list = append(list, &Request{Request: r, Constraints: c, size: size / len(all), since: now})
		}
	}
	list, refusals := diversify(msg, list)
	return list, append(faults, refusals...)
}

// Queue is requests in the order that they came. The zero value is empty.
type Queue struct {
	// list has taken requests that are being answered, and then those that wait.
	list  []*Request
	taken int
	bytes int
	// moved is when the queue last made progress.
	moved time.Time
}

// Add reports whether there is room for a request.
func (q *Queue) Add(r *Request) bool {
	if q.bytes+r.size > maxWaitingBytes {
		return false
	}
	q.list, q.bytes = append(q.list, r), q.bytes+r.size
	return true
}

// Ready reports whether requests wait, and none is being answered.
func (q *Queue) Ready() bool { return q.taken == 0 && len(q.list) > 0 }

// Take returns up to n requests to answer. Each must be finished, or the rest released.
func (q *Queue) Take(n int) []*Request {
	q.taken = min(n, len(q.list))
	return slices.Clone(q.list[:q.taken])
}

// Release lets the taken requests that are not finished be taken again.
func (q *Queue) Release() { q.taken = 0 }

// Finish removes a request.
func (q *Queue) Finish(r *Request) {
	i := slices.Index(q.list, r)
	if i < 0 {
		return
	}
	copy(q.list[1:], q.list[:i])
	if q.list[0], q.list, q.bytes, r.done = nil, q.list[1:], q.bytes-r.size, true; i < q.taken {
		q.taken--
	}
}

// Moved notes that the queue has made progress, which puts off its Deadline.
func (q *Queue) Moved(now time.Time) { q.moved = now }

// Cancel takes a PCNtf, which may cancel requests (RFC 5440 section 7.14).
func (q *Queue) Cancel(msg pcep.Message) {
	if n := pcep.First[*pcep.Notification](msg.Objects); n == nil || n.Type != 1 || n.Value != 1 {
		return
	}
	cancelled := map[uint32]bool{}
	for _, o := range msg.Objects {
		if rp, ok := o.Body.(*pcep.RP); ok {
			cancelled[rp.RequestID] = true
		}
	}
	for _, r := range slices.Clone(q.list) {
		if cancelled[r.RP.RequestID] {
			q.Finish(r)
		}
	}
}

// Deadline returns when the oldest request has waited too long, or the zero time.
func (q *Queue) Deadline() time.Time {
	r := q.oldest()
	if r == nil {
		return time.Time{}
	}
	if q.moved.After(r.since) {
		return q.moved.Add(maxStall)
	}
	return r.since.Add(maxStall)
}

func (q *Queue) oldest() *Request {
	if i := slices.IndexFunc(q.list, func(r *Request) bool { return !r.Committing }); i >= 0 {
		return q.list[i]
	}
	return nil
}

// Expire finishes the requests that have waited too long, and returns their answers.
func (q *Queue) Expire(now time.Time) (answers []pcep.Message) {
	for session.Due(q.Deadline(), now) {
		r := q.oldest()
		q.Finish(r)
		answers = append(answers, r.Unavailable())
	}
	return answers
}
