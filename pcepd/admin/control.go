package admin

import (
	"context"
	"encoding/json"
	"net/http"
	"net/url"
	"strconv"

	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// IntentPhase says why an intent's reported path is, or is not, the wanted one.
type IntentPhase string

// The phases.
const (
	// Installed means that the router reports the wanted path.
	Installed IntentPhase = "Installed"
	// Installing means that the PCE has asked, or is about to, and waits.
	Installing IntentPhase = "Installing"
	// LSPDown means that the router has the wanted path, and reports the LSP as down.
	LSPDown IntentPhase = "Down"
	// NoPath means that nothing keeps to the constraints. An LSP that exists stays as it is.
	NoPath IntentPhase = "NoPath"
	// Rejected means that the router refused, did not answer, or cannot do what is asked.
	Rejected IntentPhase = "Rejected"
	// UnknownHeadEnd means that the topology has no node of the head end's name.
	UnknownHeadEnd IntentPhase = "UnknownHeadEnd"
	// NoHeadEnd means that the head end's router has not been in sync since the intent was made.
	NoHeadEnd IntentPhase = "NoHeadEnd"
	// Deleting and Deleted are for an intent that is being deleted.
	Deleting IntentPhase = "Deleting"
	Deleted  IntentPhase = "Deleted"
)

// Intent is what the head end's instance has last committed about an LSPIntent.
// Until it has done so, Phase and Message say what the intent waits for.
type Intent struct {
	Name       string      `json:"name"`
	Generation int64       `json:"generation,omitempty"`
	Peer       string      `json:"peer"`
	Phase      IntentPhase `json:"phase"`
	Message    string      `json:"message,omitempty"`
	LSPName    string      `json:"lspName"`
	// PLSPID and State are empty while the router has no such LSP.
	PLSPID       uint32   `json:"plspID,omitempty"`
	State        string   `json:"state,omitempty"`
	Nodes        []string `json:"nodes,omitempty"`
	WantedPath   []string `json:"wantedPath,omitempty"`
	ReportedPath []string `json:"reportedPath,omitempty"`
	// HeadEndAway means that the head end has no session, so that the rest is the last known state.
	HeadEndAway bool `json:"headEndAway,omitempty"`
	// Control is nil if an earlier release wrote the record.
	Control *Control `json:"control,omitempty"`
}

// Network is the topology in force, and its load.
type Network struct {
	topology.Topology
	// Booked is the bit/s on each link: from A to B, and from B to A.
	Booked [][2]uint64 `json:"booked"`
	// LSPLinks indexes the links that the LSP asked about takes.
	LSPLinks []int `json:"lspLinks,omitempty"`
}

// PathQuery asks what path an LSP would get.
type PathQuery struct {
	// From and To are the names or addresses of nodes.
	From, To string
	// SetupType is SR, the default, SRv6 or RSVP.
	SetupType string
	// MSD bounds the SID list, unless it is 0.
	MSD         int
	Constraints topology.Constraints
}

func (q *PathQuery) values() (url.Values, error) {
	constraints, err := json.Marshal(q.Constraints)
	return url.Values{"from": {q.From}, "to": {q.To}, "setupType": {q.SetupType}, "msd": {strconv.Itoa(q.MSD)}, "constraints": {string(constraints)}}, err
}

// ComputedPath is the answer to a PathQuery.
type ComputedPath struct {
	Nodes []string `json:"nodes"`
	// Hops is what a router would be sent: labels, SRv6 SIDs or addresses.
	Hops  []string       `json:"hops"`
	Costs topology.Costs `json:"costs"`
	// Links has every link of the equal-cost routes. Nodes is one of those routes.
	Links []LinkShare `json:"links,omitempty"`
}

// Label is an entry of a PCC's label database.
type Label struct {
	// Kind is Node, Adjacency or LSP.
	Kind string `json:"kind"`
	// FEC is the node, the adjacency's two addresses, or the LSP.
	FEC string `json:"fec"`
	// In is 0 at an LSP's head end, and Out at its tail end.
	In      uint32 `json:"in,omitempty"`
	Out     uint32 `json:"out,omitempty"`
	NextHop string `json:"nextHop,omitempty"`
}

// LabelStatus is what a PCC has been sent of its label database.
type LabelStatus struct {
	Count int `json:"count"`
	// DBVersion is in decimal.
	DBVersion string `json:"dbVersion"`
	// LastSync counts label updates as its reports.
	LastSync *Sync `json:"lastSync,omitempty"`
}

// Intents returns the state of every intent, by name.
func (c *Client) Intents(ctx context.Context) ([]Intent, error) {
	var answer struct{ Intents []Intent }
	err := c.do(ctx, http.MethodGet, "/v1/intents", nil, &answer)
	return answer.Intents, err
}

// Network returns the topology. Unless peer is empty, it also traces one of that PCC's LSPs.
func (c *Client) Network(ctx context.Context, peer string, plspID uint32) (Network, error) {
	var answer Network
	err := c.do(ctx, http.MethodGet, "/v1/topology", url.Values{"peer": {peer}, "plspID": {strconv.Itoa(int(plspID))}}, &answer)
	return answer, err
}

// Path computes a path, and books nothing. If there is none, the Error has status 409 and the reason.
func (c *Client) Path(ctx context.Context, q PathQuery) (ComputedPath, error) {
	var answer ComputedPath
	query, err := q.values()
	if err != nil {
		return answer, err
	}
	err = c.do(ctx, http.MethodGet, "/v1/path", query, &answer)
	return answer, err
}

// Labels returns a PCC's label database.
func (c *Client) Labels(ctx context.Context, peer string) ([]Label, error) {
	var answer struct{ Labels []Label }
	err := c.do(ctx, http.MethodGet, "/v1/labels", url.Values{"peer": {peer}}, &answer)
	return answer.Labels, err
}
