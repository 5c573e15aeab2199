package ted

import (
	"net/netip"
	"sync"

	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// NodeIndex is a position in one Graph's Nodes.
type NodeIndex = int32

// LinkIndex is a position in one Graph's Links.
type LinkIndex = int32

// None is no node, and no link.
const None = -1

// Graph is one version of the TED, indexed. It never changes, and is safe for concurrent use.
type Graph struct {
	Version uint64
	Nodes   []Node
	Links   []Link

	ends    []linkEnds
	out, in adjacency
	stale   bool

	nodeByID  map[NodeID]NodeIndex
	linkByID  map[LinkID]LinkIndex
	byName    map[string]NodeIndex
	byAddress map[netip.Addr]NodeIndex
	// byIndex and byLabel have the owners of each prefix SID of algorithm 0. nodeSIDs has each node's NodeSID.
	byIndex, byLabel map[uint32][]NodeIndex
	nodeSIDs         []nodeSID

	exportOnce    sync.Once
	exported      *topology.Topology
	exportedIndex []int32
}

type linkEnds struct {
	from, to        NodeIndex
	reverse, shared LinkIndex
}

// adjacency has the links of node n in links[first[n]:first[n+1]].
type adjacency struct {
	first []int32
	links []LinkIndex
}

// NewGraph indexes nodes and links, in their order. It keeps both slices, which
// must not change afterwards. A link whose reverse or ends are missing is left out.
func NewGraph(version uint64, nodes []Node, links []Link) *Graph {
	g := &Graph{Version: version, Nodes: nodes, Links: links}
	g.nodeByID, g.byName = make(map[NodeID]NodeIndex, len(nodes)), make(map[string]NodeIndex, len(nodes))
	for n := range nodes {
		if _, taken := g.byName[nodes[n].Alias]; !taken && nodes[n].Alias != "" {
			g.byName[nodes[n].Alias] = NodeIndex(n)
		}
		g.nodeByID[nodes[n].ID], g.byName[nodes[n].Name] = NodeIndex(n), NodeIndex(n)
		g.stale = g.stale || nodes[n].Stale
	}
	if unusable := g.indexLinks(); len(unusable) > 0 {
		g.Links = make([]Link, 0, len(links)-len(unusable))
		for l := range links {
			if !unusable[LinkIndex(l)] {
				g.Links = append(g.Links, links[l])
			}
		}
		g.indexLinks()
	}
	shared := map[LinkID]LinkIndex{}
	for l := range g.Links {
		link := &g.Links[l]
		g.stale = g.stale || link.Stale
		if first, ok := shared[link.Interface]; ok {
			g.ends[l].shared = first
		} else if link.Interface != 0 {
			shared[link.Interface] = LinkIndex(l)
		}
	}
	g.out = g.group(func(e linkEnds) NodeIndex { return e.from })
	g.in = g.group(func(e linkEnds) NodeIndex { return e.to })
	g.indexAddresses()
	g.indexSIDs()
	return g
}

// indexLinks fills linkByID and ends. The links that it returns lack an end or
// a reverse; the reverse of any other link is not among them.
func (g *Graph) indexLinks() (unusable map[LinkIndex]bool) {
	g.linkByID, g.ends = make(map[LinkID]LinkIndex, len(g.Links)), make([]linkEnds, len(g.Links))
	for l := range g.Links {
		g.linkByID[g.Links[l].ID] = LinkIndex(l)
	}
	unusable = map[LinkIndex]bool{}
	for i := range g.Links {
		l, link := LinkIndex(i), &g.Links[i]
		from, hasFrom := g.nodeByID[link.From]
		to, hasTo := g.nodeByID[link.To]
		r, hasReverse := g.linkByID[link.Reverse]
		reverse := &g.Links[r]
		if !hasFrom || !hasTo || !hasReverse || from == to || reverse.Reverse != link.ID || reverse.From != link.To || reverse.To != link.From {
			unusable[l] = true
		}
		g.ends[l] = linkEnds{from: from, to: to, reverse: r, shared: l}
	}
	return unusable
}

func (g *Graph) group(node func(linkEnds) NodeIndex) adjacency {
	a := adjacency{first: make([]int32, len(g.Nodes)+1), links: make([]LinkIndex, len(g.ends))}
	for _, e := range g.ends {
		a.first[node(e)+1]++
	}
	for n := range g.Nodes {
		a.first[n+1] += a.first[n]
	}
	filled := make([]int32, len(g.Nodes))
	for l, e := range g.ends {
		n := node(e)
		a.links[a.first[n]+filled[n]] = LinkIndex(l)
		filled[n]++
	}
	return a
}

func (a *adjacency) of(n NodeIndex) []LinkIndex { return a.links[a.first[n]:a.first[n+1]:a.first[n+1]] }

// indexAddresses gives an address that several nodes have to none of them, unless it is a router ID.
func (g *Graph) indexAddresses() {
	g.byAddress = make(map[netip.Addr]NodeIndex, len(g.Nodes)+len(g.Links))
	add := func(n NodeIndex, addresses []netip.Addr) {
		for _, address := range addresses {
			if other, ok := g.byAddress[address]; !ok {
				g.byAddress[address] = n
			} else if other != n {
				g.byAddress[address] = None
			}
		}
	}
	for n := range g.Nodes {
		add(NodeIndex(n), g.Nodes[n].Addresses)
	}
	for l := range g.Links {
		add(g.ends[l].from, g.Links[l].Local)
	}
	for n := len(g.Nodes) - 1; n >= 0; n-- {
		if id := g.Nodes[n].RouterID; id.IsValid() {
			g.byAddress[id] = NodeIndex(n)
		}
	}
}

// Named returns the node with a name, or else with that alias.
func (g *Graph) Named(name string) (NodeIndex, bool) {
	n, ok := g.byName[name]
	return n, ok
}

// At returns the one node that has an address, itself or on a link.
func (g *Graph) At(address netip.Addr) (NodeIndex, bool) {
	n, ok := g.byAddress[address]
	return n, ok && n != None
}

// NodeByID finds a node.
func (g *Graph) NodeByID(id NodeID) (NodeIndex, bool) {
	n, ok := g.nodeByID[id]
	return n, ok
}

// LinkByID finds a link.
func (g *Graph) LinkByID(id LinkID) (LinkIndex, bool) {
	l, ok := g.linkByID[id]
	return l, ok
}

// Out returns the links that leave a node. The caller must not change them.
func (g *Graph) Out(n NodeIndex) []LinkIndex { return g.out.of(n) }

// In returns the links that reach a node. The caller must not change them.
func (g *Graph) In(n NodeIndex) []LinkIndex { return g.in.of(n) }

// Ends returns where a link leads from and to.
func (g *Graph) Ends(l LinkIndex) (from, to NodeIndex) { return g.ends[l].from, g.ends[l].to }

// Reverse returns a link's other direction.
func (g *Graph) Reverse(l LinkIndex) LinkIndex { return g.ends[l].reverse }

// Interface returns the link whose bandwidth l shares: l itself, unless it has a Link.Interface.
func (g *Graph) Interface(l LinkIndex) LinkIndex { return g.ends[l].shared }

// Addresses returns a link's first interface addresses, or else its ends' router IDs.
func (g *Graph) Addresses(l LinkIndex) (local, remote netip.Addr) {
	link, e := &g.Links[l], g.ends[l]
	return firstOr(link.Local, g.Nodes[e.from].RouterID), firstOr(link.Remote, g.Nodes[e.to].RouterID)
}

func firstOr(addresses []netip.Addr, otherwise netip.Addr) netip.Addr {
	if len(addresses) > 0 {
		return addresses[0]
	}
	return otherwise
}

// Stale reports whether any node or link is stale.
func (g *Graph) Stale() bool { return g.stale }
