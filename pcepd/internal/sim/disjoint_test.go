package sim

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/describe"
	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/internal/peer"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// groups is a run in which strictly disjoint pairs begin at any routers, on any
// instances, while links fail and go into maintenance. It goes from rest to rest.
type groups struct {
	contention
	pairs []pair
	// maintained is the link under maintenance, if its two ends differ.
	maintained [2]int
	updates    int
}

type pair struct {
	members [2]*demand
	kind    ted.Diversity
}

func keepApart(seed uint64, trace func(string, ...any)) *world {
	w := emptyWorld(seed, trace)
	g := &groups{contention: contention{w: w, backbone: &backbone{}}}
	for i := range backboneNodes {
		for j := range i {
			if ring := i == j+1 || i-j == backboneNodes-1; ring || w.chance(40) {
				g.backbone = g.backbone.with(i, j, backboneLink{exists: true, igp: pick(w, []int{10, 10, 20}), te: 1 + w.IntN(9), capacity: 100})
			}
		}
	}
	w.network = &settings.Config{}
	g.configure()
	g.run(g.count, g.runEpoch)
	return w
}

// count sees each message before the router obeys it.
func (g *groups) count(_ int, frame pcep.Frame) bool {
	if msg, err := pcep.Decode(frame); err == nil && (msg.Type == pcep.MsgPCUpd || msg.Type == pcep.MsgPCInitiate) {
		if lsp := pcep.First[*pcep.LSP](msg.Objects); !lsp.Flags.Has(pcep.LSPSync) && pcep.First[*pcep.ERO](msg.Objects) != nil {
			g.updates, g.lastUpdate = g.updates+1, g.w.now
		}
	}
	return false
}

func (g *groups) configure() {
	w, cfg := g.w, slowTimers()
	w.network.Topology, w.network.Intents = g.backbone.topology(), nil
	for i, p := range g.pairs {
		for _, d := range p.members {
			if intent := d.intent(); d.kind == intended {
				intent.Disjoint = &settings.Disjoint{Group: fmt.Sprint("g", i), Diversity: p.kind}
				w.network.Intents = append(w.network.Intents, intent)
			}
		}
	}
	if a, b := g.maintained[0], g.maintained[1]; a != b {
		cfg.Maintenances = []settings.Maintenance{{Name: "m", MovesPerSecond: 1, Outage: topology.Outage{Links: [][2]string{{nodeName(a), nodeName(b)}}}}}
	}
	w.configure(cfg)
}

func (g *groups) addPair() {
	w := g.w
	p, kind := pair{kind: pick(w, []ted.Diversity{ted.LinkDiverse, ted.NodeDiverse})}, pick(w, []demandKind{delegated, intended})
	for i := range p.members {
		p.members[i] = g.newDemand(kind)
		p.members[i].avoidsRed, p.members[i].avoids = false, -1
	}
	g.pairs = append(g.pairs, p)
	g.configure()
	for _, d := range p.members {
		if kind == delegated {
			path, r := d.path(nil), w.routers[d.from]
			path.Objects = slices.Insert(path.Objects, 0, pcep.Object{Body: &pcep.Association{
				Type: lspstate.AssociationDisjoint, ID: uint16(len(g.pairs)), Source: routerID(0),
				TLVs: pcep.TLVs{pcep.Uint32TLV(pcep.TLVDisjointnessConfiguration, uint32(p.kind)|pcep.DisjointStrict)},
			}})
			w.after(w.upTo(pick(w, []time.Duration{time.Millisecond, faultTime})), func() { r.input(func() { r.core.Sync.Set(path, 0) }) })
		}
	}
}

// change reports whether it changed anything.
func (g *groups) change() bool {
	w := g.w
	from, to := w.IntN(backboneNodes), w.IntN(backboneNodes)
	link := g.backbone.links[from][to]
	switch dice := w.IntN(100); {
	case dice < 15:
		g.addPair()
	case !link.exists:
		return false
	case dice < 50:
		g.maintained = pick(w, [][2]int{{from, to}, {from, to}, {}})
	case dice < 80:
		link.down = !link.down
	default:
		link.igp, link.te = pick(w, []int{10, 20, 30}), 1+w.IntN(9)
	}
	if link.exists {
		g.backbone = g.backbone.with(from, to, link)
	}
	w.log("maintenance of %v on%v", g.maintained, g.backbone)
	g.configure()
	return true
}

