package control

import (
	"fmt"
	"slices"

	"github.com/pce-operator/pce-operator/internal/config"
	"github.com/pce-operator/pce-operator/internal/pcepd/describe"
	"github.com/pce-operator/pce-operator/internal/pcepd/store"
	"github.com/pce-operator/pce-operator/internal/pcepd/te"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// intent is an LSP that is wanted on this PCC, or was.
type intent struct {
	store.Intent
	steering
	// plspID is that of the tunnel with its name, or 0.
	plspID uint32
	// askedBandwidth is that of the last request, on top of the tunnel as it then was.
	askedBandwidth uint64
	askedOn        string
	// askedCircuit is the serial of the circuit that it named.
	askedCircuit uint64
}

func (i *intent) set(phase admin.IntentPhase, format string, args ...any) {
	i.Phase, i.Message = string(phase), fmt.Sprintf(format, args...)
}

// waiting sets a phase, unless the router has refused or ignored the request.
func (i *intent) waiting(phase admin.IntentPhase, what, doing string) {
	switch {
	case i.what == what && i.refusal != "":
		i.set(admin.Rejected, "%s; trying again later", i.refusal)
	case i.what == what && i.tries > 1:
		i.set(admin.Rejected, "the router has not done as asked (%s); trying again later", doing)
	default:
		i.set(phase, "%s", doing)
	}
}

// pursue takes the next step towards an intent, from what the router reports.
func (c *Controller) pursue(s subject) {
	i, spec := c.intents[s.intent], c.net.intents[s.intent]
	if i == nil {
		return
	}
	before := i.Intent
	c.round.undos = append(c.round.undos, func() { i.Intent, c.intents[s.intent], c.queue[s] = before, i, true })
	c.dirty = true

	r, exists := c.newest(i.plspID)
	i.PLSPID, i.State, i.Reported, i.Generation = i.plspID, "", nil, 0
	if exists {
		i.State, i.Reported = r.Flags.Operational().String(), describe.Hops(r.hops)
	}
	// The head end may have become another router's node.
	if spec != nil && c.nodeName != spec.From && c.net.Graph != nil && !spec.Deleting {
		if _, moved := c.net.Graph.Named(spec.From); moved {
			spec = nil
		}
	}
	if spec != nil {
		i.Generation = spec.Generation
	}
	switch {
	case spec == nil || spec.Deleting:
		c.withdraw(s, i, spec, r, exists)
	case exists && !r.Flags.Has(pcep.LSPCreate):
		i.set(admin.Rejected, "the router has an LSP of its own with the name %s", i.LSPName)
	case exists && !r.Flags.Has(pcep.LSPDelegate):
		i.Ours = true
		c.adopt(s, i, spec.SetupType, admin.Installing)
	default:
		i.Ours = i.Ours || exists
		c.install(s, i, spec, r, exists)
	}
}

// withdraw deletes an LSP that we recorded as ours, or that its intent asks us to.
// A configuration that merely lacks an intent, as after a wipe, has no record beside it.
func (c *Controller) withdraw(s subject, i *intent, spec *config.Intent, r report, exists bool) {
	c.recharge(&i.booked, nil)
	i.Wanted, i.Nodes = nil, nil
	switch ours := exists && r.Flags.Has(pcep.LSPCreate) && (i.Ours || spec != nil); {
	case !exists && i.refusal == "" && i.what == creating && c.now.Before(i.until):
		i.set(admin.Deleting, "waiting for the LSP that was just asked for")
	case !ours:
		c.rest(s, &i.steering)
		i.Circuits = nil
		if i.set(admin.Deleted, ""); spec == nil {
			delete(c.intents, s.intent)
		}
	case !r.Flags.Has(pcep.LSPDelegate):
		c.adopt(s, i, describe.SetupType(r.objects), admin.Deleting)
	default:
		c.ask(s, &i.steering, "delete", i.plspID, func(srpID uint32) pcep.Message {
			request := srp(srpID, describe.SetupType(r.objects))
			request.Flags = pcep.SRPRemove
			// FRR needs D.
			return pcep.NewMessage(pcep.MsgPCInitiate, request, &pcep.LSP{PLSPID: r.PLSPID, Flags: pcep.LSPDelegate})
		})
		i.waiting(admin.Deleting, "delete", "deleting the LSP")
	}
}

// adopt takes over an orphan (RFC 8281 section 6).
func (c *Controller) adopt(s subject, i *intent, setup pcep.SetupType, phase admin.IntentPhase) {
	plspID := i.plspID
	c.ask(s, &i.steering, "adopt", plspID, func(srpID uint32) pcep.Message {
		return pcep.NewMessage(pcep.MsgPCInitiate, srp(srpID, setup), &pcep.LSP{PLSPID: plspID, Flags: pcep.LSPDelegate})
	})
	i.waiting(phase, "adopt", "taking over the orphaned LSP")
}

// creating does not name the path: a second create must not follow one that is unanswered.
const creating = "create"

func (c *Controller) install(s subject, i *intent, spec *config.Intent, r report, exists bool) {
	var load charge
	if exists {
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
	// Any report since the request is all the acceptance that some routers give.
	if exists && i.what != "" && i.refusal == "" && i.askedOn != string(c.session.Table.Get(i.plspID)) && i.Bandwidth != i.askedBandwidth {
		i.Bandwidth = i.askedBandwidth
		c.readLSP(i.plspID)
		load = c.lsps[i.plspID].load
	}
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

// sameBandwidth allows for the 32-bit float that carries it.
func sameBandwidth(a, b uint64) bool { return max(a, b)-min(a, b) <= max(a, b)>>21 }

// routeFor returns the route that an intent should have, or else its phase and why.
func (c *Controller) routeFor(s subject, i *intent, spec *config.Intent, r report, load charge) (*pcep.EndPoints, route, admin.IntentPhase, error) {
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
