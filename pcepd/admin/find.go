package admin

import (
	"context"
	"net/http"
	"net/url"
	"strconv"

	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// FindQuery selects LSPs of any router. Every field is optional, and all that are given must match.
type FindQuery struct {
	// LSPQuery's After is a FoundLSPs.Next.
	LSPQuery
	// Node is a node that the LSP begins at, passes or ends at, by any of its equal-cost routes.
	Node string
	// Link is two nodes with a comma between, for the links between them in either direction.
	// Or it is the address of an interface, which tells parallel links apart.
	Link string
	// EndPoint is the node or address that the LSP begins or ends at.
	EndPoint string
	Color    *uint32
}

// FoundLSP is an LSP and its router.
type FoundLSP struct {
	LSP
	Peer string `json:"peer"`
}

// FoundLSPs is a run of LSPs, by router and PLSP-ID.
type FoundLSPs struct {
	LSPs []FoundLSP `json:"lsps"`
	// Next is the next page's After, or empty on the last page. A page that has
	// a Next may be short or empty, since one call searches only for a few seconds.
	Next string `json:"next,omitempty"`
}

// LSPDetail is an LSP with what its reports mean on the topology.
type LSPDetail struct {
	FoundLSP
	// Intent is the LSPIntent that the LSP was made for. Constraints are then that intent's.
	Intent      string               `json:"intent,omitempty"`
	Constraints topology.Constraints `json:"constraints"`
	// MSD is the LSP's own bound on its SIDs, or 0.
	MSD int `json:"msd,omitempty"`
	// Include and Exclude are the router's IRO and XRO.
	Include []string `json:"include,omitempty"`
	Exclude []string `json:"exclude,omitempty"`
	// Links has every link of the equal-cost routes, and Costs is the worst route's.
	Links []LinkShare    `json:"links,omitempty"`
	Costs topology.Costs `json:"costs"`
	// Lost says why the route could not be followed to its end. Links then has what came before.
	Lost string `json:"lost,omitempty"`
}

// LinkShare is the part of a route's traffic that one direction of a link carries.
type LinkShare struct {
	// Link indexes Network.Links.
	Link     int     `json:"link"`
	From     string  `json:"from"`
	To       string  `json:"to"`
	Fraction float64 `json:"fraction"`
}

// Router says which PCCPeer and which node a PCC is.
type Router struct {
	// ID is that of a Peer. It is empty for a PCCPeer that no known PCC matches.
	ID      string `json:"id,omitempty"`
	PCCPeer string `json:"pccPeer,omitempty"`
	Node    string `json:"node,omitempty"`
	// DeclaredAs is the identifier and addresses that such a PCCPeer waits for.
	DeclaredAs string `json:"declaredAs,omitempty"`
}

// Find returns one page of the LSPs that match.
func (c *Client) Find(ctx context.Context, q FindQuery) (FoundLSPs, error) {
	query := q.values()
	query.Set("node", q.Node)
	query.Set("link", q.Link)
	query.Set("endPoint", q.EndPoint)
	if q.Color != nil {
		query.Set("color", strconv.FormatUint(uint64(*q.Color), 10))
	}
	var page FoundLSPs
	err := c.do(ctx, http.MethodGet, "/v1/find", query, &page)
	return page, err
}

// LSP returns all about one LSP.
func (c *Client) LSP(ctx context.Context, peer string, plspID uint32) (LSPDetail, error) {
	var answer LSPDetail
	err := c.do(ctx, http.MethodGet, "/v1/lsp", url.Values{"peer": {peer}, "plspID": {strconv.Itoa(int(plspID))}}, &answer)
	return answer, err
}

// Routers returns every known PCC, and then every PCCPeer that has none.
func (c *Client) Routers(ctx context.Context) ([]Router, error) {
	var answer struct{ Routers []Router }
	err := c.do(ctx, http.MethodGet, "/v1/routers", nil, &answer)
	return answer.Routers, err
}
