package adminserver

import (
	"context"
	"errors"
	"net/http"

	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
)

func (h *handler) disjointPaths(r *http.Request) (any, error) {
	var asked admin.DisjointQuery
	if err := decode(r, "group", &asked); err != nil {
		return nil, err
	}
	diversity, ok := ted.ParseDiversity(asked.Type)
	switch {
	case !ok:
		return nil, fail(http.StatusBadRequest, "the type of disjointness is %q, not Link, Node, SRLG or NodeSRLG", asked.Type)
	case len(asked.Others) == 0 || len(asked.Others) >= te.MaxMembers:
		return nil, fail(http.StatusBadRequest, "a group has from 2 to %d paths", te.MaxMembers)
	}
	n, q, err := h.pathQuery(r)
	if err != nil {
		return nil, err
	}
	group := te.Group{Members: []te.Member{{Query: q, First: asked.ShortestFirst}}, Diversity: diversity, Strict: !asked.BestEffort}
	q.Waypoints = nil
	for _, ends := range asked.Others {
		var errFrom, errTo error
		q.From, errFrom = nodeOf(n.Graph, ends[0])
		q.To, errTo = nodeOf(n.Graph, ends[1])
		if err := errors.Join(errFrom, errTo); err != nil {
			return nil, err
		}
		group.Members = append(group.Members, te.Member{Query: q})
	}
	var placed []te.Placement
	if cancelled := h.instance.Search(r.Context(), func(ctx context.Context) { placed, err = n.Place(ctx, group) }); cancelled != nil {
		return nil, cancelled
	}
	paths := make([]admin.DisjointPath, len(placed))
	for i, p := range placed {
		if p.Err != nil {
			return nil, fail(http.StatusConflict, "%v", p.Err)
		}
		paths[i] = admin.DisjointPath{ComputedPath: computed(n, p.Path), Disjoint: p.Achieved.String()}
	}
	return map[string]any{"paths": paths}, err
}
