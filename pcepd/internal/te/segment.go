package te

import (
	"net/netip"

	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// Segment is one SID of a list.
type Segment struct {
	// Node is where the segment ends.
	Node ted.NodeIndex
	// Link is the adjacency, or ted.None for a node segment.
	Link ted.LinkIndex
	// Label is as the router where the segment begins reads it. An SRv6 segment has SRv6 instead.
	Label uint32
	SRv6  ted.SRv6SID
}

// allowsNodeSIDs takes a node SID to be protected, as RFC 9488 section 5 recommends.
func (q *Query) allowsNodeSIDs() bool { return q.Protection != topology.UnprotectedMandatory }

// nodeSegment returns a target's SID, if a reader can forward by it.
func (p *problem) nodeSegment(reader, target ted.NodeIndex) (s Segment, ok bool) {
	s = Segment{Node: target, Link: none}
	switch {
	case !p.allowsNodeSIDs():
	case p.Setup == pcep.SetupSR:
		s.Label, ok = p.n.NodeLabel(reader, target)
	default:
		for _, sid := range p.n.Nodes[target].EndSIDs {
			if sid.Algorithm == 0 && len(p.n.sidOwners(sid.SID)) == 1 {
				s.SRv6 = sid
				return s, true
			}
		}
	}
	return s, ok
}

// adjacencySegment returns the SID of a link that best suits the query's protection.
// It passes over one that the router shares among several links.
func (p *problem) adjacencySegment(l ted.LinkIndex) (s Segment, ok bool) {
	wanted := p.Protection == topology.ProtectionMandatory || p.Protection == topology.ProtectionPreferred
	enforced := p.Protection == topology.ProtectionMandatory || p.Protection == topology.UnprotectedMandatory
	from, link := p.n.arcs[l].from, &p.n.Links[l]
	s = Segment{Node: p.n.arcs[l].to, Link: l}
	var few [2]ted.LinkIndex
	for _, protected := range [...]bool{wanted, !wanted} {
		for _, sid := range link.AdjacencySIDs {
			if p.Setup == pcep.SetupSR && sid.Protected == protected && len(p.n.byLabel(few[:0], from, sid.Label).links) == 1 {
				s.Label = sid.Label
				return s, true
			}
		}
		for _, sid := range link.EndXSIDs {
			if p.Setup == pcep.SetupSRv6 && sid.Protected == protected && sid.Algorithm == 0 && len(p.n.byEndX(few[:0], from, sid.SID).links) == 1 {
				s.SRv6 = sid
				return s, true
			}
		}
		if enforced {
			break
		}
	}
	return s, false
}

func (p *problem) pathOfSegments(segments []Segment) Path {
	ero := make([]pcep.Hop, len(segments))
	for i, s := range segments {
		if p.Setup == pcep.SetupSR {
			ero[i].Subobject = pcep.SRLabel(s.Label)
		} else {
			ero[i].Subobject = pcep.SRv6Hop{SID: s.SRv6.SID, Behavior: s.SRv6.Behavior}
		}
	}
	path := Path{Route: p.n.Follow(p.From, ero), Segments: segments, ERO: ero}
	p.steps += 8 * len(path.Shares)
	return path
}

func (p *problem) pathOfLinks(links []ted.LinkIndex) Path {
	path := Path{Route: p.n.routeOfLinks(p.From, links), ERO: make([]pcep.Hop, len(links)), Starved: p.starved}
	for i, l := range links {
		path.ERO[i].Subobject = p.n.strictHops[l]
	}
	path.hops = path.ERO
	return path
}

func (n *Network) routeOfLinks(from ted.NodeIndex, links []ted.LinkIndex) Route {
	route := Route{Shares: make([]Share, len(links)), from: from}
	var total costs
	for i, l := range links {
		route.Shares[i], route.End, total = Share{l, 1}, n.arcs[l].to, total.plus(n.arcs[l].weight)
	}
	route.Costs = total.export()
	return route
}

// nameLinks finds each link's strict hop: the far end's interface, or else its router ID.
func (n *Network) nameLinks() {
	n.strictHops = make([]pcep.Subobject, len(n.Links))
	var few [1]ted.LinkIndex
	for i := range n.Links {
		l, link := ted.LinkIndex(i), &n.Links[i]
		_, remote := n.Addresses(l)
		var hop pcep.Subobject = pcep.PrefixHop{Prefix: netip.PrefixFrom(remote, remote.BitLen())}
		if len(link.Remote) == 0 && link.RemoteID != 0 && remote.Is4() {
			hop = pcep.UnnumberedHop{RouterID: remote, InterfaceID: link.RemoteID}
		}
		if m, err := n.resolve(few[:0], n.arcs[l].from, none, pcep.Hop{Subobject: hop}); err == nil && len(m.links) == 1 && m.links[0] == l {
			n.strictHops[l] = hop
		} else {
			n.anyUnnamed = true
		}
	}
}
