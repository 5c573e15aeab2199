package sim

import (
	"maps"
	"slices"
	"time"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

var stateSync = string(keys) + "statesync/"

// site is a world whose instances also have a state-sync session with another world's.
//
// A router has a PCEP client for each PCE, as a real one has. So each world has
// every router, and their LSPs and reboots are kept in step.
type site struct {
	*world
	id       string
	priority int32
	other    *site
	holders  []*holder
	view     *mergedView
	expiry   store.Expiry
	// following has the instances whose watch covers the other site.
	following map[*instance]bool
	// sent is the routers' LSPs at versions of this site's database.
	sent map[pcep.DBVersion]map[string]contents
	// tap, if set, sees each message to the other site.
	tap func(pcep.Message)
	// cutUntil is when a partition ends. damaged means that the run has corrupted what is stored for the other site.
	cutUntil           time.Time
	unchecked, damaged bool
}

// sites is two sites on one clock. The first dials.
type sites [2]*site

func joinSites(east, west *world) sites {
	pair := sites{{world: east, id: "east"}, {world: west, id: "west"}}
	for n, s := range pair {
		s.other, s.sent = pair[1-n], map[pcep.DBVersion]map[string]contents{}
		s.following, s.view = map[*instance]bool{}, newMergedView()
		s.after(0, s.scan)
	}
	return pair
}

func newSites(seed uint64, trace func(string, ...any)) sites {
	var worlds [2]*world
	for n := range worlds {
		// An odd seed has no topology.
		w := newWorld(4*seed+2*uint64(n)+1, trace)
		for len(w.routers) < 3 {
			w.routers = append(w.routers, w.newRouter(len(w.routers)))
		}
		worlds[n] = w
	}
	pair := joinSites(worlds[0], worlds[1])
	for n := range pair[0].routers {
		pair.changeSides(n)
	}
	pair[0].mirror()
	return pair
}

// settings is the world's configuration, with the other site declared.
func (s *site) settings() *settings.Config {
	cfg := *s.config.Config
	cfg.SpeakerEntityID, cfg.PCEs = s.id, []settings.PCE{{Peer: settings.Peer{Name: s.other.id, SpeakerEntityID: s.other.id, Priority: s.other.priority}}}
	return &cfg
}

// runFor takes the steps of both worlds in order of time, and checks after each.
func (pair sites) runFor(d time.Duration) {
	const maxSteps = 200_000
	end := pair[0].now.Add(d)
	for steps := 0; pair.err() == nil; steps++ {
		next := slices.MinFunc(pair[:], func(a, b *site) int { return a.events[0].at.Compare(b.events[0].at) })
		e := next.events[0]
		if e.at.After(end) {
			break
		}
		if next.events = next.events[1:]; e.at.After(next.now) {
			next.now, next.other.now = e.at, e.at
		}
		e.do()
		for _, s := range pair {
			s.checkInvariants()
			s.checkSecondHand()
			for _, h := range s.holders {
				h.watch()
			}
		}
		if steps > maxSteps {
			next.failf("the run does not come to rest")
		}
	}
	pair[0].now, pair[1].now = end, end
}

func (pair sites) err() error {
	if pair[0].err != nil {
		return pair[0].err
	}
	return pair[1].err
}

// mirror gives the other world's routers the boots and the LSPs of this one's.
func (s *site) mirror() {
	for n, r := range s.routers {
		twin := s.other.routers[n]
		if len(twin.truth) < len(r.truth) {
			twin.w.cut(twin)
			twin.boot()
		}
		for _, plspID := range slices.Concat(twin.core.Sync.PLSPIDs(), r.core.Sync.PLSPIDs()) {
			if maps.Equal(r.contents().of(plspID), twin.contents().of(plspID)) {
				continue
			}
			twin.input(func() {
				twin.core.Sync.Remove(plspID, 0, 0)
				for _, path := range r.core.Sync.Paths(plspID) {
					twin.core.Sync.Set(path, 0)
				}
			})
		}
	}
}

func (c contents) of(plspID uint32) contents {
	maps.DeleteFunc(c, func(id pathID, _ pathState) bool { return id.plspID != plspID })
	return c
}

// changeSides leaves a router with a session to one site, or to both.
func (pair sites) changeSides(n int) {
	away := pair[0].IntN(3)
	for i, s := range pair {
		r := s.routers[n]
		if r.away = i == away; !r.away {
			r.connect()
		} else if s.chance(50) {
			r.disconnect(r.conn)
		} else {
			s.cut(r)
		}
	}
}

// disturb does one thing to a site, or to the way between them.
func (pair sites) disturb() {
	s := pick(pair[0].world, pair[:])
	switch dice := s.IntN(100); {
	case dice < 70:
		s.disturb()
		s.mirror()
	case dice < 80:
		s.saw("router changed sides")
		pair.changeSides(s.IntN(len(s.routers)))
	case dice < 85:
		s.saw("partition")
		pair.partition(s.upTo(pick(s.world, []time.Duration{time.Second, 30 * time.Second})))
	case dice < 92:
		for _, h := range s.holders {
			h.input(func() { h.machine.Leave(s.now, errClosed) })
		}
	case dice < 95:
		backup := s.etcd.Under(stateSync)
		s.after(s.upTo(10*time.Second), func() { s.restore(backup) })
	case dice < 98:
		s.saw("site wiped")
		s.restore(nil)
	default:
		s.damageSecondHand()
	}
}

func (pair sites) partition(d time.Duration) {
	for _, s := range pair {
		s.cutUntil = s.now.Add(d)
		for _, h := range s.holders {
			if h.link != nil {
				h.link.out.cut = true
			}
		}
	}
}

// restore turns back all that is stored for the other site.
func (s *site) restore(backup map[string][]byte) {
	s.saw("state restored")
	before := s.etcd.Under(stateSync)
	for key := range before {
		delete(s.etcd, key)
	}
	maps.Copy(s.etcd, backup)
	s.changedSince(before)
}

func (s *site) damageSecondHand() {
	stored := slices.Sorted(maps.Keys(s.etcd.Under(stateSync)))
	if len(stored) == 0 {
		return
	}
	s.saw("second-hand state damaged")
	key := pick(s.world, stored)
	if s.etcd[key], s.damaged = s.etcd[key][1:], true; s.chance(50) {
		delete(s.etcd, key)
	}
}
