package sim

import (
	"slices"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/pcepd/internal/peer"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// contention is a run in which the LSPs of three routers, on several instances,
// compete for a backbone's bandwidth. It goes from rest to rest, in epochs.
type contention struct {
	w           *world
	backbone    *backbone
	demands     []*demand
	demandsMade uint32
	// asked is when each request was sent.
	asked map[*demand]time.Time

	behaviour [headEnds]behaviour
	busyUntil [headEnds]time.Time
	busyWith  [headEnds]*conn

	epoch      epoch
	lastUpdate time.Time
}

const (
	headEnds = 3
	epochs   = 4
	// faultTime is how long an epoch's faults last.
	faultTime = 20 * time.Second
	// restTime without an update counts as rest. It is longer than any back-off that the faults can cause.
	restTime = 100 * time.Second
)

func contend(seed uint64, trace func(string, ...any)) *world {
	w := emptyWorld(seed, trace)
	n := &contention{w: w, backbone: &backbone{}, asked: map[*demand]time.Time{}}
	for i := range backboneNodes {
		for j := range i {
			if ring := i == j+1 || i-j == backboneNodes-1; ring || w.chance(50) {
				n.backbone = n.backbone.with(i, j, backboneLink{exists: true, red: w.chance(20), igp: pick(w, []int{10, 10, 20}), te: 1 + w.IntN(9), capacity: 4 + w.IntN(6)})
			}
		}
	}
	w.network = &settings.Config{}
	n.configure()
	n.run(n.receive, n.runEpoch)
	return w
}

// run starts the instances and the head ends, and then runs the epochs.
func (n *contention) run(intercept func(node int, frame pcep.Frame) bool, runEpoch func(first bool)) {
	w := n.w
	for range 2 + w.IntN(2) {
		w.instances = append(w.instances, w.startInstance())
	}
	for node := range headEnds {
		r := w.newRouter(node)
		r.config.Keepalive, r.config.DeadTimer = 60, 240
		r.intercept = func(frame pcep.Frame) bool { return intercept(node, frame) }
		r.boot()
		w.routers = append(w.routers, r)
	}
	w.calm = true
	w.runFor(5 * time.Second)
	for e := 0; e < epochs && w.err == nil; e++ {
		runEpoch(e == 0)
	}
}

// runUntilRest runs an epoch's faults, and goes on without them until updates have stopped.
func (n *contention) runUntilRest() {
	w := n.w
	w.runFor(faultTime)
	w.calm, n.lastUpdate = true, w.now
	for end := w.now.Add(10 * time.Minute); w.err == nil && w.now.Sub(n.lastUpdate) < restTime; w.runFor(10 * time.Second) {
		if w.now.After(end) {
			w.failf("invariant 9: routers obey and nothing changes, yet updates go on")
		}
	}
}

// slowTimers is a configuration in which a long rest takes few steps, and loses no state.
func slowTimers() *settings.Config {
	cfg := settings.Default()
	cfg.AdmitAny, cfg.Keepalive, cfg.DeadTimer, cfg.Policy.StateTimeout = true, 60, 240, time.Hour
	return cfg
}

func (n *contention) configure() {
	w, cfg := n.w, slowTimers()
	w.network.Topology, w.network.Intents = nil, nil
	if !n.epoch.noTopology {
		w.network.Topology = n.backbone.topology()
	}
	for _, d := range n.demands {
		if d.kind == intended {
			w.network.Intents = append(w.network.Intents, d.intent())
		}
	}
	w.configure(cfg)
}

func (n *contention) runEpoch(first bool) {
	w := n.w
	n.epoch = epoch{prompt: w.chance(35), noTopology: !first && w.chance(5)}
	w.calm = n.epoch.prompt
	w.log("epoch begins: %+v", struct{ prompt, noTopology bool }{n.epoch.prompt, n.epoch.noTopology})
	for node := range n.behaviour {
		n.behaviour[node] = pick(w, []behaviour{obeys, obeys, obeys, obeysLate, obeysLate, obeysLate, ignores, refusesWithPCErr, refusesInAReport, onlyAcknowledges, takesOwnPath})
	}
	arrivals := w.IntN(3)
	if n.changeBackbone(); first {
		arrivals = 8
	} else if w.chance(15) {
		n.epoch.outOfDate = true
		n.addOwnRoute(pick(w, []demandKind{static, static, flexAlgo}))
	}
	for range arrivals {
		w.after(w.upTo(pick(w, []time.Duration{time.Millisecond, faultTime})), n.changeDemands)
	}
	for range min(pick(w, []int{0, 0, 1, 3}), len(n.demands)) {
		d := pick(w, n.demands)
		w.after(w.upTo(pick(w, []time.Duration{100 * time.Millisecond, faultTime})), func() { n.reconfigure(d) })
	}
	if !n.epoch.prompt {
		for range w.IntN(8) {
			w.after(w.upTo(pick(w, []time.Duration{time.Second, faultTime})), n.disturb)
		}
	}
	n.runUntilRest()
	for _, r := range w.routers {
		w.checkConverged(r)
	}
	n.checkRest()
}

// changeBackbone favours the links that carry the most.
func (n *contention) changeBackbone() {
	w, load := n.w, n.load(nil)
	var links [][2]int
	for from := range backboneNodes {
		for to, link := range n.backbone.links[from] {
			if link.exists {
				links = append(links, slices.Repeat([][2]int{{from, to}}, 1+int(load[from][to]))...)
			}
		}
	}
	ends := pick(w, links)
	link := n.backbone.links[ends[0]][ends[1]]
	switch dice := w.IntN(100); {
	case link.down:
		link.down = false
	case dice < 25:
		w.saw("link failed")
		link.down = true
	case dice < 65:
		w.saw("link shrank")
		link.capacity = max(1, min(link.capacity, int(load[ends[0]][ends[1]]))-w.IntN(3))
	case dice < 80:
		link.capacity += 2
	case dice < 92:
		link.igp, link.te = pick(w, []int{10, 20, 30}), 1+w.IntN(9)
	default:
		link.red = !link.red
	}
	n.backbone = n.backbone.with(ends[0], ends[1], link)
	n.epoch.backbones = append(n.epoch.backbones, n.backbone)
	w.log("r%d-r%d has changed:%v", ends[0], ends[1], n.backbone)
	n.noteExcess()
	n.configure()
}

// addOwnRoute adds an LSP on a route that the PCE did not give.
func (n *contention) addOwnRoute(kind demandKind) {
	d := n.newDemand(kind)
	d.setup = pcep.SetupRSVP
	route := n.anyRoute(d)
	if kind == flexAlgo {
		d.setup, route = pcep.SetupSR, []pcep.Hop{{Subobject: pcep.SRLabel(uint32(nodeSIDs + d.to))}}
	}
	r := n.w.routers[d.from]
	r.input(func() { r.core.Sync.Set(d.path(route), 0) })
}

func (n *contention) changeDemands() {
	w := n.w
	switch dice := w.IntN(100); {
	case dice < 15 && len(n.demands) > 0:
		n.remove(pick(w, n.demands))
	case dice < 30:
		n.newDemand(intended)
		n.configure()
	case dice < 45:
		d := n.newDemand(requested)
		if r := w.routers[d.from]; r.core.Sync.Synced() && !n.epoch.noTopology {
			n.asked[d] = w.now
			r.input(func() { r.core.Session.Send(d.request()) })
		}
	default:
		d := n.newDemand(delegated)
		r := w.routers[d.from]
		r.input(func() { r.core.Sync.Set(d.path(nil), 0) })
	}
}

func (n *contention) remove(d *demand) {
	n.w.log("%s is removed", d.name)
	if d.kind == intended {
		d.deleted = true
		n.configure()
		return
	}
	n.demands = slices.DeleteFunc(n.demands, func(other *demand) bool { return other == d })
	r := n.w.routers[d.from]
	r.input(func() { r.core.Sync.Remove(d.plspID, 0, 0) })
}

// reconfigure resizes an intent, or has a router revoke a delegation or make it again.
func (n *contention) reconfigure(d *demand) {
	w, r := n.w, n.w.routers[d.from]
	n.epoch.prompt = false
	switch path, exists := n.pathOf(d); {
	case d.kind == intended:
		d.units = w.IntN(4)
		w.log("%s is to have %d units", d.name, d.units)
		n.configure()
	case d.kind == delegated && exists:
		d.revoked = !d.revoked
		w.saw(map[bool]string{true: "delegation revoked", false: "delegated again"}[d.revoked])
		path.LSP.Flags ^= pcep.LSPDelegate
		r.input(func() { r.core.Sync.Set(path, 0) })
	}
}

// disturb has the faults of the other runs. Those that destroy what the PCE has stored put it out of date.
func (n *contention) disturb() {
	w := n.w
	node, i := w.IntN(headEnds), pick(w, w.instances)
	r := w.routers[node]
	switch dice := w.IntN(100); {
	case dice < 20:
		r.disconnect(r.conn)
	case dice < 35:
		w.cut(r)
	case dice < 50:
		w.crash(i)
	case dice < 62:
		w.freeze(i)
	case dice < 70:
		w.tell(i, func(m *peer.Machine) { _ = m.Resync(w.now, 0) })
	case dice < 76:
		w.tell(i, func(m *peer.Machine) { m.Leave(w.now, errClosed) })
	case dice < 86:
		w.saw("etcd away")
		w.etcdAway = w.now.Add(w.upTo(8 * time.Second))
	case dice < 92:
		n.reboot(node)
	case dice < 98:
		n.epoch.outOfDate = true
		n.changeBackbone()
	default:
		n.epoch.outOfDate = true
		w.wipe()
	}
}

// reboot loses every path that the PCE gave, and whatever the router chose itself.
func (n *contention) reboot(node int) {
	w, r := n.w, n.w.routers[node]
	w.saw("PCC reboot")
	w.cut(r)
	r.boot()
	for _, d := range n.demands {
		if d.from == node && d.kind == delegated {
			r.input(func() { r.core.Sync.Set(d.path(nil), 0) })
		}
	}
}

func TestContention(t *testing.T) {
	runSeeds(t, contend, []string{
		"link failed", "link shrank", "moved off a broken path", "moved to a better path", "moved off an overbooked link", "no path at rest",
		"resized", "delegation revoked", "delegated again",
		"request answered", "booking lost", "bookings share a commit", "fenced", "crash at a write", "frozen owner", "PCC reboot", "etcd wiped",
		"update obeyed late", "update ignored", "update refused with PCErr", "update refused in a report", "update only acknowledged", "update answered with another path",
	})
}
