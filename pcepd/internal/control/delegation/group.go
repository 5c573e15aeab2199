package delegation

import (
	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/disjoint"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/placement"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// cannotJoin is the ID of the PCErr that says that an LSP has no disjoint path.
const cannotJoin = "cannot join"

// update returns the PCUpd for a move, with the status of the LSP's disjoint association.
func update(lsp *lspstate.LSP, move *placement.Move) pcep.Message {
	m := lsp.Update(0, move.ERO)
	for i, o := range m.Objects {
		if a, ok := o.Body.(*pcep.Association); ok {
			m.Objects[i].Body = disjoint.WithStatus(a, move.Status)
		}
	}
	return m
}

// refuse returns a delegation. An error in its association is told as well (RFC 8697 section 6.4).
func (t Task) refuse(b *placement.Batch, d *placement.Decision, lsp *lspstate.LSP, fault *pcep.Error) {
	t.returnDelegation(b, d, lsp, fault.Cause)
	if d.Step != nil && (fault.Code.Type() == pcep.ErrCannotJoin.Type() || fault.Code == pcep.ErrDisjointnessMissing || fault.Code == pcep.ErrIncompatibleObjective) {
		d.Step.Error = &pcep.Error{Code: fault.Code, LSP: &pcep.LSP{PLSPID: lsp.PLSPID}, Cause: fault.Cause}
	}
}

// tellNotDisjoint answers the router's own report of an LSP for which a strict group
// has no path (RFC 8800 section 5.6). The PCE keeps the delegation. Before is the update that was outstanding.
func (t Task) tellNotDisjoint(b *placement.Batch, d *placement.Decision, lsp *lspstate.LSP, before placement.Update) {
	if newest := lsp.Newest(); d.Reason != admin.Reason(te.NotDisjoint.String()) || newest.SRPID != 0 || len(newest.ERO) > 0 {
		return
	}
	state, reason, message := d.State, d.Reason, d.Message
	if before.Request == cannotJoin {
		d.Update = before
	}
	if before.Request != cannotJoin || before.AskedOn != placement.Fingerprint(t.Tunnel) {
		b.Ask(d, placement.Request{ID: cannotJoin, PLSPID: lsp.PLSPID, Name: lsp.Name, Reason: reason, Detail: message})
	}
	if d.Explain(state, reason, message); d.Step != nil {
		d.Step.Error = &pcep.Error{Code: pcep.ErrCannotJoin, LSP: &pcep.LSP{PLSPID: lsp.PLSPID}, Cause: message}
	}
}
