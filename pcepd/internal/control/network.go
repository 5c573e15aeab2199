// Package control makes the PCE active, for one PCC: it answers requests, steers
// delegated LSPs, makes intents' LSPs, and keeps the router's labels.
//
// It is pure, like package peer, which drives it. There is no leader: each PCC's
// owner decides for that PCC, and publishes a plan that the others follow in a
// Ledger. Whatever it decides is committed before it is sent.
package control

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"net/netip"
	"reflect"
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/te"
)

// settleTime is how long after a change of topology no bandwidth is given away,
// so that every instance can first publish its load on the new one.
const settleTime = time.Second

// Network is the topology and the intents of one configuration. It never changes.
type Network struct {
	// Graph is nil without a topology.
	Graph   *te.Graph
	settled time.Time

	byPeer map[string]te.Node
	// declared has the name of every PCCPeer.
	declared map[string]bool
	// intents is by LSP name, and headed lists those names by head end.
	intents map[string]*settings.Intent
	headed  map[string][]string
}

// NewNetwork indexes a configuration of the cluster named scope. It keeps the
// graph of previous, which may be nil, if the topology is the same or invalid.
func NewNetwork(cfg *settings.Config, scope string, previous *Network, now time.Time) (n *Network, err error) {
	n = &Network{byPeer: map[string]te.Node{}, declared: map[string]bool{}, intents: map[string]*settings.Intent{}, headed: map[string][]string{}}
	if previous != nil && cfg.Topology != nil {
		n.Graph, n.settled = previous.Graph, previous.settled
	}
	if cfg.Topology != nil && (n.Graph == nil || !reflect.DeepEqual(n.Graph.Topology, cfg.Topology)) {
		var graph *te.Graph
		if graph, err = te.New(cfg.Topology); err == nil {
			n.Graph = graph
		}
		if previous != nil {
			n.settled = now.Add(settleTime)
		}
	}
	if n.Graph != nil {
		for i, node := range n.Graph.Nodes {
			n.byPeer[cmp.Or(node.Peer, node.Name)] = te.Node(i)
		}
	}
	for _, peer := range cfg.Peers {
		n.declared[peer.Name] = true
	}
	for i := range cfg.Intents {
		intent := &cfg.Intents[i]
		name := lspName(scope, intent)
		n.intents[name], n.headed[intent.From] = intent, append(n.headed[intent.From], name)
	}
	return n, err
}

// lspName is how an LSP is known for ours even after etcd was wiped: no other
// cluster, and no engineer, picks it. It covers all that a PCUpd cannot change,
// and fits in FRR's 63 bytes.
func lspName(scope string, i *settings.Intent) string {
	hash := sha256.Sum256(fmt.Appendf(nil, "%q %q %q %q %d %d", scope, i.Name, i.From, i.To, i.SetupType, i.Color))
	return fmt.Sprintf("%.48s-%x", i.Name, hash[:4])
}

// Router is a PCC, as far as that says which node it is.
type Router struct {
	ID      string
	Address netip.Addr
	// Declared is nil for a PCC that no PCCPeer declares.
	Declared *settings.Peer
}

// NodeOf returns a PCC's node: the one that names its PCCPeer. A node whose peer
// is not declared goes to the PCC with that ID, or from its router ID.
func (n *Network) NodeOf(r Router) (te.Node, bool) {
	if n.Graph == nil {
		return 0, false
	}
	if d := r.Declared; d != nil {
		// A PCCPeer of a whole prefix may be many routers, so the address must be the node's.
		single := d.SpeakerEntityID != "" || !slices.ContainsFunc(d.Addresses, func(p netip.Prefix) bool { return !p.IsSingleIP() })
		at, known := n.Graph.At(r.Address)
		if node, ok := n.byPeer[d.Name]; ok && (single || known && at == node) {
			return node, true
		}
	}
	node, ok := n.byPeer[r.ID]
	if !ok {
		node, ok = n.Graph.At(r.Address)
	}
	return node, ok && !n.declared[cmp.Or(n.Graph.Nodes[node].Peer, n.Graph.Nodes[node].Name)]
}
