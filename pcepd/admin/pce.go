package admin

import (
	"context"
	"net/http"
	"time"
)

// PCE is what the cluster has committed about its state-sync session with another PCE.
type PCE struct {
	// ID is the other PCE's SPEAKER-ENTITY-ID, escaped where needed. Name is that of its PCEPeer.
	ID      string       `json:"id"`
	Name    string       `json:"name"`
	Address string       `json:"address"`
	Session SessionState `json:"session"`
	// Since is when the session last came up or was seen to end.
	Since time.Time `json:"since,omitzero"`
	// Instance has the session, dials for it, or was the last to.
	Instance string `json:"instance,omitempty"`
	TLS      bool   `json:"tls,omitempty"`
	// Sync, Routers, LSPCount and LastSync are of what this cluster has received.
	Sync     SyncState `json:"sync"`
	Routers  int       `json:"routers"`
	LSPCount int       `json:"lspCount"`
	LastSync *Sync     `json:"lastSync,omitempty"`
	// LastSent is the latest synchronization in the other direction. It has no drift.
	LastSent *Sync `json:"lastSent,omitempty"`
	// Priority is the other PCE's. While the session is up, LocalPriority is the one that it gives this cluster.
	Priority      int32  `json:"priority"`
	LocalPriority *int32 `json:"localPriority,omitempty"`
	// Computes means that the other PCE has the higher priority, and computes disjoint groups for both.
	Computes  bool       `json:"computes,omitempty"`
	LastError *PeerError `json:"lastError,omitempty"`
}

// PCEs returns the declared PCEs, by ID.
func (c *Client) PCEs(ctx context.Context) ([]PCE, error) {
	var answer struct{ PCEs []PCE }
	err := c.do(ctx, http.MethodGet, "/v1/pces", nil, &answer)
	return answer.PCEs, err
}
