package placement

import (
	"context"

	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/disjoint"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
)

// queryInGroup serves for the path that the LSP is on, and for a new one.
func (p *placing) queryInGroup() te.Query {
	q := p.Query
	if !p.Resize {
		q.Booked = disjoint.Booked(p.Load, p.booking.Held)
	}
	return q
}

// searchInGroup returns the LSP's part of its group's placement.
func (p *placing) searchInGroup(ctx context.Context) (te.Path, error) {
	q := p.queryInGroup()
	var err error
	if p.placed, err = p.Group.Place(ctx, p.n, p.Load, p.Group.Self(q, p.current.ERO)); err != nil {
		return te.Path{}, err
	}
	if p.placed.Kept {
		return te.Path{Route: p.current.Route, ERO: p.current.ERO, Starved: p.placed.Starved}, nil
	}
	return p.placed.Path, p.placed.Err
}

// groupReason returns why a member must leave a path that is in order by itself, or no reason.
func (p *placing) groupReason() (admin.Reason, string) {
	if p.placed.Kept {
		return "", ""
	}
	return admin.ReasonDisjointness, "the best paths for " + p.Group.Name + " had the LSP elsewhere"
}

// mustWait reports whether a member may not move yet. After one move in a batch the
// load has that move and the registry does not, so the next would be placed on neither.
func (p *placing) mustWait() bool {
	return p.Group != nil && !p.AtOnce && (p.placed.Wait || p.Load != nil && p.movedGroups[p.Group.Name])
}
