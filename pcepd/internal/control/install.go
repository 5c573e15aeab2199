package control

import (
	"fmt"
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/describe"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/te"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// creating does not name the path: a second create must not follow one that is unanswered.
const creating = "create"

// install has the router create or move an intent's LSP, until it reports the wanted route.
func (c *Controller) install(s subject, i *intent, spec *settings.Intent, r report, exists bool) {
	var load charge
	if exists {
		c.noteAcceptance(i)
		load = c.lsps[i.plspID].load
	}
	ends, wanted, phase, err := c.routeFor(s, i, spec, r, load)
	if err != nil {
		c.rest(s, &i.steering)
		i.Wanted, i.Nodes = nil, nil
		i.set(phase, "%v", err)
		return
	}
	i.Wanted, i.Nodes = describe.Hops(wanted.hops), c.nodesOf(wanted.walk)
	bandwidth := spec.Constraints.Bandwidth
	reportedBandwidth := bandwidthOf(r.objects)
	asWanted := exists && sameRoute(wanted.hops, r.hops) && (i.Bandwidth == bandwidth || sameBandwidth(reportedBandwidth, bandwidth))
	if asWanted && (spec.SetupType != pcep.SetupPCECC || c.circuitIsUp(i, wanted, r)) {
		c.rest(s, &i.steering)
		if i.set(admin.Installed, ""); !sameBandwidth(reportedBandwidth, bandwidth) {
			i.set(admin.Installed, "the router reports a bandwidth of %d bit/s, not %d", reportedBandwidth, bandwidth)
		}
		return
	}

	what, doing := creating, "creating the LSP"
	if exists {
		what, doing = fmt.Sprint(i.Wanted, bandwidth), "moving the LSP"
	}
	if i.waiting(admin.Installing, what, doing); !c.reserve(s, &i.steering, what, wanted, load) {
		return
	}
	request := initiation{Controller: c, spec: spec, name: i.LSPName, ends: ends, hops: wanted.hops, plspID: i.plspID}
	var circuit store.Circuit
	if exists && spec.SetupType == pcep.SetupPCECC {
		var waitsFor string
		if circuit, waitsFor = c.layCircuit(i, ends, wanted, r); waitsFor != "" {
			i.set(admin.Installing, "waiting for the labels on %s: it may be away, lack the capability, or have no label free", waitsFor)
			return
		}
	}
	request.lspID = circuit.LSPID
	if i.Ours = true; !c.backingOff(&i.steering, what) {
		i.askedBandwidth, i.askedOn, i.askedCircuit = bandwidth, string(c.session.Table.Get(i.plspID)), circuit.Serial
		// Once it is sent, the status may have more to say.
		c.round.sends = append(c.round.sends, func() { c.queue[s] = true })
	}
	c.ask(s, &i.steering, what, i.plspID, request.message)
}

// noteAcceptance takes any report since a request for the acceptance of its
// bandwidth. That is all that some routers give.
func (c *Controller) noteAcceptance(i *intent) {
	if i.what != "" && i.refusal == "" && i.askedOn != string(c.session.Table.Get(i.plspID)) && i.Bandwidth != i.askedBandwidth {
		i.Bandwidth = i.askedBandwidth
		c.readLSP(i.plspID)
	}
}

// sameBandwidth allows for the 32-bit float that carries it.
func sameBandwidth(a, b uint64) bool { return max(a, b)-min(a, b) <= max(a, b)>>21 }

// routeFor returns the route that an intent should have, or else its phase and why.
func (c *Controller) routeFor(s subject, i *intent, spec *settings.Intent, r report, load charge) (*pcep.EndPoints, route, admin.IntentPhase, error) {
	g := c.net.Graph
	if c.nodeName == "" {
		return nil, route{}, admin.NoPath, fmt.Errorf("the topology has no node %s", spec.From)
	}
	var nodes []te.Node
	for _, name := range append([]string{spec.To}, spec.Nodes...) {
		node, ok := g.Named(name)
		if !ok {
			return nil, route{}, admin.NoPath, fmt.Errorf("the topology has no node %s", name)
		}
		nodes = append(nodes, node)
	}
	w := wish{Query: c.query(spec.SetupType)}
	w.From, w.To, w.Constraints, w.Booked = c.node, nodes[0], spec.Constraints, c.bookedByOthers(load, i.booked)
	ends := &pcep.EndPoints{Source: g.Nodes[w.From].RouterID, Destination: g.Nodes[w.To].RouterID}
	if err := c.canMake(spec, ends); err != nil {
		return nil, route{}, admin.Rejected, err
	}
	if len(spec.Nodes)+len(spec.Labels) == 0 {
		wanted, err := c.choose(s, w, r.hops, i.hops)
		return ends, wanted, admin.NoPath, err
	}
	path, err := te.Path{Labels: spec.Labels}, error(nil)
	if len(spec.Nodes) > 0 {
		path, err = g.Through(w.Query, nodes[1:])
	}
	if path.Starved {
		c.starved[s] = true
	}
	return ends, c.routeOf(&w.Query, Hops(g, path)), admin.NoPath, err
}

func (c *Controller) nodesOf(w *te.Walk) (names []string) {
	for _, share := range w.Shares {
		for _, name := range c.net.Graph.Names([]te.Arc{share.Arc}) {
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names
}
