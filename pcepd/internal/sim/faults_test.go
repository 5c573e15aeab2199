package sim

import (
	"bytes"
	"maps"
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/labelsync"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/internal/peer"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// disturb does one thing to the world.
func (w *world) disturb() {
	r, i := pick(w, w.routers), pick(w, w.instances)
	switch dice := w.IntN(100); {
	case dice < 20 && w.network != nil:
		w.changeNetwork()
	case dice < 52:
		for range 1 + w.IntN(4) {
			r.change()
		}
	case dice < 62:
		r.disconnect(r.conn)
	case dice < 68:
		w.cut(r)
	case dice < 74:
		w.saw("PCC reboot")
		w.cut(r)
		r.boot()
	case dice < 78:
		w.crash(i)
	case dice < 83:
		w.freeze(i)
	case dice < 87:
		w.changePolicy()
	case dice < 93:
		plspID := pick(w, []uint32{0, 0, 1 + w.Uint32N(8)})
		w.tell(i, func(m *peer.Machine) { _ = m.Resync(w.now, plspID) })
	case dice < 95:
		w.tell(i, func(m *peer.Machine) { m.Leave(w.now, errClosed) })
	case dice < 98:
		w.saw("etcd away")
		w.etcdAway = w.now.Add(w.upTo(8 * time.Second))
	case dice < 99:
		w.wipe()
	default:
		w.damage(r)
	}
}

func (w *world) wipe() {
	w.saw("etcd wiped")
	clear(w.etcd)
	// A late write can bring back an older state, as a restore does. Only a router can then tell which versions were used.
	for _, r := range w.routers {
		maps.DeleteFunc(r.labelTruth, func(v pcep.DBVersion, _ []labelsync.Entry) bool { return !r.labelsHeld[v] })
	}
	w.publish(nil, true)
}

func (w *world) tell(i *instance, do func(*peer.Machine)) {
	for _, c := range slices.Clone(i.conns) {
		c.input(func() { do(c.machine) })
	}
}

// cut leaves the PCE's end of a connection half-open. What is on its way may still arrive.
func (w *world) cut(r *router) {
	if c := r.conn; c != nil {
		r.core.Disconnected(w.now, errClosed)
		r.conn, c.toPCC.cut, c.toPCE.cut = nil, true, w.chance(50)
		w.after(w.upTo(time.Second), r.connect)
	}
}

func (w *world) crash(i *instance) {
	if i.dead {
		return
	}
	i.dead = true
	for _, c := range i.conns {
		c.toPCC.then(w, func() { c.router.disconnect(c) })
	}
	w.instances[slices.Index(w.instances, i)] = w.startInstance()
}

// freeze is SIGSTOP. Some routers give up on the instance and go elsewhere.
func (w *world) freeze(i *instance) {
	if i.frozen {
		return
	}
	w.saw("frozen owner")
	i.frozen = true
	for _, c := range i.conns {
		if w.chance(70) {
			w.after(w.upTo(2*time.Second), func() { c.router.disconnect(c) })
		}
	}
	w.after(w.upTo(12*time.Second), func() {
		backlog := i.backlog
		i.frozen, i.backlog = false, nil
		for _, do := range backlog {
			i.run(do)
		}
	})
}

func (w *world) changePolicy() {
	w.saw("policy change")
	cfg := settings.Default()
	cfg.AdmitAny, cfg.Keepalive, cfg.DeadTimer = true, 10, 40
	p := &cfg.Policy
	p.Avoidance, p.Delta, p.TriggeredInitialSync, p.TriggeredResync = w.chance(85), w.chance(80), w.chance(50), w.chance(90)
	p.StateTimeout = pick(w, []time.Duration{time.Second, time.Hour})
	if w.unlucky(10) {
		p.MaxLSPs = 4
	}
	if w.unlucky(20) {
		p.ResyncInterval = 4 * time.Second
	}
	if w.network != nil {
		p.LabelSync = pick(w, []settings.LabelSync{settings.LabelsDelta, settings.LabelsDelta, settings.LabelsAvoidance, settings.LabelsFull})
	}
	w.configure(cfg)
}

func (w *world) configure(cfg *settings.Config) {
	if w.network != nil {
		cfg.Topology, cfg.Intents = w.network.Topology, w.network.Intents
	}
	var graph *ted.Graph
	if cfg.Topology != nil {
		var err error
		if graph, err = ted.Declared(cfg.Topology); err != nil {
			w.failf("%v", err)
		}
	}
	indexed := peer.NewConfig(cfg, keys, w.config).With(graph, false).At(w.now)
	w.config = indexed
	for _, i := range w.instances {
		w.tell(i, func(m *peer.Machine) { m.Configure(w.now, indexed) })
	}
}

// damage flips a bit in one of a router's chunks, or loses the chunk.
func (w *world) damage(r *router) {
	chunks := slices.Sorted(maps.Keys(w.etcd.Under(keys.Chunks(r.id))))
	if len(chunks) == 0 {
		return
	}
	w.saw("damaged chunk")
	key := pick(w, chunks)
	value := bytes.Clone(w.etcd[key])
	value[w.IntN(len(value))] ^= 1 << w.IntN(8)
	if w.etcd[key] = value; w.chance(30) {
		delete(w.etcd, key)
	}
	r.damaged, r.unchecked = true, true
}