// failOver has the faults that lose nothing that is stored.
func (g *groups) failOver() {
	w := g.w
	r, i := pick(w, w.routers), pick(w, w.instances)
	pick(w, []func(){
		func() { r.disconnect(r.conn) }, func() { w.cut(r) }, func() { w.crash(i) }, func() { w.freeze(i) },
		func() { w.tell(i, func(m *peer.Machine) { m.Leave(w.now, errClosed) }) },
		func() { w.etcdAway = w.now.Add(w.upTo(8 * time.Second)) },
	})()
}

func (g *groups) runEpoch(first bool) {
	w, before := g.w, g.updates
	w.calm = false
	changed := first || g.change()
	if first {
		g.addPair()
		g.addPair()
	}
	for range w.IntN(6) {
		w.after(w.upTo(pick(w, []time.Duration{time.Second, faultTime})), g.failOver)
	}
	g.runUntilRest()
	if !changed && g.updates > before {
		w.failf("failovers alone have moved a member of a group")
	} else if !changed {
		w.saw("unmoved by failovers")
	}
	for _, p := range g.pairs {
		g.checkPair(p)
	}
}

// share reports whether two flows of a pair have something in common that they must not.
func (p pair) share(a, b *flow) bool {
	visited := func(f *flow, d *demand) (nodes uint) {
		for _, to := range f.links {
			nodes |= 1 << to
		}
		return nodes | 1<<d.from
	}
	for from, to := range a.links {
		if b.share[from][to]+b.share[to][from] > 0 {
			return true
		}
	}
	first, second := p.members[0], p.members[1]
	endsOfBoth := (uint(1)<<first.from | 1<<first.to) & (1<<second.from | 1<<second.to)
	return p.kind == ted.NodeDiverse && visited(a, first)&visited(b, second)&^endsOfBoth != 0
}

func (g *groups) inMaintenance(f *flow) bool {
	a, b := g.maintained[0], g.maintained[1]
	return f.share[a][b]+f.share[b][a] > 0
}

// checkPair holds at rest: paths that work are disjoint, and both work if any two can.
func (g *groups) checkPair(p pair) {
	var flows [2]flow
	var options [2][]flow
	working, held := true, false
	for i, d := range p.members {
		flows[i] = g.flowOf(d)
		working, held = working && d.violation(g.backbone, &flows[i]) == "", held || g.inMaintenance(&flows[i])
		for _, route := range g.backbone.simplePaths(d.from, d.to) {
			if f := g.backbone.forward(d.from, route); d.violation(g.backbone, &f) == "" && !g.inMaintenance(&f) {
				options[i] = append(options[i], f)
			}
		}
	}
	possible := slices.ContainsFunc(options[0], func(a flow) bool {
		return slices.ContainsFunc(options[1], func(b flow) bool { return !p.share(&a, &b) })
	})
	state := fmt.Sprintf("%v-disjoint %+v on %v and %+v on %v", p.kind,
		*p.members[0], describe.Hops(g.routeOf(p.members[0])), *p.members[1], describe.Hops(g.routeOf(p.members[1])))
	switch {
	case working && !held && p.share(&flows[0], &flows[1]):
		g.w.failf("at rest a pair shares: %s", state)
	case possible && (!working || held):
		g.w.failf("at rest a pair lacks the paths that it could have: %s", state)
	case possible:
		g.w.saw("disjoint at rest")
	case held:
		g.w.saw("held by a maintenance")
	default:
		g.w.saw("no disjoint pair at rest")
	}
}

func TestDisjointGroups(t *testing.T) {
	runSeeds(t, keepApart, []string{"disjoint at rest", "no disjoint pair at rest", "held by a maintenance", "unmoved by failovers", "fenced"})
}
