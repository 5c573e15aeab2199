package te

import (
	"cmp"
	"fmt"
	"net/netip"
	"time"
)

// maxDelay keeps a link's delay within 32 bits of microseconds.
const maxDelay = time.Hour

// Problem is what makes a topology invalid.
type Problem struct {
	// Node or Link is the index of what is at fault. The other is -1.
	Node, Link int
	Message    string
}

func (p *Problem) Error() string { return p.Message }

func (g *Graph) indexNodes() error {
	peers := map[string]Node{}
	for i, node := range g.Nodes {
		n, peer := Node(i), cmp.Or(node.Peer, node.Name)
		fail := func(format string, args ...any) error {
			return &Problem{Node: i, Link: none, Message: fmt.Sprintf("node %q: ", node.Name) + fmt.Sprintf(format, args...)}
		}
		if _, ok := g.byName[node.Name]; ok {
			return fail("another node has this name")
		}
		if !node.RouterID.IsValid() {
			return fail("it has no router ID")
		}
		if other, ok := g.byAddress[node.RouterID]; ok {
			return fail("router ID %v is also that of node %q", node.RouterID, g.Nodes[other].Name)
		}
		if other, ok := g.bySID[node.NodeSID]; ok {
			return fail("SID %d is also that of node %q", node.NodeSID, g.Nodes[other].Name)
		}
		if other, ok := peers[peer]; ok {
			return fail("peer %q is also that of node %q", peer, g.Nodes[other].Name)
		}
		g.byName[node.Name], g.byAddress[node.RouterID], peers[peer] = n, n, n
		if node.NodeSID != 0 {
			g.bySID[node.NodeSID] = n
		}
	}
	return g.checkLabelRanges()
}

// checkLabelRanges looks at each distinct range once, since most nodes share one.
func (g *Graph) checkLabelRanges() error {
	checked := map[[2]uint32]bool{{}: true}
	for i, node := range g.Nodes {
		r := node.LabelRange
		if checked[[2]uint32{r.First, r.Last}] {
			continue
		}
		checked[[2]uint32{r.First, r.Last}] = true
		for _, other := range g.Nodes {
			if r.Contains(other.NodeSID) {
				return &Problem{Node: i, Link: none, Message: fmt.Sprintf("node %q: its label range has SID %d of node %q", node.Name, other.NodeSID, other.Name)}
			}
		}
	}
	return nil
}

func (g *Graph) indexLinks() error {
	type adjacency struct {
		node Node
		sid  uint32
	}
	adjacencies := map[adjacency]bool{}
	for i, link := range g.Links {
		fail := func(format string, args ...any) error {
			return &Problem{Node: none, Link: i, Message: fmt.Sprintf("link %q to %q: ", link.A, link.B) + fmt.Sprintf(format, args...)}
		}
		switch {
		case link.A == link.B:
			return fail("it joins a node to itself")
		case link.IGPMetric == 0 || link.TEMetric == 0 || link.Delay < 0 || link.Delay > maxDelay:
			return fail("its metrics must be positive, and its delay at most %v", maxDelay)
		case link.AAddress.BitLen() != link.BAddress.BitLen():
			return fail("it needs two addresses of one family, or none")
		}
		c := costs{igp: uint64(link.IGPMetric), te: uint64(link.TEMetric), delay: uint64((link.Delay + time.Microsecond - 1).Microseconds()), hops: 1}
		for _, end := range []struct {
			name, far     string
			local, remote netip.Addr
			sid           uint32
		}{{link.A, link.B, link.AAddress, link.BAddress, link.ASID}, {link.B, link.A, link.BAddress, link.AAddress, link.BSID}} {
			n, ok := g.byName[end.name]
			if !ok {
				return fail("there is no node %q", end.name)
			}
			if other, ok := g.byAddress[end.local]; ok && other != n {
				return fail("address %v belongs to node %q", end.local, g.Nodes[other].Name)
			}
			if other, ok := g.bySID[end.sid]; ok {
				return fail("SID %d is also that of node %q", end.sid, g.Nodes[other].Name)
			}
			if adjacencies[adjacency{n, end.sid}] || g.Nodes[n].LabelRange.Contains(end.sid) {
				return fail("node %q has SID %d on another link, or in its label range", end.name, end.sid)
			}
			if end.local.IsValid() {
				g.byAddress[end.local] = n
			}
			adjacencies[adjacency{n, end.sid}] = end.sid != 0
			g.arcs = append(g.arcs, arc{from: n, to: g.byName[end.far], local: end.local, remote: end.remote, sid: end.sid, costs: c})
		}
	}
	return nil
}
