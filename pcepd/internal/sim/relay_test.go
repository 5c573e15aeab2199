package sim

import (
	"maps"
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/emulator"
	"github.com/pce-operator/pce-operator/internal/protocol/relay"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// relayProcess stands in for package tools/relay.
type relayProcess struct {
	databases map[*router]*relay.Database
	// legs has each router's latest connection, which owns its database.
	legs map[*router]*leg
}

func newRelayProcess() *relayProcess {
	return &relayProcess{databases: map[*router]*relay.Database{}, legs: map[*router]*leg{}}
}

// leg is a router's connection to a relay, and the relay's machine for it.
type leg struct {
	*relayed
	process *relayProcess
	machine *relay.Machine
	alarm   alarm
	dead    bool
	// core is the router as it was booted when it connected, and history its LSPs at each version.
	core              *emulator.Router
	history           map[pcep.DBVersion]contents
	toRelay, toRouter pipe
	// arrived is the start of a message to the relay.
	arrived []byte

	db      *relay.Database
	version pcep.DBVersion
	// pce is the connection to an instance. attempts tells a dial that was given up.
	pce      *conn
	attempts int
}

// relayed is a router that may go through relays.
type relayed struct {
	*router
	// leg is the connection that the router believes in, or nil.
	leg *leg
	// byPCE finds the leg that a connection to an instance belongs to.
	byPCE map[*conn]*leg
	// relayTruth is the LSPs at each version of any relay.
	relayTruth map[pcep.DBVersion]contents
}

func (r *relayed) connectTo(p *relayProcess) {
	w := r.w
	l := &leg{relayed: r, process: p, core: r.core, history: r.truth[len(r.truth)-1]}
	l.machine = relay.New(w.now, relay.Config{Hold: 10 * time.Second, PCETimeout: 4 * time.Second, MaxLSPs: 100, Jitter: w.Float64()})
	r.leg = l
	r.input(func() { r.core.Connect(w.now) })
}

// afterInput sends the relay what the router has to say.
func (r *relayed) afterInput() {
	// A relay's version stays true whatever the router has done since.
	maps.Copy(r.truth[len(r.truth)-1], r.relayTruth)
	l := r.leg
	if l == nil {
		return
	} else if l.core != r.core { // a reboot leaves the relay's end half-open
		r.leg = nil
		return
	}
	l.toRelay.send(r.w, r.core.Session.TakeOutput(), l.fromRouter)
	if r.core.Session.Ended() != nil {
		l.toRelay.then(r.w, func() { l.input(func() { l.machine.RouterClosed(r.w.now, errClosed) }) })
		r.leg = nil
	}
}

// fromRouter gives the machine one message at a time, so that every version is seen.
func (l *leg) fromRouter(data []byte) {
	for l.arrived = append(l.arrived, data...); ; {
		frame, rest, _ := pcep.Cut(l.arrived)
		if l.arrived = rest; frame == nil {
			return
		}
		l.input(func() { l.machine.FromRouter(l.w.now, frame) })
	}
}

func (r *relayed) fromPCE(c *conn, data []byte) {
	if l := r.byPCE[c]; l != nil && data != nil {
		l.input(func() { l.machine.FromPCE(r.w.now, data) })
	} else if l != nil {
		l.input(func() { l.machine.PCEClosed(r.w.now, errClosed) })
	}
}

// routerThere is whether the router's TCP would acknowledge.
func (l *leg) routerThere() bool { return l.leg == l && l.core == l.router.core }

func (l *leg) atRouter(do func()) {
	if l.routerThere() {
		l.router.input(do)
	}
}

func (l *leg) input(do func()) {
	if l.dead {
		return
	}
	w, m := l.w, l.machine
	do()
	l.checkVersion()
	e := m.TakeEffects()
	l.toRouter.send(w, e.ToRouter, func(data []byte) { l.atRouter(func() { l.core.Receive(w.now, data) }) })
	if c := l.pce; c != nil {
		c.toPCE.send(w, e.ToPCE, func(data []byte) { c.input(func() { c.machine.Receive(w.now, data) }) })
	}
	for _, notice := range e.Notices {
		w.log("relay of %s: %T%+v", l.id, notice, notice)
		if n, ok := notice.(relay.Synchronized); ok {
			w.saw("relay's " + n.Mode.String() + " sync")
		}
	}
	if e.HangupPCE {
		l.hangUpPCE()
	}
	if attempt := l.attempts; e.Dial && l.routerThere() {
		w.after(w.latency(), func() { l.input(func() { l.connected(attempt) }) })
	}
	if e.Load != nil {
		w.after(w.latency(), func() { l.input(l.load) })
	}
	if m.Ended() != nil {
		l.close()
	}
	l.alarm.set(w, m.Deadline(), func() { l.input(func() { m.Tick(w.now) }) })
}

func (l *leg) connected(attempt int) {
	if attempt == l.attempts {
		l.pce = l.w.accept(pick(l.w, l.w.instances), l.router)
		l.byPCE[l.pce] = l
		l.machine.Connected(l.w.now)
	}
}

func (l *leg) hangUpPCE() {
	if c := l.pce; c != nil {
		c.toPCE.then(l.w, func() { c.input(func() { c.machine.Disconnected(l.w.now, errClosed) }) })
		delete(l.byPCE, c)
	}
	l.pce = nil
	l.attempts++
}

// close is the end of both sockets, as at the end of the machine or of the process.
func (l *leg) close() {
	l.dead = true
	l.hangUpPCE()
	l.toRouter.then(l.w, func() { l.atRouter(func() { l.core.Disconnected(l.w.now, errClosed) }) })
}

func (l *leg) load() {
	p, w := l.process, l.w
	if old := p.legs[l.router]; old != nil && !old.dead && old.routerThere() {
		l.machine.Close(w.now, pcep.Errorf(pcep.ErrSecondSession, "a live session"))
		return
	} else if old != nil {
		old.input(func() { old.machine.Probed(w.now, false) })
	}
	if p.databases[l.router] == nil {
		p.databases[l.router] = relay.NewDatabase(w.Uint64(), pick(w, []int{1, 100}))
	}
	p.legs[l.router], l.db = l, p.databases[l.router]
	l.machine.Loaded(w.now, l.db)
	l.version = l.db.Version()
}

// checkVersion holds the relay to the router's own record: each new version must be a state that the router was in.
// From then on, invariant 1 holds etcd to that version.
func (l *leg) checkVersion() {
	if l.db == nil || l.db.Version() == l.version {
		return
	}
	l.version = l.db.Version()
	held := contentsOf(l.db.Table())
	if !slices.ContainsFunc(slices.Collect(maps.Keys(l.history)), func(v pcep.DBVersion) bool { return l.relayTruth[v] == nil && maps.Equal(l.history[v], held) }) {
		l.w.failf("invariant 13: the relay holds for %s\n\t%v\nwhich the router never had", l.id, held)
	}
	l.relayTruth[l.version], l.truth[len(l.truth)-1][l.version], l.unchecked = held, held, true
}
