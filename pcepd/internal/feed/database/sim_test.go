package database_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/internal/feed/feedtest"
)

var seeds = flag.Uint64("seeds", 20, "runs of the simulation")

// simulation has two speakers of one network, each with its own idea of which links are up.
type simulation struct {
	*feedtest.Cluster
	t        *testing.T
	random   *rand.Rand
	links    [][2]byte
	speakers [2]struct {
		*feedtest.Session
		up []bool
	}
	// mayChange has the links that some speaker has ever not had.
	mayChange map[string]bool
}

var feedNames = []string{"a", "b"}

func linkName(l [2]byte) string { return fmt.Sprintf("r%d-r%d", l[0], l[1]) }

// Feeds flap, restart and disagree, instances die, and etcd lags, loses
// transactions and is wiped. No link that every speaker always had may leave a
// TED, and at rest every instance has just what the speakers say.
func TestSimulation(t *testing.T) {
	for seed := range *seeds {
		s := &simulation{Cluster: feedtest.New(seed, feedNames...), t: t, random: rand.New(rand.NewPCG(seed, 2)), mayChange: map[string]bool{}}
		if s.run(); t.Failed() {
			t.Fatalf("seed %d", seed)
		}
	}
}

func (s *simulation) run() {
	for a := byte(1); a <= 5; a++ {
		for b := a + 1; b <= 5; b++ {
			s.links = append(s.links, [2]byte{a, b})
		}
	}
	for range 3 {
		s.start()
	}
	for i := range s.speakers {
		s.speakers[i].up = slices.Repeat([]bool{true}, len(s.links))
		s.connect(i, true)
	}
	s.Run(time.Second)
	s.Unreliable = true
	for range 40 {
		s.fault()
		s.Run(time.Duration(s.random.IntN(1500)) * time.Millisecond)
	}
	s.Unreliable = false
	s.Run(time.Second)
	for i, speaker := range s.speakers {
		if speaker.Err != nil || s.Feed(feedNames[i]).State != "Up" {
			s.connect(i, true)
		}
	}
	s.Run(65 * time.Second) // for damping
	s.checkAtRest()
}

func (s *simulation) start() {
	s.Start().Changed = func(before, after *ted.Graph) {
		for _, l := range s.links {
			if name := linkName(l); before != nil && !s.mayChange[name] && !strings.Contains(links(after), name) {
				s.t.Errorf("%s left the TED without cause: %s", name, links(after))
			}
		}
	}
}

func (s *simulation) connect(i int, finish bool) {
	speaker := &s.speakers[i]
	speaker.Session = s.Connect(feedNames[i], s.Instances[s.random.IntN(len(s.Instances))], true)
	for l, link := range s.links {
		if !finish && s.random.IntN(3) == 0 {
			s.Run(200 * time.Millisecond)
			speaker.Close(errLost)
		}
		for _, r := range level2.network(link[:]...) {
			if speaker.up[l] || r.Remote == "" {
				speaker.Send(r.announce())
			}
		}
	}
	speaker.Send(endOfRIB)
}

func (s *simulation) fault() {
	i := s.random.IntN(2)
	switch speaker := &s.speakers[i]; s.random.IntN(10) {
	case 0:
		speaker.Close(errLost)
	case 1, 2:
		s.connect(i, s.random.IntN(2) == 0)
	case 3:
		s.Kill(s.Instances[s.random.IntN(len(s.Instances))])
		s.start()
	case 4:
		// An instance's memory is all that is left after a wipe, so none is replaced until it is stored again.
		s.Unreliable = false
		s.Run(200 * time.Millisecond)
		s.Wipe()
		s.Run(500 * time.Millisecond)
		s.Unreliable = true
	default:
		// A change that is undone at once meets its own write on the way.
		l := s.random.IntN(len(s.links) / 2)
		for range 1 + s.random.IntN(2) {
			s.toggle(i, l)
			s.Run(50 * time.Millisecond)
		}
	}
}

func (s *simulation) toggle(i, l int) {
	speaker, half := &s.speakers[i], level2.half(s.links[l][0], s.links[l][1])
	s.mayChange[linkName(s.links[l])] = true
	if speaker.up[l] = !speaker.up[l]; speaker.up[l] {
		speaker.Send(half.announce(), level2.half(s.links[l][1], s.links[l][0]).announce())
	} else {
		speaker.Send(half.withdraw())
	}
}

func (s *simulation) checkAtRest() {
	var want []string
	for l, link := range s.links {
		if s.speakers[0].up[l] || s.speakers[1].up[l] {
			want = append(want, linkName(link))
		}
	}
	for i, speaker := range s.speakers {
		whole := 0
		for _, up := range speaker.up {
			whole += map[bool]int{true: 1}[up]
		}
		// A withdrawal leaves one direction, unless a new dump has swept that too.
		if stored := s.Feed(feedNames[i]).Links; stored < 2*whole || stored > whole+len(s.links) {
			s.t.Errorf("feed %s has %d link NLRIs stored, with %d links up", feedNames[i], stored, whole)
		}
	}
	written, fresh := s.Written, s.Start().TED
	if got := links(fresh); got != strings.Join(want, " ") {
		s.t.Errorf("the stored TED is %s, want %s", got, want)
	}
	for _, i := range s.Instances {
		if i.TED.Version != fresh.Version || !reflect.DeepEqual(i.TED.Nodes, fresh.Nodes) || !reflect.DeepEqual(i.TED.Links, fresh.Links) {
			s.t.Errorf("an instance that followed the changes has %s, and a new one %s", links(i.TED), links(fresh))
		}
	}
	if s.Run(5 * time.Second); s.Written != written {
		s.t.Error("writes go on at rest")
	}
}
