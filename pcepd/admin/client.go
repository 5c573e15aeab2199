package admin

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"time"
)

// Error is an answer other than success.
type Error struct {
	Status int    `json:"-"`
	Cause  string `json:"error"`
}

func (e *Error) Error() string { return fmt.Sprintf("%s (HTTP %d)", e.Cause, e.Status) }

// Client calls one instance, which answers for its whole cluster.
type Client struct {
	// URL is the API's root, such as http://127.0.0.1:8189.
	URL   string
	Token string
	// HTTP defaults to a client that waits for 30 s.
	HTTP *http.Client
}

var defaultHTTP = &http.Client{Timeout: 30 * time.Second}

// maxAnswer bounds the body of an answer.
const maxAnswer = 1 << 30

// Peers returns every PCC that the cluster remembers, by ID.
func (c *Client) Peers(ctx context.Context) ([]Peer, error) {
	var answer struct{ Peers []Peer }
	err := c.do(ctx, http.MethodGet, "/v1/peers", nil, &answer)
	return answer.Peers, err
}

// Instances returns the running instances, by name.
func (c *Client) Instances(ctx context.Context) ([]Instance, error) {
	var answer struct{ Instances []Instance }
	err := c.do(ctx, http.MethodGet, "/v1/instances", nil, &answer)
	return answer.Instances, err
}

func (q *LSPQuery) values() url.Values {
	query := url.Values{
		"peer": {q.Peer}, "after": {q.After},
		"name": {q.Name}, "state": {q.State}, "setupType": {q.SetupType}, "destination": {q.Destination},
	}
	if q.Limit != 0 {
		query.Set("limit", strconv.Itoa(q.Limit))
	}
	if q.Delegated != nil {
		query.Set("delegated", strconv.FormatBool(*q.Delegated))
	}
	return query
}

// LSPPage returns one page of a PCC's LSPs.
func (c *Client) LSPPage(ctx context.Context, q LSPQuery) (LSPPage, error) {
	var page LSPPage
	err := c.do(ctx, http.MethodGet, "/v1/lsps", q.values(), &page)
	return page, err
}

// LSPs returns all of a PCC's LSPs. Changes between two pages show in the later one.
func (c *Client) LSPs(ctx context.Context, peer string) ([]LSP, error) {
	var lsps []LSP
	for q := (LSPQuery{Peer: peer}); ; {
		page, err := c.LSPPage(ctx, q)
		if lsps = append(lsps, page.LSPs...); err != nil || page.Next == "" {
			return lsps, err
		}
		q.After = page.Next
	}
}

// Resync has a PCC report one LSP again, or with 0 all of them.
func (c *Client) Resync(ctx context.Context, peer string, plspID uint32) error {
	query := url.Values{"peer": {peer}}
	if plspID != 0 {
		query.Set("plspID", strconv.FormatUint(uint64(plspID), 10))
	}
	return c.do(ctx, http.MethodPost, "/v1/resync", query, nil)
}

// Reset closes a PCC's session. Its LSPs stay.
func (c *Client) Reset(ctx context.Context, peer string) error {
	return c.do(ctx, http.MethodPost, "/v1/reset", url.Values{"peer": {peer}}, nil)
}

func (c *Client) do(ctx context.Context, method, path string, query url.Values, answer any) error {
	for name := range query {
		if query.Get(name) == "" {
			query.Del(name)
		}
	}
	request, err := http.NewRequestWithContext(ctx, method, c.URL+path, http.NoBody)
	if err != nil {
		return err
	}
	request.URL.RawQuery = query.Encode()
	if c.Token != "" {
		request.Header.Set("Authorization", "Bearer "+c.Token)
	}
	response, err := cmp.Or(c.HTTP, defaultHTTP).Do(request)
	if err != nil {
		return err
	}
	defer func() { _ = response.Body.Close() }()
	body := json.NewDecoder(io.LimitReader(response.Body, maxAnswer))
	if response.StatusCode/100 != 2 {
		failure := &Error{Status: response.StatusCode, Cause: http.StatusText(response.StatusCode)}
		_ = body.Decode(failure)
		return failure
	}
	if answer == nil {
		return nil
	}
	if err := body.Decode(answer); err != nil {
		return fmt.Errorf("the answer to %s: %w", path, err)
	}
	return nil
}
