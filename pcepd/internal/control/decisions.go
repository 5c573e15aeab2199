package control

import (
	"bytes"
	"context"
	"reflect"
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/delegation"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/initiation"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/pcecc"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/placement"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/schedule"
)

// The second stage of LSPs and intents: jobs, and what they decide.

const (
	// maxJobLSPs bounds a job, and so a commit.
	maxJobLSPs = 1000
	// reviewInterval is how often LSPs with bandwidth are checked against a load that has changed.
	reviewInterval = 2 * time.Second
)

// proposal is a decision, and what it is made on. Until it is made, Update is the entry's.
type proposal struct {
	placement.Decision
	entry  *schedule.Entry
	batch  *placement.Batch
	tunnel lspdb.Tunnel
	// intent is nil for a delegated LSP.
	intent *initiation.Task
}

// decide runs in a worker, so it reads nothing of the entry but its key.
func (p *proposal) decide(ctx context.Context, b *placement.Batch) {
	if p.batch = b; p.intent != nil {
		p.Decision = p.intent.Decide(ctx, b)
	} else {
		p.Decision = delegation.Task{PLSPID: p.entry.PLSPID, Tunnel: p.tunnel, Update: p.Update}.Decide(ctx, b)
	}
}

// books reports whether the decision has a step that needs admission.
func (p *proposal) books() bool { return p.Step != nil && p.Step.Booking != nil }

func (l *lsps) idle() bool { return !l.busy && len(l.proposed) == 0 }

// due reports whether a round has a job to start, or a step to take.
func (l *lsps) due() bool {
	return l.rescan || l.idle() && (l.schedule.Waiting() || l.groupsBehind()) ||
		slices.ContainsFunc(l.proposed, func(p *proposal) bool { return !p.books() || !l.current(p) })
}

func (l *lsps) limited() bool { return l.router.TED != nil && l.router.TED.Limited }

func (l *lsps) deadline() time.Time {
	if l.idle() && l.schedule.Reserving() && l.limited() {
		return session.Earliest(l.schedule.Deadline(), l.nextReview)
	}
	return l.schedule.Deadline()
}

// job returns the next job, or nil.
func (l *lsps) job(labels pcecc.View) *Job {
	if !l.idle() {
		return nil
	}
	l.checkGroups()
	if !l.now.Before(l.nextReview) {
		l.nextReview = l.now.Add(reviewInterval)
		if !l.schedule.Waiting() && l.schedule.Reserving() && l.limited() && l.loadChanged() && !l.yieldsToPrimary() {
			return l.reviewJob()
		}
	}
	entries := l.schedule.Take(maxJobLSPs)
	if len(entries) == 0 {
		return nil
	}
	proposals, reserves, grouped := make([]proposal, len(entries)), false, false
	for i, entry := range entries {
		p := &proposals[i]
		p.entry, p.tunnel, p.Update = entry, l.Table.Get(l.plspIDOf(entry)), entry.Update()
		reserves = reserves || lspstate.Reserves(p.tunnel) || slices.ContainsFunc(p.Update.Promises, func(p store.Promise) bool { return p.Bits > 0 })
		if entry.Intent == "" {
			grouped = grouped || lspstate.Associated(p.tunnel)
			continue
		}
		record, spec := *l.intents.records[entry.Intent], l.router.Intent(entry.Intent)
		record.Reasons = entry.Reasons()
		p.intent = &initiation.Task{Record: record, Tunnel: p.tunnel, Update: p.Update, Labels: labels}
		reserves = reserves || record.Bandwidth > 0 || spec != nil && spec.Constraints.Bandwidth > 0
		grouped = grouped || spec != nil && spec.Disjoint != nil
	}
	// A group's other members are on any instance, and may have bandwidth.
	job := l.newJob(len(entries), (reserves || grouped) && l.limited())
	job.CatchUp = job.CatchUp || grouped
	job.batch.Improvements, l.busy = l.schedule.Improvements(), true
	if l.router.TED != nil {
		job.batch.Departures = max(0, l.router.TED.DeparturesPerSecond()-l.schedule.Departures())
	}
	job.decide = func(ctx context.Context, i int) { proposals[i].decide(ctx, &job.batch) }
	job.finish = func() { l.decided(proposals, job.done) }
	return job
}

