// Package delegation decides what to do with an LSP that a router has delegated
// (RFC 8231 sections 5.7 and 5.8): leave it, update it, or return it.
package delegation

import (
	"context"
	"fmt"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/placement"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// returning is the ID of the request that returns a delegation.
const returning = "return"

// NoUpdates is why a delegation is refused on a session without the U flag (RFC 8231 section 5.4).
const NoUpdates = "the router delegates the LSP, but its Open does not allow updates"

// Task is a tunnel that is delegated, or was while something is outstanding.
type Task struct {
	PLSPID uint32
	Tunnel lspdb.Tunnel
	Update placement.Update
}

// Decide returns no State for an LSP that is no longer delegated.
func (t Task) Decide(ctx context.Context, b *placement.Batch) (d placement.Decision) {
	lsp := lspstate.Read(t.PLSPID, t.Tunnel)
	d.Update, _ = t.Update.Observe(b.Now, &lsp, t.Tunnel, resized(&lsp) || failed(&lsp))
	if lsp.Delegation != lspstate.IsDelegated {
		// A router that delegates an LSP again as soon as it is returned meets the back-off.
		if !d.Update.BackingOff(returning, b.Now) {
			d.Update = d.Update.Withdrawn(b.Now)
		}
		return d
	}
	if d.Update.Denied || !b.Router.Flags.Has(pcep.LSPUpdate) {
		cause := "the router reported the LSP as delegated, but refused an update because it is not"
		if !d.Update.Denied {
			cause = NoUpdates
		}
		d.Leave(b.Now, admin.StateReturned, admin.ReasonNotDelegated, cause)
		return d
	}
	constraints := lsp.Constraints(b.Router.MaxSIDs(lsp.Setup))
	switch {
	case constraints.Unsupported != nil:
		t.refuse(b, &d, &lsp, constraints.Unsupported)
	case lsp.Setup == pcep.SetupSRv6 && !b.Router.SRv6:
		t.returnDelegation(b, &d, &lsp, "the LSP is SRv6, which the router's Open does not list")
	case !lsp.Destination.IsValid() || lsp.Destination.IsUnspecified():
		t.returnDelegation(b, &d, &lsp, "the router's report does not say where the LSP ends")
	case b.Router.TED == nil:
		d.Unplaced = true
		d.Leave(b.Now, admin.StateNoPath, admin.ReasonNoTopology, "the PCE has no topology")
	default:
		t.place(ctx, b, &d, &lsp, constraints)
	}
	return d
}

// returnDelegation lets the router turn to another PCE, or to its own computation (RFC 8231 section 5.7.1).
// It is said once for each report that delegates the LSP.
func (t Task) returnDelegation(b *placement.Batch, d *placement.Decision, lsp *lspstate.LSP, cause string) {
	if d.Update.Request != returning || d.Update.AskedOn != placement.Fingerprint(t.Tunnel) {
		b.Ask(d, placement.Request{ID: returning, PLSPID: lsp.PLSPID, Name: lsp.Name, Reason: admin.ReasonUnsupported, Detail: cause, Message: lsp.Return(0)})
	}
	d.Explain(admin.StateReturned, admin.ReasonUnsupported, cause)
}

func (t Task) place(ctx context.Context, b *placement.Batch, d *placement.Decision, lsp *lspstate.LSP, c lspstate.Constraints) {
	from := b.Router.HeadEnd(lsp.Source)
	to, known := b.Router.TED.At(lsp.Destination)
	if from == ted.None || !known {
		unknown := fmt.Sprintf("the topology has no node at %v", lsp.Destination)
		if known {
			unknown = "the topology has no node for this router"
		}
		d.Unplaced = true
		d.Leave(b.Now, admin.StateNoPath, admin.ReasonUnknownEndPoint, unknown)
		return
	}
	query := network.Query(from, to, lsp.Setup, &c)
	group, before := b.Groups.OfLSP(b.Router, t.PLSPID, t.Tunnel, c.Groups), d.Update
	if group != nil && group.Refusal != nil {
		t.refuse(b, d, lsp, group.Refusal)
		return
	}
	if move := b.Place(ctx, d, placement.Problem{Query: query, LSP: lsp, Resize: resized(lsp), Resignal: failed(lsp), Group: group}); move == nil {
		t.tellNotDisjoint(b, d, lsp, before)
	} else if move.Reason != "" {
		b.Ask(d, placement.Request{
			ID: move.RequestID(), PLSPID: lsp.PLSPID, Name: lsp.Name, Reason: move.Reason, Detail: move.Detail, Message: update(lsp, move), Move: move,
		})
	}
}

// resized reports whether an RSVP LSP is to have another bandwidth than it was signalled
// with. An SR path signals none, so no update could change what its router reports.
func resized(lsp *lspstate.LSP) bool {
	p := lsp.Newest()
	if p == nil || lsp.Setup != pcep.SetupRSVP {
		return false
	}
	intended, asked := p.Intended.Bandwidth()
	actual, signalled := p.Actual.Bandwidth()
	return asked && signalled && intended != actual
}

// failed reports whether an RSVP LSP is down against its operator's will. A router
// signals a delegated LSP again only when it gets an update (RFC 8231 section 6.2).
func failed(lsp *lspstate.LSP) bool {
	p := lsp.Newest()
	return p != nil && lsp.Setup == pcep.SetupRSVP && p.AdminUp && p.State == pcep.OperDown
}
