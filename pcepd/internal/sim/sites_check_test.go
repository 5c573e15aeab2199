package sim

import (
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/storage/store"
)

// sameLSPs compares two states of this site's routers, but for those that the run has damaged.
func (s *site) sameLSPs(a, b map[string]contents) bool {
	return !slices.ContainsFunc(s.routers, func(r *router) bool { return !r.damaged && !maps.Equal(a[r.id], b[r.id]) })
}

func (s *site) secondHand() map[string]contents {
	held := map[string]contents{}
	for _, r := range s.routers {
		stored := s.etcd.Load(keys.Via(s.other.id), r.id)
		if held[r.id] = contentsOf(stored.Table); stored.Err != nil && !s.damaged {
			s.failf("invariant 1: what %s has of %s through the other site cannot be read: %v", s.id, r.id, stored.Err)
		}
	}
	return held
}

// checkSecondHand is invariant 1 for the other site's version, and invariant 14.
func (s *site) checkSecondHand() {
	if !s.unchecked {
		return
	}
	s.unchecked = false
	for _, r := range s.routers {
		// Only a router's own session claims its head, and that is what the router is offered.
		if own := s.etcd.Load(keys, r.id); own.Known() && own.Err == nil && own.Head.Epoch == 0 {
			s.failf("invariant 14: %s has state to offer %s that no session with it has written", s.id, r.id)
		}
	}
	record, _, _ := s.record()
	held, truth := s.secondHand(), s.other.sent[record.Received]
	switch {
	case record.Ahead != 0:
		s.saw("copy ahead of its version")
	case truth == nil || s.damaged:
	case !s.other.sameLSPs(held, truth):
		s.failf("invariant 1: %s holds version %d of the other site as\n\t%v\nand that had\n\t%v", s.id, record.Received, held, truth)
	default:
		s.seen["second-hand version checked"]++
	}
}

// checkAtRest wants each router's LSPs, exactly, from the source that the site goes by.
func (s *site) checkAtRest() {
	record, _, owned := s.record()
	if !record.Synced || !owned {
		s.failf("in the end %s has no session with the other site: %+v", s.id, record)
	}
	chunks := int(record.Sent.Next - record.Sent.First)
	for _, r := range s.routers {
		own, other := s.etcd.Load(keys, r.id), s.etcd.Load(keys.Via(s.other.id), r.id)
		chosen := own
		if chunks += int(other.Head.Next - other.Head.First); !own.Known() ||
			other.Known() && store.SourceVia(&record, owned, &other.Head).Fresher(store.OwnSource(&own.Head, s.registeredInstances()[own.Head.Owner])) {
			chosen = other
		}
		if !r.away {
			s.checkConverged(r)
		}
		switch theirs := s.other.etcd.Load(keys, r.id); {
		case !r.away && chosen != own:
			s.failf("invariant 14: %s goes by the other site for %s, which has a session with it", s.id, r.id)
		case !maps.Equal(contentsOf(chosen.Table), r.contents()):
			s.failf("in the end %s has for %s\n\t%v\nand the router has\n\t%v", s.id, r.id, contentsOf(chosen.Table), r.contents())
		case theirs.Err == nil && !s.other.routers[slices.Index(s.routers, r)].damaged &&
			(theirs.Known() != other.Known() || !maps.Equal(contentsOf(other.Table), contentsOf(theirs.Table))):
			s.failf("in the end the copy that %s has of %s is not the other site's own", s.id, r.id)
		case !r.damaged && !s.damaged && !maps.Equal(contentsOf(s.view.tables[r.id]), r.contents()):
			s.failf("in the end path control at %s has for %s\n\t%v\nand the router has\n\t%v", s.id, r.id, contentsOf(s.view.tables[r.id]), r.contents())
		case other.Head.Version != 0:
			s.failf("invariant 14: %s keeps a second-hand version of %s", s.id, r.id)
		}
	}
	via := keys.Via(s.other.id)
	if stored := len(s.etcd.Under(keys.Sent(s.other.id))) + len(s.etcd.Under(string(via)+"chunks/")); stored != chunks {
		s.failf("in the end %s has %d chunks for the other site, and needs %d", s.id, stored, chunks)
	}
}

func simulateSites(seed uint64, trace func(string, ...any)) sites {
	pair := newSites(seed, trace)
	for range 100 {
		pair[0].after(pair[0].upTo(60*time.Second), pair.disturb)
	}
	pair.runFor(70 * time.Second)
	for _, s := range pair {
		s.calm = true
		s.changePolicy()
	}
	pair.runFor(30 * time.Second)
	// Damage is found by the next session.
	for _, s := range pair {
		for _, r := range s.routers {
			if r.damaged {
				r.disconnect(r.conn)
			}
		}
		for _, h := range s.holders {
			if s.damaged {
				h.input(func() { h.machine.Leave(s.now, errClosed) })
			}
		}
	}
	pair[0].routers[0].change()
	pair[0].mirror()
	pair.runFor(70 * time.Second)
	for _, s := range pair {
		s.checkAtRest()
	}
	return pair
}

func TestTwoSites(t *testing.T) {
	if *oneSeed != 0 {
		if err := simulateSites(*oneSeed, t.Logf).err(); err != nil {
			t.Fatal(err)
		}
		return
	}
	t.Parallel()
	// A run has two worlds, and lasts longer.
	runs, seen := max(1, *seeds/20), map[string]int{}
	for seed := uint64(1); seed <= runs; seed++ {
		pair := simulateSites(seed, nil)
		if err := pair.err(); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		for _, s := range pair {
			for what, n := range s.seen {
				seen[what] += n
			}
		}
	}
	t.Logf("%d seeds: %v", runs, seen)
	for _, what := range []string{
		"Full state sync", "Delta state sync", "Skipped state sync", "partition", "etcd wiped", "site wiped", "state restored", "PCC reboot",
		"router changed sides", "other site timed out", "copy ahead of its version", "second-hand state damaged", "second-hand version checked",
	} {
		if seen[what] == 0 {
			t.Errorf("no run had: %s", what)
		}
	}
}
