// Package network is what control knows of the world outside one session: the
// TED, the intents, and which node each PCC is.
package network

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"fmt"
	"net/netip"
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Network is one TED and one configuration, indexed. It never changes.
type Network struct {
	// TED is nil without a topology.
	TED      *TED
	Settings *settings.Admission
	// LegacyInstances means that instances run which know link load only from store.Plan.Load.
	LegacyInstances bool

	// declared has the name of every PCCPeer.
	declared map[string]bool
	// intents is by LSP name, and headed lists those names by head end.
	intents map[string]*settings.Intent
	headed  map[string][]string
	// grouped lists them by disjoint group.
	grouped map[string][]string
}

// New indexes a configuration of the cluster named scope. It has no TED.
func New(cfg *settings.Admission, scope string) *Network {
	n := &Network{Settings: cfg, declared: map[string]bool{}, intents: map[string]*settings.Intent{}, headed: map[string][]string{}}
	n.grouped = map[string][]string{}
	for _, peer := range cfg.Peers {
		n.declared[peer.Name] = true
	}
	for i := range cfg.Intents {
		intent := &cfg.Intents[i]
		name := lspName(scope, intent)
		n.intents[name], n.headed[intent.From] = intent, append(n.headed[intent.From], name)
		if d := intent.Disjoint; d != nil {
			n.grouped[d.Group] = append(n.grouped[d.Group], name)
		}
	}
	return n
}

// lspName is how an LSP is known for ours even after etcd was wiped: no other
// cluster, and no engineer, picks it. It covers all that a PCUpd cannot change,
// and fits in FRR's 63 bytes.
func lspName(scope string, i *settings.Intent) string {
	hash := sha256.Sum256(fmt.Appendf(nil, "%q %q %q %q %d %d", scope, i.Name, i.From, i.To, i.SetupType, i.Color))
	return fmt.Sprintf("%.48s-%x", i.Name, hash[:4])
}

// Intent returns the intent whose LSP has a name, or nil.
func (n *Network) Intent(lspName string) *settings.Intent { return n.intents[lspName] }

// IntentsFrom returns the LSP names of the intents that begin at a node.
func (n *Network) IntentsFrom(node string) []string { return n.headed[node] }

// IntentsInGroup returns the LSP names of the intents of a disjoint group, in the order of the intents' names.
func (n *Network) IntentsInGroup(group string) []string { return n.grouped[group] }

// MayBeIntent reports whether an LSP's name has the form that lspName gives.
func MayBeIntent(name []byte) bool {
	const suffix = len("-0123abcd")
	return len(name) > suffix && string(bytes.TrimRight(name[len(name)-suffix:], "0123456789abcdef")) == "-"
}

// Paths returns the network to search, or nil without a topology.
func (n *Network) Paths() *te.Network {
	if n.TED == nil {
		return nil
	}
	return n.TED.Network
}

// Query returns the search for the constraints of a report or a request.
func Query(from, to ted.NodeIndex, setup pcep.SetupType, c *lspstate.Constraints) te.Query {
	return te.Query{From: from, To: to, Setup: setup, MSD: c.MSD, Constraints: c.Constraints, XRO: c.XRO, IRO: c.IRO}
}

// nodeOf returns the node of the PCC with an ID and an address, or ted.None: the
// node that names its PCCPeer. A node whose peer is not declared goes to the PCC
// with that ID, or from one of its addresses.
func (n *Network) nodeOf(id string, address netip.Addr) ted.NodeIndex {
	if n.TED == nil {
		return ted.None
	}
	at, known := n.TED.At(address)
	if d, _ := n.Settings.Match(id, address); d != nil {
		// A PCCPeer of a whole prefix may be many routers, so the address must be the node's.
		single := d.SpeakerEntityID != "" || !slices.ContainsFunc(d.Addresses, func(p netip.Prefix) bool { return !p.IsSingleIP() })
		if node, ok := n.TED.byPeer[d.Name]; ok && (single || known && at == node) {
			return node
		}
	}
	node, ok := n.TED.byPeer[id]
	if !ok {
		node, ok = at, known
	}
	if !ok || n.declared[peerOf(&n.TED.Nodes[node])] {
		return ted.None
	}
	return node
}

func peerOf(node *ted.Node) string { return cmp.Or(node.Peer, node.Name) }
