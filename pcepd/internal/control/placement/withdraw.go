package placement

import (
	"errors"

	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// withdrawal returns the move to an empty ERO, for an LSP that cannot stay for some
// reason and has no other path. It is nil if the LSP is to be left alone. Awaited
// means that the current path is only promised.
func (p *placing) withdrawal(none *te.NoPath, reason admin.Reason, awaited bool) *Move {
	newest := p.LSP.Newest()
	switch {
	case none == nil || newest == nil || p.Query.Setup == pcep.SetupPCECC:
		return nil
	case p.n.Stale() || none.Obstacle == te.TooHard || reason == admin.ReasonMaintenance:
		// The path may well work.
		return nil
	case none.Obstacle == te.NotDisjoint && p.Group != nil && p.Group.AnyAway():
		// The other member may make room as soon as its router is back from a failover.
		return nil
	case !p.Router.Settings.WithdrawOnNoPath && none.Obstacle != te.NotDisjoint: // RFC 8800 section 5.6
		return nil
	case awaited && len(p.current.ERO) == 0:
		return &Move{}
	case !awaited && len(newest.ERO) == 0:
		return nil
	}
	move := p.prepare(Move{Reason: admin.ReasonWithdrawn, Detail: none.Error()})
	if move.booking != nil && !p.Load.Admits(move.booking) {
		return nil
	}
	return move
}

// noPath explains an LSP that has no path to go to, and returns its withdrawal or nil.
func (p *placing) noPath(d *Decision, err error, reason admin.Reason, awaited bool) *Move {
	none, _ := errors.AsType[*te.NoPath](err)
	d.Unplaced = true
	move := p.withdrawal(none, reason, awaited)
	if move == nil {
		d.Leave(p.Now, admin.StateNoPath, obstacleOf(none), err.Error())
	} else {
		d.Explain(admin.StateUpdating, admin.ReasonWithdrawn, err.Error())
	}
	return move
}
