package database_test

import (
	"slices"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/bgpls"
	"github.com/pce-operator/pce-operator/pcepd/internal/feed/feedtest"
)

const whole, stale = "r1-r2 r1-r3 r2-r3", "r1-r2? r1-r3? r2-r3?"

var triangle = level2.network(1, 2, 1, 3, 2, 3)

func TestAFirstDumpIsUsedOnlyWhole(t *testing.T) {
	w := newWorld(t)
	s := w.Connect("a", w.owner, true)
	w.send(s, triangle[:4]...)
	w.Run(20 * time.Second)
	w.equal("Syncing", w.Feed("a").State)
	w.send(s, triangle[4:]...)
	s.Send(endOfRIB)
	w.Run(time.Second)
	w.expectChanges(whole)
	f := w.Feed("a")
	w.equal("Up pce1 3 6", f.State, f.Instance, f.Nodes, f.Links)
}

func TestADumpWithoutEndOfRIBEndsInSilence(t *testing.T) {
	w := newWorld(t)
	w.send(w.Connect("a", w.owner, false), triangle...)
	w.Run(2 * time.Second)
	w.expectChanges(whole)

	// One that is smaller than the last gets longer.
	w.send(w.Connect("a", w.owner, false), triangle[:8]...)
	w.Run(25 * time.Second)
	w.expect(stale)
	w.Run(5 * time.Second)
	w.expectChanges("r1-r2 r1-r3")
}

func TestARestartChangesNothingAndWritesLittle(t *testing.T) {
	w := newWorld(t)
	var ring []byte
	for n := range byte(200) {
		ring = append(ring, n+1, n+2)
	}
	w.dump("a", level2.network(ring...)...)
	first := w.Written
	w.changes = nil
	w.Kill(w.owner)
	w.Run(time.Second)
	w.equal("Stale instance pce1 is gone true", w.Feed("a").State, w.Feed("a").Error, w.peer.TED.Stale())

	w.owner = w.Start()
	w.equal("200", len(w.owner.TED.Links)/2)
	s := w.dump("a") // a reflector that has not learned anything yet
	w.Run(10 * time.Second)
	w.send(s, level2.network(ring...)...)
	w.Run(3 * time.Second)
	w.expectChanges()
	w.equal("Up false true", w.Feed("a").State, w.peer.TED.Stale(), w.Written-first < 1000)
}

func TestWhatANewDumpLacksGoesAtItsEnd(t *testing.T) {
	w := newWorld(t)
	old := w.dump("a", triangle...)
	w.changes = nil
	s := w.Connect("a", w.peer, true)
	w.send(s, triangle[:8]...)
	w.expect(stale)
	w.equal("the speaker has a newer session", old.Err)
	s.Send(endOfRIB)
	w.Run(time.Second)
	w.expectChanges("r1-r2 r1-r3")
}

func TestALiveFeedOutranksALostOneOfTheSameIGP(t *testing.T) {
	w := newWorld(t)
	a, b := w.dump("a", triangle...), w.dump("b", triangle...)
	w.withdraw(b, level2.half(2, 3))
	w.expectChanges(whole) // a still has it
	a.Close(errLost)
	w.Run(3 * time.Second)
	w.expectChanges("r1-r2 r1-r3")

	// Losing that one too does not bring back what the first said.
	b.Close(errLost)
	w.Run(3 * time.Second)
	w.expect("r1-r2? r1-r3?")
	w.expectChanges()
}

func TestOnlyAFinishedDumpOfTheSameIGPCovers(t *testing.T) {
	for name, other := range map[string]func(*world){
		"an unfinished dump":   func(w *world) { w.send(w.Connect("b", w.owner, true), level2.node(1)) },
		"an empty dump":        func(w *world) { w.dump("b") },
		"another level":        func(w *world) { w.dump("b", level1.node(1)) },
		"another instance":     func(w *world) { w.dump("b", igp{Protocol: bgpls.ISISLevel2, Instance: 1}.node(8)) },
		"an unrelated network": func(w *world) { w.dump("b", level2.node(8)) },
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.dump("a", triangle...).Close(errLost)
			other(w)
			w.Run(20 * time.Second)
			w.expect(stale)
		})
	}
}

func TestALostFeedTimesOutBesideALiveOne(t *testing.T) {
	w := newWorld(t)
	w.dump("b", level2.network(8, 9)...)
	w.dump("a", triangle...).Close(errLost)
	w.Run(feedtest.StaleTimeout - time.Second)
	w.expect(stale + " r8-r9")
	w.Run(2 * time.Second)
	w.expect("r8-r9")
	w.equal("Down 0", w.Feed("a").State, w.Feed("a").Links)
}

// Invariant 9.
func TestLosingEveryFeedTakesTheTEDAwayInOneStep(t *testing.T) {
	for name, second := range map[string][]route{"two IGPs": igp{Protocol: bgpls.OSPFv2}.network(1, 4, 4, 3), "feeds that disagree": triangle[:8]} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.Declare(declared())
			a, b := w.dump("a", triangle...), w.dump("b", second...)
			w.changes = nil
			a.Close(errLost)
			w.Run(map[string]time.Duration{"two IGPs": time.Minute, "feeds that disagree": time.Second}[name])
			b.Close(errLost)
			w.Run(feedtest.StaleTimeout - time.Second)
			w.expectChanges()
			w.Run(2 * time.Second)
			w.expectChanges("no TED")
			w.equal("no TED", links(w.Start().TED))

			w.SetFeeds()
			w.Run(3 * time.Second)
			w.expectChanges("paris-r2 paris-r3 r2-r3 r3-stub")
		})
	}
}

func TestAFlappingLinkIsDamped(t *testing.T) {
	w := newWorld(t)
	s := w.dump("a", triangle...)
	w.changes = nil
	for range 30 {
		w.withdraw(s, level2.half(2, 3))
		w.send(s, level2.half(2, 3))
	}
	const down = "r1-r2 r1-r3"
	w.expectChanges(down, whole, down, whole, down)
	w.Run(30 * time.Second)
	w.expect(down)
	w.equal("1", w.Feed("a").Damped)
	w.Run(30 * time.Second)
	w.expect(whole)
}

func TestAnEtcdThatLosesTheTEDGetsItBack(t *testing.T) {
	w := newWorld(t)
	w.dump("b", level2.network(8, 9)...).Close(errLost)
	s := w.dump("a", triangle...)
	w.changes = nil
	w.Wipe()
	w.Run(time.Second)
	w.expectChanges()
	w.equal(whole+" r8-r9? <nil>", links(w.Start().TED), s.Err)
}

func TestADomainThatASpeakerNoLongerHasLeavesItsTable(t *testing.T) {
	w := newWorld(t)
	w.dump("a", slices.Concat(triangle, level1.network(8, 9))...)
	w.dump("a", triangle...)
	w.expect(whole + " r8-r9?")
	w.Run(feedtest.StaleTimeout)
	w.expect(whole)
	w.equal("Up 3", w.Feed("a").State, w.Feed("a").Nodes)
}

func TestAChangeThatIsUndoneWhileItIsWrittenIsUndoneInTheTED(t *testing.T) {
	w := newWorld(t)
	s := w.dump("a", triangle...)
	w.owner.Lagging = true
	w.withdraw(s, level2.half(2, 3))
	w.send(s, level2.half(2, 3))
	w.expect("r1-r2 r1-r3")
	w.owner.Lagging = false
	w.Run(time.Second)
	w.expect(whole)
}
