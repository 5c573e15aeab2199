package te

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"

	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// move is what a router does for one hop of a route: it follows the IGP to the
// nearest of some targets, or shares the traffic among some links, or nothing.
type move struct {
	targets []ted.NodeIndex
	links   []ted.LinkIndex
	// again means that the target reads the same hop: it is the owner of an End.X SID.
	again bool
	// protected and unprotected tell of the SID, if the hop is one.
	protected, unprotected bool
}

// resolve reads a hop at a node that was reached by a link, or by none. The move's links are appended to buffer.
func (n *Network) resolve(buffer []ted.LinkIndex, at ted.NodeIndex, via ted.LinkIndex, hop pcep.Hop) (move, error) {
	switch h := hop.Subobject.(type) {
	case pcep.SRHop:
		return n.bySID(buffer, at, h)
	case pcep.SRv6Hop:
		return n.bySRv6SID(buffer, at, h)
	case pcep.PrefixHop:
		return n.byAddress(buffer, at, via, h.Prefix.Addr(), hop.Loose)
	case pcep.UnnumberedHop:
		return n.byInterfaceID(buffer, at, via, h, hop.Loose)
	case pcep.LabelHop:
		return move{}, nil
	}
	return move{}, errors.New("a hop is of a kind that names nothing in the topology")
}

func (n *Network) bySID(buffer []ted.LinkIndex, at ted.NodeIndex, h pcep.SRHop) (move, error) {
	if label, ok := h.Label(); ok {
		m := n.byLabel(buffer, at, label)
		if len(m.links) > 0 {
			return m, nil
		}
		if owners := n.PrefixLabel(at, label); len(owners) > 0 {
			return move{targets: owners, protected: true}, nil
		}
		return m, fmt.Errorf("%s has no label %d", n.Nodes[at].Name, label)
	}
	// The index of an adjacency counts through a local block, which the TED does not have.
	if !h.NoSID && !h.NAI.Remote.IsValid() {
		if owners := n.PrefixIndex(h.SID); len(owners) > 0 {
			return move{targets: owners, protected: true}, nil
		}
	}
	if h.NAI.Type == pcep.NAIAbsent {
		return move{}, fmt.Errorf("no prefix has SID index %d", h.SID)
	}
	return n.byNAI(buffer, at, h.NAI)
}

// byLabel finds the links of an adjacency SID.
func (n *Network) byLabel(buffer []ted.LinkIndex, at ted.NodeIndex, label uint32) move {
	m := move{links: buffer}
	for _, l := range n.Out(at) {
		for _, sid := range n.Links[l].AdjacencySIDs {
			if sid.Label == label {
				m.links, m.protected, m.unprotected = append(m.links, l), sid.Protected, !sid.Protected
				break
			}
		}
	}
	return m
}

func (n *Network) byEndX(buffer []ted.LinkIndex, at ted.NodeIndex, address netip.Addr) move {
	m := move{links: buffer}
	for _, l := range n.Out(at) {
		for _, sid := range n.Links[l].EndXSIDs {
			if sid.SID == address {
				m.links, m.protected, m.unprotected = append(m.links, l), sid.Protected, !sid.Protected
				break
			}
		}
	}
	return m
}

// bySRv6SID routes towards a SID's owner, since an End.X SID too can be reached from anywhere.
func (n *Network) bySRv6SID(buffer []ted.LinkIndex, at ted.NodeIndex, h pcep.SRv6Hop) (move, error) {
	if !h.SID.IsValid() {
		return n.byNAI(buffer, at, h.NAI)
	}
	if m := n.byEndX(buffer, at, h.SID); len(m.links) > 0 {
		return m, nil
	}
	owners := n.sidOwners(h.SID)
	if len(owners) == 0 {
		return move{}, fmt.Errorf("no node has SID %v for algorithm 0", h.SID)
	}
	return move{targets: owners, protected: true, again: len(n.byEndX(buffer, owners[0], h.SID).links) > 0}, nil
}

func (n *Network) byNAI(buffer []ted.LinkIndex, at ted.NodeIndex, nai pcep.NAI) (move, error) {
	switch nai.Type {
	case pcep.NAIUnnumbered, pcep.NAILinkLocal:
		return n.byInterfaceID(buffer, at, none, pcep.UnnumberedHop{RouterID: nai.Remote, InterfaceID: nai.RemoteInterface}, false)
	case pcep.NAIIPv4Adjacency, pcep.NAIIPv6Adjacency:
		return n.byAddress(buffer, at, none, nai.Remote, false)
	}
	return n.byAddress(buffer, at, none, nai.Local, true)
}

// byAddress reads either end of one of the node's links, or any address of another node.
func (n *Network) byAddress(buffer []ted.LinkIndex, at ted.NodeIndex, via ted.LinkIndex, address netip.Addr, loose bool) (move, error) {
	// Routes often name both ends of a link, and the second must not lead back.
	if via != none && slices.Contains(n.Links[via].Remote, address) {
		return move{}, nil
	}
	own, owned := ted.LinkIndex(none), 0
	for _, l := range n.Out(at) {
		if slices.Contains(n.Links[l].Remote, address) {
			return move{links: append(buffer, l)}, nil
		} else if slices.Contains(n.Links[l].Local, address) {
			own, owned = l, owned+1
		}
	}
	// An interface on a LAN does not say which neighbour is next.
	if owned == 1 && address != n.Nodes[at].RouterID {
		return move{links: append(buffer, own)}, nil
	}
	return n.byNode(buffer, at, address, loose)
}

// byInterfaceID reads either end of an unnumbered link (RFC 3477 section 4).
func (n *Network) byInterfaceID(buffer []ted.LinkIndex, at ted.NodeIndex, via ted.LinkIndex, h pcep.UnnumberedHop, loose bool) (move, error) {
	node, ok := n.At(h.RouterID)
	if ok && node == at && via != none && n.Links[via].RemoteID == h.InterfaceID {
		return move{}, nil
	}
	identified := false
	for _, e := range n.out.of(at) {
		link := &n.Links[e.link]
		if ok && h.InterfaceID != 0 && (node == e.far && link.RemoteID == h.InterfaceID || node == at && link.LocalID == h.InterfaceID) {
			return move{links: append(buffer, e.link)}, nil
		}
		identified = identified || ok && node == e.far && link.RemoteID != 0
	}
	if identified && !loose && !slices.ContainsFunc(n.Out(node), func(l ted.LinkIndex) bool { return n.Links[l].LocalID == h.InterfaceID }) {
		return move{}, fmt.Errorf("%s has no interface %d", n.Nodes[node].Name, h.InterfaceID)
	}
	return n.byNode(buffer, at, h.RouterID, loose)
}

// byNode takes the cheapest link to a strict hop, which must be a neighbour (RFC 3209 section 4.3.3).
func (n *Network) byNode(buffer []ted.LinkIndex, at ted.NodeIndex, address netip.Addr, loose bool) (move, error) {
	node, ok := n.At(address)
	switch {
	case !ok:
		return move{}, fmt.Errorf("no node has address %v", address)
	case node == at:
		return move{}, nil
	case loose:
		return move{targets: []ted.NodeIndex{node}}, nil
	}
	best := ted.LinkIndex(none)
	for _, e := range n.out.of(at) {
		if e.far == node && (best == none || e.weight[igp] < n.arcs[best].weight[igp]) {
			best = e.link
		}
	}
	if best == none {
		return move{}, fmt.Errorf("strict hop %s is no neighbour of %s", n.Nodes[node].Name, n.Nodes[at].Name)
	}
	return move{links: append(buffer, best)}, nil
}
