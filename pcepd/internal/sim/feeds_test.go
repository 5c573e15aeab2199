package sim

import (
	"slices"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/bgpls"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/internal/tools/speaker"
	"github.com/pce-operator/pce-operator/pcepd/internal/feed/feedtest"
	"github.com/pce-operator/pce-operator/pcepd/internal/peer"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// fed is a backbone at rest whose topology now comes from two BGP-LS feeds.
type fed struct {
	w        *world
	cluster  *feedtest.Cluster
	nodes    []speaker.Route
	links    [][2]speaker.Route
	sessions [2]*feedtest.Session
	// failed means that a link has really failed, so that LSPs may move.
	failed bool
}

var feedNames = []string{"a", "b"}

// learn checks invariant 9 with feeds: LSPs stay where they are while feeds
// restart, disagree, flap alone and time out, and move when a link really fails.
func learn(seed uint64, trace func(string, ...any)) *world {
	if seed%4 != 0 { // each run begins with a whole run of contention
		return emptyWorld(seed, trace)
	}
	w := contend(seed, trace)
	if w.err != nil || w.network.Topology == nil {
		return w
	}
	f := &fed{w: w, cluster: feedtest.New(seed, feedNames...)}
	if f.nodes, f.links, w.err = speaker.Routes(w.network.Topology); w.err != nil {
		return w
	}
	for _, r := range w.routers {
		r.intercept = f.watch
	}
	f.cluster.Declare(w.network.Topology)
	f.cluster.Start().Changed = func(_, g *ted.Graph) {
		config := w.config.With(g, false)
		w.config = config
		for _, i := range w.instances {
			w.tell(i, func(m *peer.Machine) { m.Configure(w.now, config) })
		}
	}
	f.cluster.Start()
	f.connect(0)
	f.connect(1)
	for range 8 {
		f.disturb()
	}

	f.failed = true
	link := pick(w, f.links)
	for _, s := range f.sessions {
		s.Send(bgpls.Withdraw(link[0].NLRI))
	}
	f.run(5 * time.Second)
	return w
}

func (f *fed) watch(frame pcep.Frame) bool {
	if t := frame.Type(); t != pcep.MsgPCUpd && t != pcep.MsgPCInitiate {
		return false
	} else if f.failed {
		f.w.saw("moved for a withdrawn link")
	} else {
		m, _ := pcep.Decode(frame)
		if ero := pcep.First[*pcep.ERO](m.Objects); ero != nil && len(ero.Hops) > 0 || t == pcep.MsgPCInitiate {
			f.w.failf("invariant 9: no link has failed, yet a router is sent %v %x", t, []byte(frame))
		}
	}
	return f.failed
}

// run lets time pass for the feeds and the PCE in step.
func (f *fed) run(d time.Duration) {
	for step := min(d, 5*time.Second); d > 0; d -= step {
		f.cluster.Run(step)
		f.w.runFor(step)
	}
}

// connect has a speaker send its dump, with a pause somewhere in it.
func (f *fed) connect(i int) {
	s, routes := f.cluster.Connect(feedNames[i], f.cluster.Instances[1], true), slices.Clone(f.nodes)
	for _, link := range f.links {
		routes = append(routes, link[:]...)
	}
	pause := f.w.IntN(len(routes))
	for n, index := range f.w.Perm(len(routes)) {
		if s.Send(bgpls.Announce(routes[index].Attribute, routes[index].NLRI)); n == pause {
			f.run(f.w.upTo(5 * time.Second))
		}
	}
	s.Send(bgpls.Withdraw())
	f.sessions[i] = s
	f.run(time.Second)
}

func (f *fed) disturb() {
	w, i := f.w, f.w.IntN(2)
	switch w.IntN(4) {
	case 0:
		w.saw("feed restarted")
		f.sessions[i].Close(errClosed)
		f.run(w.upTo(5 * time.Second))
		f.connect(i)
	case 1:
		w.saw("link flapped in one feed")
		half := pick(w, f.links)[0]
		for range 1 + w.IntN(5) {
			f.sessions[i].Send(bgpls.Withdraw(half.NLRI))
			f.run(time.Second)
			f.sessions[i].Send(bgpls.Announce(half.Attribute, half.NLRI))
		}
		f.connect(i) // which ends any damping
	default:
		w.saw("every feed lost")
		f.cluster.Kill(f.cluster.Instances[1])
		f.cluster.Start()
		if f.run(pick(w, []time.Duration{time.Second, time.Second, feedtest.StaleTimeout + 5*time.Second})); f.cluster.Instances[0].TED == nil {
			w.saw("every feed expired")
		}
		f.connect(i)
		f.connect(1 - i)
	}
}

func TestFeeds(t *testing.T) {
	runSeeds(t, learn, []string{"feed restarted", "link flapped in one feed", "every feed lost", "every feed expired", "moved for a withdrawn link"})
}
