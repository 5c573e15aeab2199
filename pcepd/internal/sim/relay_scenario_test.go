package sim

import (
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// relayWorld has two relays. Its routers move between them and the PCE itself.
type relayWorld struct {
	*world
	relays  [2]*relayProcess
	relayed []*relayed
}

func newRelayWorld(seed uint64, trace func(string, ...any)) *relayWorld {
	// A seed that 4 does not divide has no labels, which are not relayed.
	w := &relayWorld{world: newWorld(4*seed+1, trace), relays: [2]*relayProcess{newRelayProcess(), newRelayProcess()}}
	for _, router := range w.routers {
		r := &relayed{router: router, byPCE: map[*conn]*leg{}, relayTruth: map[pcep.DBVersion]contents{}}
		router.away, router.relayed, w.relayed = true, r, append(w.relayed, r)
		w.keepConnected(r, w.IntN(len(w.relays)))
	}
	return w
}

// keepConnected mostly goes the way that the router went last: through one of the relays, or past them.
func (w *relayWorld) keepConnected(r *relayed, way int) {
	if r.afterInput(); r.leg == nil && r.conn == nil {
		if w.chance(50) {
			way = w.IntN(len(w.relays) + 1)
		}
		if way < len(w.relays) {
			r.connectTo(w.relays[way])
		} else {
			w.saw("direct connection")
			r.away = false
			r.connect()
			r.away = true
		}
	}
	w.after(w.upTo(2*time.Second), func() { w.keepConnected(r, way) })
}

func (w *relayWorld) disturbRelays() {
	r := pick(w.world, w.relayed)
	switch l, dice := r.leg, w.IntN(100); {
	case dice < 10:
		w.saw("relay crash")
		i := w.IntN(len(w.relays))
		for _, r := range w.relayed {
			if l := w.relays[i].legs[r.router]; l != nil && !l.dead {
				l.close()
			}
		}
		w.relays[i] = newRelayProcess()
	case l == nil:
	case dice < 40:
		l.atRouter(func() { l.core.Disconnected(w.now, errClosed) })
	case dice < 55:
		w.saw("half-open at a relay")
		r.leg, l.toRelay.cut = nil, w.chance(50)
		r.input(func() { l.core.Disconnected(w.now, errClosed) })
	default:
		r.fromPCE(l.pce, nil)
	}
}

func simulateRelays(seed uint64, trace func(string, ...any)) *world {
	w := newRelayWorld(seed, trace)
	for range 40 {
		w.after(w.upTo(40*time.Second), w.disturb)
		w.after(w.upTo(80*time.Second), func() {
			if !w.calm {
				w.disturbRelays()
			}
		})
	}
	w.runFor(40 * time.Second)

	w.calm = true
	w.changePolicy()
	w.runFor(15 * time.Second)
	for _, r := range w.relayed {
		// Damage is found by the next session.
		if r.damaged && r.leg != nil {
			r.fromPCE(r.leg.pce, nil)
		} else if r.damaged {
			r.disconnect(r.conn)
		}
		r.change()
	}
	w.runFor(70 * time.Second)
	for _, r := range w.routers {
		w.checkConverged(r)
	}
	return w.world
}

func TestRelays(t *testing.T) {
	runSeeds(t, simulateRelays, []string{
		"relay's Full sync", "relay's Delta sync", "relay's Skipped sync", "resync", "PCErr 20/5",
		"relay crash", "half-open at a relay", "direct connection", "PCC reboot", "crash at a write", "frozen owner", "etcd wiped",
	})
}
