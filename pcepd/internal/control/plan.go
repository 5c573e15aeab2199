package control

import (
	"slices"

	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/bandwidth"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/schedule"
)

// encodePlan returns the plan as it is once a round has taken effect. It is empty if there is nothing to store.
func (c *Controller) encodePlan(r *round) []byte {
	plan := store.Plan{Node: c.router.NodeName(), Labels: c.labels.Sent, Replies: slices.Clone(c.requests.replies.List)}
	for _, a := range r.answers {
		plan.Replies = append(plan.Replies, a.Reply)
	}
	c.lsps.describe(&plan, r)
	if c.router.LegacyInstances && c.router.TED != nil {
		plan.Load = bandwidth.Totals(c.router, c.Table, &plan, c.now)
		plan.LoadIsCopy = len(plan.Load) > 0
	}
	if len(plan.Load)+len(plan.Intents)+len(plan.Labels)+len(plan.Updates)+len(plan.Replies)+len(plan.Reasons) == 0 {
		return []byte{}
	}
	return store.Encode(plan)
}

// describe adds intents, updates and reasons to a plan.
func (l *lsps) describe(plan *store.Plan, r *round) {
	steps := make(map[*schedule.Entry]*proposal, len(r.steps))
	for _, p := range r.steps {
		steps[p.entry] = p
	}
	reasonsOf := func(entry *schedule.Entry) store.Reasons {
		if p := steps[entry]; p != nil {
			return entry.Explained(&p.Decision, r.at)
		}
		return entry.Reasons()
	}
	plan.Intents = l.intents.sorted()
	for i := range plan.Intents {
		plan.Intents[i].Reasons = reasonsOf(l.intentEntry(plan.Intents[i].LSPName))
	}
	entries := l.schedule.Entries()
	plan.Updates = make([]store.Update, 0, l.schedule.Promising()+len(steps))
	for _, entry := range entries {
		u := entry.Update().Update
		if p := steps[entry]; p != nil {
			u = p.Step.Update.Update
		}
		// A back-off alone is not worth outgrowing the plan for.
		if len(u.Promises) > 0 || u.Request != "" && len(plan.Updates) < maxOutstanding {
			// An LSP that has just been created shares its reservation with the promise of its create.
			u.PLSPID = l.plspIDOf(entry)
			plan.Updates = append(plan.Updates, u)
		}
	}
	plan.Reasons = store.EncodeReasons(len(entries), func(yield func(uint32, store.LSPReasons) bool) {
		for _, entry := range entries {
			if reasons := reasonsOf(entry); entry.Intent == "" && reasons.State != "" && !yield(entry.PLSPID, store.LSPReasons{Reasons: reasons, NameSum: entry.NameSum}) {
				return
			}
		}
	})
}
