package control

import (
	"math"
	"net/netip"
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/describe"
	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// lsp is a tunnel that has bandwidth, is delegated, or is an intent's. Others are not tracked.
type lsp struct {
	// load is what its reported paths take.
	load   charge
	intent *intent
	steering
}

// report is one path of a tunnel, decoded.
type report struct {
	objects []pcep.Object
	*pcep.LSP
	hops []pcep.Hop
}

func reportsOf(tunnel lspdb.Tunnel) []report {
	var reports []report
	for _, bytes := range tunnel.Paths() {
		objects, _ := pcep.DecodeObjects(bytes)
		if r := (report{objects: objects, LSP: pcep.First[*pcep.LSP](objects)}); r.LSP != nil && pcep.First[*pcep.ERO](objects) != nil {
			r.hops = pcep.First[*pcep.ERO](objects).Hops
			reports = append(reports, r)
		}
	}
	return reports
}

func (r report) lspID() uint16 {
	ids, _ := r.Identifiers()
	return ids.LSPID
}

// newest returns the path that a tunnel is on, or moving to.
func (c *Controller) newest(plspID uint32) (report, bool) {
	reports := reportsOf(c.session.Table.Get(plspID))
	if len(reports) == 0 {
		return report{}, false
	}
	return slices.MaxFunc(reports, func(a, b report) int { return int(int16(a.lspID() - b.lspID())) }), true
}

// ends returns where an LSP begins and ends, as far as its report says.
func (r report) ends() (source, destination netip.Addr) {
	if ids, ok := r.Identifiers(); ok && !ids.Endpoint.IsUnspecified() {
		return ids.Sender, ids.Endpoint
	}
	if ends := pcep.First[*pcep.EndPoints](r.objects); ends != nil {
		return ends.Source, ends.Destination
	}
	for _, o := range r.objects {
		if a, ok := o.Body.(*pcep.Association); ok && a.Type == pcep.AssociationSRPolicy {
			if id, _ := a.TLVs.Get(pcep.TLVExtendedAssociationID); len(id) > 4 {
				destination, _ = netip.AddrFromSlice(id[4:])
				return a.Source, destination
			}
		}
	}
	return source, destination
}

func (c *Controller) headEnd(r report) (te.Node, bool) {
	source, _ := r.ends()
	if node, ok := c.net.Graph.At(source); ok {
		return node, true
	}
	return c.node, c.nodeName != ""
}

// maxReads is how many LSPs a round follows over the topology without the turn.
// After a failover every session has all of its own to follow, and if they did so
// at once, the routers that are still being claimed would wait behind them (invariant 6).
const maxReads = 32

// behind reports whether rounds must wait for the turn.
func (c *Controller) behind() bool {
	table := c.session.Table
	return c.net.Graph != nil && (table.Unread.Exceeds(maxReads) || c.reindex) && table.Len() > maxReads
}

func (c *Controller) readLSPs() {
	table := c.session.Table
	plspIDs, all := table.Unread.Take()
	if c.net.Graph == nil && len(c.intents)+len(c.lsps) == 0 {
		c.reindex = false
		return
	}
	if all || c.reindex {
		plspIDs, c.dirty = table.PLSPIDs(), true
		for plspID := range c.lsps {
			if table.Get(plspID) == nil {
				c.readLSP(plspID)
			}
		}
	}
	c.reindex = false
	for _, plspID := range plspIDs {
		c.readLSP(plspID)
	}
}

func (c *Controller) readLSP(plspID uint32) {
	tunnel, l := c.session.Table.Get(plspID), c.lsps[plspID]
	if l == nil {
		l = &lsp{}
	}
	if l.intent != nil {
		if c.queue[subject{intent: l.intent.LSPName}] = true; l.intent.plspID == plspID {
			l.intent.plspID = 0
		}
	}
	var wanted uint64
	if l.intent = c.intents[string(tunnel.Name())]; l.intent != nil {
		l.intent.plspID, c.queue[subject{intent: l.intent.LSPName}] = plspID, true
		// A router may accept a bandwidth and not report it.
		wanted = l.intent.Bandwidth
	}

	var load charge
	delegated := false
	for _, r := range reportsOf(tunnel) {
		delegated = delegated || r.Flags.Has(pcep.LSPDelegate)
		if bits := max(wanted, bandwidthOf(r.objects)); bits > 0 && c.net.Graph != nil {
			if from, ok := c.headEnd(r); ok {
				// The paths of one tunnel share their reservation.
				load = load.sharedWith(c.chargeOf(follow(c.net.Graph, from, r.actualHops()), bits))
				if len(c.requests.holds) > 0 && len(load.beyond(l.load)) > 0 {
					c.fulfilHold(r.hops)
				}
			}
		}
	}
	c.recharge(&l.load, load)

	s := subject{plspID: plspID}
	if delegated && l.intent == nil {
		c.queue[s] = true
	} else {
		c.rest(s, &l.steering)
	}
	if c.lsps[plspID] = l; len(load) == 0 && !delegated && l.intent == nil {
		delete(c.lsps, plspID)
	}
}

// actualHops is the ERO, or if the router chose some or all of the way, the RRO.
func (r report) actualHops() []pcep.Hop {
	vague := len(r.hops) == 0 || slices.ContainsFunc(r.hops, func(h pcep.Hop) bool { return h.Loose })
	if rro := pcep.First[*pcep.RRO](r.objects); vague && rro != nil && len(rro.Hops) > 0 {
		return rro.Hops
	}
	return r.hops
}

// maxBandwidth keeps a router's figure from overflowing any sum.
const maxBandwidth = 1e14

func bandwidthOf(objects []pcep.Object) uint64 {
	return uint64(math.Round(max(0, min(describe.Bandwidth(objects), maxBandwidth))))
}

// follow walks a route, as far as the topology knows its hops.
func follow(g *te.Graph, from te.Node, hops []pcep.Hop) *te.Walk {
	w := g.Walk(from)
	for _, hop := range hops {
		switch h := hop.Subobject.(type) {
		case pcep.PrefixHop:
			w.Address(h.Prefix.Addr(), hop.Loose)
		case pcep.UnnumberedHop:
			w.Address(h.RouterID, hop.Loose)
		case pcep.LabelHop:
		case pcep.SRHop:
			if label, ok := h.Label(); ok {
				w.Label(label)
			} else if h.NAI.Remote.IsValid() {
				w.Address(h.NAI.Remote, false)
			} else {
				w.Address(h.NAI.Local, true)
			}
		default:
			w.Lost = true
		}
	}
	return w
}

// Trace returns the links that a PCC's tunnel takes.
func (n *Network) Trace(router Router, tunnel lspdb.Tunnel) (links []int) {
	c := &Controller{net: n}
	if node, ok := n.NodeOf(router); ok {
		c.node, c.nodeName = node, n.Graph.Nodes[node].Name
	}
	for _, r := range reportsOf(tunnel) {
		if from, ok := c.headEnd(r); ok {
			for _, share := range follow(n.Graph, from, r.actualHops()).Shares {
				links = append(links, share.Arc.Link())
			}
		}
	}
	slices.Sort(links)
	return slices.Compact(links)
}
