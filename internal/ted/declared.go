package ted

import (
	"hash/fnv"
	"net/netip"
	"strconv"
	"time"

	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// Declared validates and indexes a topology, which must not change afterwards.
// Link i becomes Links[2i], from A to B, and Links[2i+1]. An error is a *Problem.
func Declared(t *topology.Topology) (*Graph, error) {
	if err := validate(t); err != nil {
		return nil, err
	}
	nodes := make([]Node, len(t.Nodes))
	for i := range t.Nodes {
		nodes[i] = DeclaredNode(&t.Nodes[i])
	}
	links := make([]Link, 0, 2*len(t.Links))
	parallel := map[[2]string]int{}
	for i := range t.Links {
		link := &t.Links[i]
		ends := [2]string{min(link.A, link.B), max(link.A, link.B)}
		forward, reverse := DeclaredLink(link, parallel[ends])
		links = append(links, forward, reverse)
		parallel[ends]++
	}
	g := NewGraph(0, nodes, links)
	g.exported = t
	return g, nil
}

func hash(text string) uint64 {
	h := fnv.New64a()
	_, _ = h.Write([]byte(text))
	return h.Sum64()
}

// DeclaredNode converts a node without validating it.
func DeclaredNode(n *topology.Node) Node {
	node := Node{
		ID: NodeID(hash(n.Name)), Name: n.Name, RouterID: n.RouterID, Overload: n.Overload, Stale: n.Stale,
		Peer: n.Peer, LabelRange: n.LabelRange, Position: n.Position,
	}
	d := orZero(n.Details)
	node.Addresses, node.SRGB, node.EndSIDs, node.MSD, node.SRv6MSD = d.Addresses, d.SRGB, d.EndSIDs, d.MSD, d.SRv6MSD
	node.Locators = d.Locators
	if n.NodeSID != 0 {
		sid := PrefixSID{Prefix: netip.PrefixFrom(n.RouterID, n.RouterID.BitLen()), Value: n.NodeSID, IsLabel: true}
		if index, ok := indexOf(d.SRGB, n.NodeSID); ok {
			sid.Value, sid.IsLabel = index, false
		}
		node.PrefixSIDs = []PrefixSID{sid}
	}
	node.PrefixSIDs = append(node.PrefixSIDs, d.PrefixSIDs...)
	return node
}

// DeclaredLink converts a link without validating it. Its IDs depend on its
// ends' names, and on how many links between them come before it.
func DeclaredLink(l *topology.Link, parallel int) (forward, reverse Link) {
	values, reverseValues := l.Directions()
	forward = declaredDirection(l.A, l.B, parallel, values, l.AAddress, l.ASID, orZero(l.ADetails))
	reverse = declaredDirection(l.B, l.A, parallel, reverseValues, l.BAddress, l.BSID, orZero(l.BDetails))
	forward.Reverse, forward.Remote, forward.RemoteID, forward.Stale = reverse.ID, reverse.Local, reverse.LocalID, l.Stale
	reverse.Reverse, reverse.Remote, reverse.RemoteID, reverse.Stale = forward.ID, forward.Local, forward.LocalID, l.Stale
	return forward, reverse
}

func declaredDirection(from, to string, parallel int, v topology.Direction, address netip.Addr, sid uint32, d topology.InterfaceDetails) Link {
	link := Link{
		ID:   LinkID(hash(from + "\x00" + to + "\x00" + strconv.Itoa(parallel))),
		From: NodeID(hash(from)), To: NodeID(hash(to)), LocalID: d.ID, EndXSIDs: d.EndXSIDs,
		IGPMetric: v.IGPMetric, TEMetric: v.TEMetric, Bandwidth: v.Bandwidth, Affinities: v.Affinities, SRLGs: v.SRLGs,
		// PCEP and the IGPs count delay in microseconds.
		Delay: (v.Delay + time.Microsecond - 1).Truncate(time.Microsecond),
	}
	if address.IsValid() {
		link.Local = []netip.Addr{address}
	}
	link.Local = append(link.Local, d.Addresses...)
	if sid != 0 {
		link.AdjacencySIDs = []AdjacencySID{{Label: sid}}
	}
	if d.ProtectedSID != 0 {
		link.AdjacencySIDs = append(link.AdjacencySIDs, AdjacencySID{Label: d.ProtectedSID, Protected: true})
	}
	return link
}

func orZero[T any](p *T) (value T) {
	if p != nil {
		value = *p
	}
	return value
}
