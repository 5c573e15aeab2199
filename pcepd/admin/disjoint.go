package admin

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
)

// DisjointQuery adds paths to a PathQuery. All have its constraints, but only the first has its waypoints.
type DisjointQuery struct {
	// Type is Link, Node, SRLG or NodeSRLG.
	Type string `json:"type"`
	// Others has the two ends of each further path.
	Others [][2]string `json:"others"`
	// BestEffort lets paths share where they must.
	BestEffort bool `json:"bestEffort,omitempty"`
	// ShortestFirst makes the first path as short as if it were alone.
	ShortestFirst bool `json:"shortestFirst,omitempty"`
}

// DisjointPath is one path of a group.
type DisjointPath struct {
	ComputedPath
	// Disjoint is the type that it has achieved, or None.
	Disjoint string `json:"disjoint"`
}

// DisjointPaths computes a group, and books nothing. If some member has no path, the Error has status 409 and the reason.
func (c *Client) DisjointPaths(ctx context.Context, q PathQuery, d DisjointQuery) ([]DisjointPath, error) {
	query, errQuery := q.values()
	group, errGroup := json.Marshal(d)
	if err := errors.Join(errQuery, errGroup); err != nil {
		return nil, err
	}
	query.Set("group", string(group))
	var answer struct{ Paths []DisjointPath }
	err := c.do(ctx, http.MethodGet, "/v1/disjoint-paths", query, &answer)
	return answer.Paths, err
}
