package admin

import (
	"context"
	"net/http"
	"time"
)

// FeedState is the state of a BGP-LS feed.
type FeedState string

// The states.
const (
	// FeedDown means that there is no session, and that nothing of the feed is in use.
	FeedDown FeedState = "Down"
	// FeedSyncing means that there is a session, whose dump has not ended.
	FeedSyncing FeedState = "Syncing"
	// FeedUp means that the feed keeps the topology current.
	FeedUp FeedState = "Up"
	// FeedStale means that the session is lost, and what it announced is still in use.
	FeedStale FeedState = "Stale"
)

// Feed is a declared BGP-LS speaker.
type Feed struct {
	Name    string    `json:"name"`
	Address string    `json:"address"`
	ASN     uint32    `json:"asn"`
	State   FeedState `json:"state"`
	// Instance has the session.
	Instance string `json:"instance,omitempty"`
	// RouterID is the speaker's BGP Identifier.
	RouterID string `json:"routerID,omitempty"`
	// Since is when the latest session began or ended.
	Since time.Time `json:"since,omitzero"`
	// Error is why the last session ended, or why the next cannot begin.
	Error string `json:"error,omitempty"`

	// Nodes, Links and Prefixes count NLRIs. Each direction of a link is one, and SRv6 SIDs count as prefixes.
	Nodes    int `json:"nodes"`
	Links    int `json:"links"`
	Prefixes int `json:"prefixes"`
	// Damped counts the link NLRIs that are held back because they flap.
	Damped int `json:"damped,omitempty"`
	// Malformed counts the attributes, TLVs and NLRIs that the latest session dropped.
	Malformed int `json:"malformed,omitempty"`
}

// Feeds returns every declared feed, by name.
func (c *Client) Feeds(ctx context.Context) ([]Feed, error) {
	var answer struct{ Feeds []Feed }
	err := c.do(ctx, http.MethodGet, "/v1/feeds", nil, &answer)
	return answer.Feeds, err
}
