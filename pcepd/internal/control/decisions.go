package control

import (
	"context"
	"reflect"
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/delegation"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/initiation"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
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

// task is a delegated LSP or an intent, as it was when its job began.
type task interface {
	Decide(context.Context, *placement.Batch) placement.Decision
}

// proposal is a decision, and what it was made on.
type proposal struct {
	placement.Decision
	key      schedule.Key
	at       time.Time
	ted      *network.TED
	settings *settings.Admission
	// tunnel is the placement.Fingerprint of the LSP.
	tunnel uint64
}

func (l *lsps) idle() bool { return !l.busy && len(l.proposed) == 0 }

// due reports whether a round has a job to start, or a step to take.
func (l *lsps) due() bool {
	return l.rescan || l.idle() && (l.schedule.Waiting() || l.groupsBehind()) ||
		slices.ContainsFunc(l.proposed, func(p proposal) bool { return p.Step.Booking == nil || !l.current(&p) })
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
	keys := l.schedule.Take(maxJobLSPs)
	if len(keys) == 0 {
		return nil
	}
	tasks, proposals, reserves := make([]task, len(keys)), make([]proposal, len(keys)), false
	grouped := false
	for i, key := range keys {
		tunnel, update := l.Table.Get(l.plspIDOf(key)), l.schedule.Update(key)
		proposals[i] = proposal{key: key, at: l.now, ted: l.router.TED, settings: l.router.Settings, tunnel: placement.Fingerprint(tunnel)}
		reserves = reserves || lspstate.Reserves(tunnel) || slices.ContainsFunc(update.Promises, func(p store.Promise) bool { return p.Bits > 0 })
		if key.Intent == "" {
			grouped = grouped || lspstate.Associated(tunnel)
			tasks[i] = delegation.Task{PLSPID: key.PLSPID, Tunnel: tunnel, Update: update}
			continue
		}
		record, spec := *l.intents.records[key.Intent], l.router.Intent(key.Intent)
		record.Reasons = l.schedule.Get(key).Reasons()
		tasks[i] = initiation.Task{Record: record, Tunnel: tunnel, Update: update, Labels: labels}
		reserves = reserves || record.Bandwidth > 0 || spec != nil && spec.Constraints.Bandwidth > 0
		grouped = grouped || spec != nil && spec.Disjoint != nil
	}
	// A group's other members are on any instance, and may have bandwidth.
	job := l.newJob(len(keys), (reserves || grouped) && l.limited())
	job.CatchUp = job.CatchUp || grouped
	job.batch.Improvements, l.busy = l.schedule.Improvements(), true
	if l.router.TED != nil {
		job.batch.Departures = max(0, l.router.TED.DeparturesPerSecond()-l.schedule.Departures())
	}
	job.decide = func(ctx context.Context, i int) { proposals[i].Decision = tasks[i].Decide(ctx, &job.batch) }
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
			l.schedule.Again(p.key)
		case !l.current(p):
			l.discard(p)
		case p.Step != nil:
			l.record(p)
			l.proposed = append(l.proposed, *p)
		default:
			l.record(p)
			l.explain(p)
		}
	}
}

// current reports whether nothing that a decision rests on has changed.
func (l *lsps) current(p *proposal) bool {
	if !l.schedule.Current(p.key) || p.tunnel != placement.Fingerprint(l.Table.Get(l.plspIDOf(p.key))) {
		return false
	}
	if (p.Unplaced || p.Reason == admin.ReasonWithdrawn) && p.settings != l.router.Settings {
		return false
	}
	change := l.router.TED.Since(p.ted)
	return p.ted == l.router.TED || !change.All && !change.Worse.Meets(p.Links) && !p.Unplaced && (p.Step == nil || p.Step.Booking == nil)
}

// discard has a decision made again. Later ones of its job may have counted on its booking, so they are reviewed.
func (l *lsps) discard(p *proposal) {
	l.schedule.Again(p.key)
	if p.Step != nil && p.Step.Booking != nil {
		l.reviewed = nil
	}
}

// record keeps the part of a decision that holds whether or not its step is taken.
func (l *lsps) record(p *proposal) {
	before := l.schedule.Update(p.key)
	l.dirty = l.dirty || before.Active() && !reflect.DeepEqual(before.Update, p.Update.Update)
	l.schedule.SetUpdate(p.key, p.Update, p.at)
	l.schedule.Watch(p.key, p.Watch)
	l.groupsChecked = l.groupsChecked && p.Group == nil
	if record := l.intents.records[p.key.Intent]; record != nil && p.Intent != nil {
		p.Intent.Reasons = record.Reasons
		l.dirty = l.dirty || !reflect.DeepEqual(record, p.Intent)
		*record = *p.Intent
	}
}

// explain keeps the reasons of a decision that has no step, and drops an entry that needs no more.
func (l *lsps) explain(p *proposal) {
	entry := l.schedule.Get(p.key)
	switch returned := entry.Reasons().State == string(admin.StateReturned); {
	case p.key.Intent != "" && p.Intent == nil:
		l.intents.remove(p.key.Intent)
		l.schedule.Remove(p.key)
		l.dirty, l.rescan = true, true
	case p.State == "" && returned:
	case p.State == "" && !p.Update.Active():
		l.schedule.Remove(p.key)
		l.dirty = true
	default:
		l.dirty = entry.SetReasons(entry.Explained(&p.Decision, l.now)) || l.dirty
	}
}
