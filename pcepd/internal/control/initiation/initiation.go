// Package initiation decides the next step towards an LSPIntent (RFC 8281), from
// what the router reports: create its LSP, adopt it, update it or delete it.
package initiation

import (
	"cmp"
	"context"
	"strings"

	"github.com/pce-operator/pce-operator/internal/protocol/describe"
	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/pcecc"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/placement"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// The IDs of requests. That of a create does not name the path: a second create must not follow one that is unanswered.
const (
	creating = "create"
	adopting = "adopt"
	deleting = "delete"
)

// Task is an LSP that is wanted on a PCC, or was.
type Task struct {
	// Record has the PLSP-ID of Tunnel, the LSP with the record's name. They are 0 and nil if there is none.
	Record store.Intent
	Tunnel lspdb.Tunnel
	Update placement.Update
	Labels pcecc.View
}

// intent is the work on one task.
type intent struct {
	*placement.Batch
	task Task
	// spec is nil if the intent is gone.
	spec   *settings.Intent
	lsp    lspstate.LSP
	record store.Intent
	d      placement.Decision
}

// Decide returns the next step, and the intent's new record.
func (t Task) Decide(ctx context.Context, b *placement.Batch) placement.Decision {
	i := &intent{Batch: b, task: t, spec: specFor(b, t.Record.LSPName), lsp: lspstate.Read(t.Record.PLSPID, t.Tunnel), record: t.Record}
	i.d.Intent = &i.record
	i.observe()
	switch exists := t.Tunnel != nil; {
	case i.spec == nil || i.spec.Deleting:
		i.withdraw()
	case exists && !i.lsp.Initiated:
		i.stop(admin.Rejected, admin.ReasonRefused, "the router has an LSP of its own with the name "+i.record.LSPName)
	case exists && i.orphan():
		i.record.Ours = true
		i.adopt(admin.Installing)
	default:
		i.record.Ours = i.record.Ours || exists
		i.install(ctx)
	}
	return i.d
}

// specFor returns nil too if the head end has become another router's node.
func specFor(b *placement.Batch, lspName string) *settings.Intent {
	spec := b.Router.Intent(lspName)
	if spec != nil && !spec.Deleting && b.Router.TED != nil && b.Router.NodeName() != spec.From {
		if _, moved := b.Router.TED.Named(spec.From); moved {
			return nil
		}
	}
	return spec
}

// observe brings the record and the outstanding update up to date with the report.
func (i *intent) observe() {
	r, before := &i.record, i.task.Update
	r.State, r.Reported, r.Generation = "", nil, 0
	if i.spec != nil {
		r.Generation = i.spec.Generation
	}
	// An earlier session's create is not under way any more. Its back-off holds only for the same intent.
	if before.SRPID == 0 && before.Request == creating && r.Generation != i.task.Record.Generation {
		before = before.Withdrawn(i.Now)
	}
	u, fulfilled := before.Observe(i.Now, &i.lsp, i.task.Tunnel, false)
	if newest := i.lsp.Newest(); newest != nil {
		r.State, r.Reported = newest.State.String(), describe.Hops(newest.ERO)
		// An LSP that is found without a record, as after a wipe, has the bandwidth that it reports.
		if !r.Ours {
			r.Bandwidth = newest.Bandwidth()
		}
		// A bandwidth that was asked for and is reported has been accepted, whichever session asked.
		if p := placement.WithBandwidth(before.Promises, newest.Bandwidth()); p != nil && p.Bits > 0 {
			r.Bandwidth = p.Bits
		}
		// Any report since a request is all the acceptance of its bandwidth that some routers give.
		if fulfilled == nil && u.Request == creating && len(u.Promises) > 0 {
			fulfilled = cmp.Or(placement.WithBandwidth(u.Promises, newest.Bandwidth()), &u.Promises[len(u.Promises)-1])
		}
		if fulfilled != nil && (before.AskedOn != 0 || before.Request == creating) {
			r.Bandwidth = fulfilled.Bits
		}
		if u.Request == creating || u.Request == adopting && i.lsp.Delegation == lspstate.IsDelegated && u.AskedOn != placement.Fingerprint(i.task.Tunnel) {
			u = u.Withdrawn(i.Now)
		}
	} else if r.Bandwidth = 0; u.PLSPID != 0 {
		u = placement.Update{}
	}
	u.PLSPID = r.PLSPID
	i.d.Update = u
}

// orphan also takes the router's word, in a PCErr, over its last report.
func (i *intent) orphan() bool {
	return i.lsp.Delegation != lspstate.IsDelegated || i.d.Update.Denied || i.d.Update.Request == adopting
}

// stop asks nothing more of the router.
func (i *intent) stop(phase admin.IntentPhase, reason admin.Reason, message string) {
	i.d.Leave(i.Now, admin.StateNoPath, reason, message)
	i.record.Wanted, i.record.Nodes = nil, nil
	i.set(phase, message)
}

func (i *intent) set(phase admin.IntentPhase, message string) {
	i.record.Phase, i.record.Message = string(phase), message
}

// ask sets a phase, unless the router has refused or ignored the request.
func (i *intent) ask(r placement.Request, phase admin.IntentPhase, doing string) {
	r.PLSPID, r.Name = i.record.PLSPID, i.record.LSPName
	i.Ask(&i.d, r)
	i.waiting(phase, doing)
}

func (i *intent) waiting(phase admin.IntentPhase, doing string) {
	if i.set(phase, doing); i.d.Reason == admin.ReasonRefused {
		i.set(admin.Rejected, strings.Replace(i.d.Message, ";", " ("+doing+");", 1))
	}
}

// withdraw deletes an LSP that we recorded as ours, or that its intent asks us to.
// A configuration that merely lacks an intent, as after a wipe, has no record beside it.
func (i *intent) withdraw() {
	i.record.Wanted, i.record.Nodes = nil, nil
	exists, u := i.task.Tunnel != nil, i.d.Update
	switch ours := exists && i.lsp.Initiated && (i.record.Ours || i.spec != nil); {
	case !exists && u.Refusal == "" && u.SRPID != 0 && u.BackingOff(creating, i.Now):
		i.d.Explain(admin.StateUpdating, admin.ReasonIntentDeleted, "waiting for the LSP that was just asked for")
		i.set(admin.Deleting, i.d.Message)
	case !ours:
		i.record.PCECCPaths, i.record.Bandwidth, i.d.Update.Denied = nil, 0, false
		i.d.Leave(i.Now, admin.StateNoPath, admin.ReasonIntentDeleted, "the intent is deleted")
		// The router may yet act on an unanswered create. Until that promise lapses, the record stays to delete the LSP.
		if i.set(admin.Deleted, ""); i.spec == nil && !i.d.Update.Active() {
			i.d.Intent = nil
		}
	case i.orphan():
		i.adopt(admin.Deleting)
	default:
		request := srp(i.lsp.Setup)
		request.Flags = pcep.SRPRemove
		// FRR needs D.
		message := pcep.NewMessage(pcep.MsgPCInitiate, request, &pcep.LSP{PLSPID: i.lsp.PLSPID, Flags: pcep.LSPDelegate})
		i.ask(placement.Request{ID: deleting, Reason: admin.ReasonIntentDeleted, Detail: "the intent is deleted", Message: message}, admin.Deleting, "deleting the LSP")
	}
}

// adopt takes over an orphan (RFC 8281 section 6).
func (i *intent) adopt(phase admin.IntentPhase) {
	setup := i.lsp.Setup
	if i.spec != nil {
		setup = i.spec.SetupType
	}
	message := pcep.NewMessage(pcep.MsgPCInitiate, srp(setup), &pcep.LSP{PLSPID: i.lsp.PLSPID, Flags: pcep.LSPDelegate})
	i.ask(placement.Request{ID: adopting, Reason: admin.ReasonOrphan, Detail: "the LSP is not delegated to any PCE", Message: message},
		phase, "taking over the orphaned LSP")
}
