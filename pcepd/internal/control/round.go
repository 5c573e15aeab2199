package control

import (
	"bytes"
	"fmt"
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/pcecc"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/requests"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// round is what is on its way to etcd. None of it has taken effect yet.
type round struct {
	at      time.Time
	steps   []*proposal
	answers []requests.Answer
	labels  *pcecc.Change
	// plan is nil if it is as stored.
	plan []byte
	// jobs start after the commit, so that the load that they read has this PCC's latest reports.
	jobs []*Job
}

// Round takes in the changed LSPs, and returns what to commit with them and the
// head. If Pending is then true, there must be a commit even if that is empty.
//
// Unless serving, it starts and sends nothing. It books bandwidth only with a
// draft, to which it adds its bookings. An error ends the session.
func (c *Controller) Round(now time.Time, serving bool, draft *Draft) (store.ControlWrite, error) {
	c.now, c.round = now, &round{at: now}
	c.lsps.readReports(c.takeUpReply)
	c.dirty = c.requests.replies.Expire(now) || c.dirty
	var write store.ControlWrite
	if serving {
		write = c.decide(draft)
	}
	r := c.round
	if c.dirty || len(r.steps)+len(r.answers) > 0 {
		if plan := c.encodePlan(r); !bytes.Equal(plan, c.plan) {
			r.plan, write.Plan = plan, plan
		}
	}
	c.dirty = false
	if size := len(write.Plan) + len(write.Labels); size > store.MaxControlWrite {
		c.Conflicted()
		return store.ControlWrite{}, c.tooLarge(size)
	}
	if write.Empty() && (!c.Table.Unsaved.Any() || !slices.ContainsFunc(r.jobs, func(j *Job) bool { return j.CatchUp })) {
		c.Committed(now)
	}
	return write, nil
}

// takeUpReply frees a reply's bandwidth in the same commit that stores the LSP that took its path.
// An LSP that has been sent a path of its own fulfils that promise, and no reply.
func (c *Controller) takeUpReply(plspID uint32, tunnel lspdb.Tunnel) {
	if replies := &c.requests.replies; len(replies.List) > 0 && lspstate.Reserves(tunnel) && len(c.lsps.entryOf(plspID).Update().Promises) == 0 {
		lsp := lspstate.Read(plspID, tunnel)
		c.dirty = replies.Reported(&lsp, func(hops []pcep.Hop) bool { return c.shared.Bandwidth.Takes(c.router.ID, plspID, hops) }) || c.dirty
	}
}

// decide fills the round.
func (c *Controller) decide(draft *Draft) (write store.ControlWrite) {
	if draft != nil && draft.TED != c.router.TED {
		draft = nil
	}
	r := c.round
	c.lsps.schedule.Wake(c.now)
	r.answers, r.steps = c.requests.admit(draft), c.lsps.admit(draft)
	if len(r.answers) > 0 || slices.ContainsFunc(r.steps, (*proposal).books) {
		write.Books, write.Seen = true, draft.Booking
	}
	if c.labels.Terms.Enabled {
		if r.labels = c.labels.Refresh(c.labelSource()); r.labels != nil {
			write.Labels = r.labels.Value
		}
	}
	if c.requests.due() {
		r.jobs = append(r.jobs, c.requests.job(&c.requests.reserving, true))
	}
	// A job that began now would not see the round's labels.
	if r.labels == nil {
		if job := c.lsps.job(pcecc.View{Sent: c.labels.Sent, Published: c.shared.PCECC.Published()}); job != nil {
			r.jobs = append(r.jobs, job)
		}
	}
	return write
}

func (c *Controller) tooLarge(size int) error {
	err := fmt.Errorf("this PCC's plan and labels take %d bytes, more than %d", size, store.MaxControlWrite)
	if c.labels.Terms.Enabled {
		return c.labels.Internal(err)
	}
	return err
}

// Pending reports whether a round awaits its commit.
func (c *Controller) Pending() bool { return c.round != nil }

// Committed sends what the round decided.
func (c *Controller) Committed(now time.Time) {
	r := c.round
	if c.now = now; r.plan != nil {
		c.plan = r.plan
	}
	c.settle(true)
	if r.labels != nil {
		c.out.Messages, c.dirty = append(c.out.Messages, c.labels.Committed(r.labels)...), true
		c.lsps.labelsChanged()
	}
}

// Conflicted drops the round: another instance has booked meanwhile.
func (c *Controller) Conflicted() {
	c.settle(false)
	c.dirty = true
}

func (c *Controller) settle(committed bool) {
	r := c.round
	c.requests.settle(r.answers, committed)
	c.lsps.settle(r, committed)
	c.round, c.out.Jobs = nil, append(c.out.Jobs, r.jobs...)
}
