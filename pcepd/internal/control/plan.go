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
	steps := make(map[schedule.Key]*proposal, len(r.steps))
	for i := range r.steps {
		steps[r.steps[i].key] = &r.steps[i]
	}
	reasonsOf := func(key schedule.Key) store.Reasons {
		if p := steps[key]; p != nil {
			return l.schedule.Get(key).Explained(&p.Decision, r.at)
		}
		return l.schedule.Get(key).Reasons()
	}
	plan.Intents = l.intents.sorted()
	for i := range plan.Intents {
		plan.Intents[i].Reasons = reasonsOf(schedule.Key{Intent: plan.Intents[i].LSPName})
	}
	keys := l.schedule.Keys()
	for _, key := range keys {
		u := l.schedule.Update(key).Update
		if p := steps[key]; p != nil {
			u = p.Step.Update.Update
		}
		// A back-off alone is not worth outgrowing the plan for.
		if len(u.Promises) > 0 || u.Request != "" && len(plan.Updates) < maxOutstanding {
			// An LSP that has just been created shares its reservation with the promise of its create.
			u.PLSPID = l.plspIDOf(key)
			plan.Updates = append(plan.Updates, u)
		}
	}
	plan.Reasons = store.EncodeReasons(func(yield func(uint32, store.LSPReasons) bool) {
		for _, key := range keys {
			if reasons := reasonsOf(key); key.Intent == "" && reasons.State != "" && !yield(key.PLSPID, store.LSPReasons{Reasons: reasons, NameSum: l.schedule.Get(key).NameSum}) {
				return
			}
		}
	})
}
