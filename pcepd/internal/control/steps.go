package control

import (
	"slices"

	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/bandwidth"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/placement"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/schedule"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// The last two stages of LSPs and intents: steps are admitted, committed and sent.

// maxOutstanding bounds the LSPs of one PCC that have been sent a path, and have not taken it.
const maxOutstanding = 4096

func (l *lsps) wantsBooking() bool { return slices.ContainsFunc(l.proposed, (*proposal).books) }

// admit returns the steps to commit. Without a draft, those that book go on waiting.
func (l *lsps) admit(draft *bandwidth.Draft) (admitted []*proposal) {
	var waiting []*proposal
	for _, p := range l.proposed {
		switch booking := p.Step.Booking; {
		case !l.current(p), booking != nil && draft != nil && !draft.Admits(booking):
			l.discard(p)
		case len(p.Update.Promises) == 0 && l.schedule.Promising()+len(admitted) >= maxOutstanding:
			p.Paced, p.Step = true, nil
			p.Explain(admin.StateUpdating, admin.ReasonPaced, "an update is due, and waits until the router has answered earlier ones")
			l.schedule.Watch(p.entry, p.Watch)
			l.explain(p)
		case booking != nil && draft == nil:
			waiting = append(waiting, p)
		default:
			if booking != nil {
				draft.Add(booking)
			}
			admitted = append(admitted, p)
		}
	}
	l.proposed, l.busy = waiting, l.busy || len(admitted) > 0
	return admitted
}

// settle ends the round of admitted steps, and takes them if it was committed.
// Nothing is sent about a tunnel that has changed meanwhile: FRR crashes on a PLSP-ID that is gone.
func (l *lsps) settle(r *round, committed bool) {
	l.out.Messages, l.out.Updates = slices.Grow(l.out.Messages, len(r.steps)), slices.Grow(l.out.Updates, len(r.steps))
	for _, p := range r.steps {
		if l.busy = false; !committed || !l.current(p) {
			l.discard(p)
			l.dirty = true
			continue
		}
		u := p.Step.Update
		p.entry.SetReasons(p.entry.Explained(&p.Decision, r.at))
		if objects := p.Step.Message.Objects; len(objects) > 0 {
			u.SRPID = l.NextSRPID()
			pcep.First[*pcep.SRP](objects).ID = u.SRPID
			l.out.Messages, l.out.Updates = append(l.out.Messages, p.Step.Message), append(l.out.Updates, p.Step.Reason)
		}
		if p.Step.Error != nil {
			l.out.Errors = append(l.out.Errors, p.Step.Error)
		}
		if p.Step.Reason == admin.ReasonMaintenance {
			l.schedule.Departed()
		}
		if p.Step.Reason == admin.ReasonBetterPath {
			l.schedule.Improved()
		}
		// The router's time to answer begins now, however long the commit took.
		u.AskedOn, u.RetryAt = placement.Fingerprint(p.tunnel), u.RetryAt+l.now.Sub(p.batch.Now).Milliseconds()
		l.schedule.SetUpdate(p.entry, u, l.now)
	}
}

// labelsChanged queues the intents that may have been waiting for labels.
func (l *lsps) labelsChanged() {
	for _, name := range l.intents.names() {
		if len(l.intents.records[name].PCECCPaths) > 0 || l.intents.records[name].PLSPID != 0 && l.router.PCECC {
			l.schedule.Enqueue(l.intentEntry(name), schedule.Reported)
		}
	}
}