// loadChanged reports whether link load may differ from what was last reviewed. A new
// TED changes it with no commit: node SIDs take other routes, and broken paths take less.
func (l *lsps) loadChanged() bool {
	return l.shared.Bandwidth.Changed(l.reviewed, l.now) || l.reviewed.TED != l.router.TED
}

// reviewJob finds the LSPs that a change of link load affects. It books nothing, so a load that is a little old will do.
func (l *lsps) reviewJob() *Job {
	job := l.newJob(1, true)
	job.CatchUp, job.maxAge, l.busy = false, reviewInterval/2, true
	job.decide = func(context.Context, int) { job.load.Overbooked() }
	job.finish = func() {
		if l.busy = false; job.load != l.reviewed {
			l.reviewed = job.load
			l.schedule.LoadChanged(job.load.Overbooked())
		}
	}
	return job
}

// decided takes a job's decisions, of which the first done were made.
func (l *lsps) decided(proposals []proposal, done int) {
	l.busy = false
	for i := range proposals {
		switch p := &proposals[i]; {
		case i >= done:
			l.schedule.Again(p.entry)
		case !l.current(p):
			l.discard(p)
		case p.Step != nil:
			l.record(p)
			l.proposed = append(l.proposed, p)
		default:
			l.record(p)
			l.explain(p)
		}
	}
}

// current reports whether nothing that a decision rests on has changed.
func (l *lsps) current(p *proposal) bool {
	if !p.entry.Current() || !bytes.Equal(p.tunnel, l.Table.Get(l.plspIDOf(p.entry))) {
		return false
	}
	then := &p.batch.Router
	if (p.Unplaced || p.Reason == admin.ReasonWithdrawn) && then.Settings != l.router.Settings {
		return false
	}
	change := l.router.TED.Since(then.TED)
	return then.TED == l.router.TED || !change.All && !change.Worse.Meets(p.Links) && !p.Unplaced && !p.books()
}

// discard has a decision made again. Later ones of its job may have counted on its booking, so they are reviewed.
func (l *lsps) discard(p *proposal) {
	l.schedule.Again(p.entry)
	if p.books() {
		l.reviewed = nil
	}
}

// record keeps the part of a decision that holds whether or not its step is taken.
func (l *lsps) record(p *proposal) {
	before := p.entry.Update()
	l.dirty = l.dirty || before.Active() && !reflect.DeepEqual(before.Update, p.Update.Update)
	l.schedule.SetUpdate(p.entry, p.Update, p.batch.Now)
	l.schedule.Watch(p.entry, p.Watch)
	l.groupsChecked = l.groupsChecked && p.Group == nil
	if record := l.intents.records[p.entry.Intent]; record != nil && p.Intent != nil {
		p.Intent.Reasons = record.Reasons
		l.dirty = l.dirty || !reflect.DeepEqual(record, p.Intent)
		*record = *p.Intent
	}
}

// explain keeps the reasons of a decision that has no step, and drops an entry that needs no more.
func (l *lsps) explain(p *proposal) {
	entry := p.entry
	switch returned := entry.Reasons().State == string(admin.StateReturned); {
	case entry.Intent != "" && p.Intent == nil:
		l.intents.remove(entry.Intent)
		l.schedule.Remove(entry)
		l.dirty, l.rescan = true, true
	case p.State == "" && returned:
	case p.State == "" && !p.Update.Active():
		l.schedule.Remove(entry)
		l.dirty = true
	default:
		l.dirty = entry.SetReasons(entry.Explained(&p.Decision, l.now)) || l.dirty
	}
}
