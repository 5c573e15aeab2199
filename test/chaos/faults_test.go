//go:build chaos

package chaos

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"syscall"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"

	"github.com/pce-operator/pce-operator/internal/storage/etcdstore"
)

// fault is something that goes wrong under churn, and is repaired before it returns.
type fault struct {
	name   string
	weight int
	// harmless means that every session must stay up.
	harmless bool
	do       func(*world)
}

var faults = []fault{
	{"SIGKILL of an instance", 100, false, (*world).killInstance},
	{"SIGKILL of all instances", 15, false, (*world).killAllInstances},
	{"SIGTERM of an instance", 30, false, (*world).stopInstance},
	{"SIGSTOP of an instance", 60, false, (*world).freezeInstance},
	{"routers drop their connections", 50, false, func(w *world) { w.dropConnections(-1) }},
	{"routers reboot", 50, false, (*world).rebootRouters},
	{"the topology changes", 40, true, (*world).changeTopology},
	{"a link fails in both feeds", 25, true, func(w *world) { w.failLearnedLink(0, 1) }},
	{"the feeds disagree", 15, true, func(w *world) { w.failLearnedLink(w.IntN(2)) }},
	{"a link flaps in both feeds", 4, true, (*world).flapLearnedLink},
	{"the feeds restart", 20, true, (*world).restartFeeds},
	{"loss of the etcd leader", 35, true, (*world).killLeader},
	{"loss of quorum for seconds", 12, true, func(w *world) { w.loseQuorum(w.upTo(8 * time.Second)) }},
	{"loss of quorum for a minute", 2, true, func(w *world) { w.loseQuorum(time.Minute) }},
	{"an etcd member is partitioned", 25, true, (*world).partitionMember},
	{"an instance is partitioned", 20, true, func(w *world) { w.partitionInstance(false) }},
	{"a partitioned instance loses its routers", 25, false, func(w *world) { w.partitionInstance(true) }},
	{"etcd is full", 12, true, (*world).fillEtcd},
	{"etcd is wiped", 12, false, (*world).wipeEtcd},
}

func (w *world) upTo(d time.Duration) time.Duration { return time.Duration(w.Int64N(int64(d))) }

// last is how long a fault lasts. Nothing is waited for by it.
func (w *world) last(d time.Duration) { time.Sleep(d) }

func (w *world) killInstance() {
	i := w.IntN(len(w.instances))
	w.instances[i].Stop()
	w.startInstance(i)
}

func (w *world) killAllInstances() {
	for _, i := range &w.instances {
		i.Stop()
	}
	for i := range w.instances {
		w.startInstance(i)
	}
}

func (w *world) stopInstance() {
	i := w.IntN(len(w.instances))
	must(w.t, w.instances[i].Signal(syscall.SIGTERM))
	<-w.instances[i].Exited()
	w.startInstance(i)
}

// freezeInstance has its routers go elsewhere, so that it wakes up with state that is no longer its own.
func (w *world) freezeInstance() {
	i := w.IntN(len(w.instances))
	must(w.t, w.instances[i].Signal(syscall.SIGSTOP))
	w.last(w.upTo(500 * time.Millisecond))
	w.dropConnections(i)
	w.last(w.upTo(time.Duration(1+w.IntN(7)) * time.Second))
	must(w.t, w.instances[i].Signal(syscall.SIGCONT))
}

// dropConnections closes most routers' connections to an instance, or with -1 to any.
func (w *world) dropConnections(instance int) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, r := range w.fleet.Routers {
		if c := w.conns[r]; c.Conn != nil && (instance < 0 || c.instance == instance) && w.IntN(4) > 0 {
			_ = c.Close()
		}
	}
}

func (w *world) rebootRouters() {
	for range 3 {
		w.fleet.Routers[w.IntN(routers)].Reboot()
	}
}

// members returns the members' IDs, and which is the leader.
func (w *world) members() (ids [3]string, leader int) {
	w.eventually("etcd has all members and a leader", func(ctx context.Context) error {
		for i, endpoint := range w.client.Endpoints() {
			status, err := w.client.Status(ctx, endpoint)
			if err != nil || status.Leader == 0 {
				return errors.Join(err, errors.New("no leader"))
			}
			if ids[i] = fmt.Sprintf("%x", status.Header.MemberId); status.Leader == status.Header.MemberId {
				leader = i
			}
		}
		return nil
	})
	return ids, leader
}

func (w *world) killLeader() {
	_, leader := w.members()
	w.etcd[leader].Stop()
	w.last(w.upTo(2 * time.Second))
	w.startMember(leader)
}

func (w *world) loseQuorum(d time.Duration) {
	w.members()
	lost := w.Perm(len(w.etcd))[:2]
	for _, i := range lost {
		w.etcd[i].Stop()
	}
	w.last(d)
	for _, i := range lost {
		w.startMember(i)
	}
}

// partitionMember cuts a member off from the others, while clients still reach it.
func (w *world) partitionMember() {
	ids, _ := w.members()
	victim := w.IntN(len(w.etcd))
	set := func(cut bool) {
		w.etcd[victim].peers.set("", cut)
		for _, m := range &w.etcd {
			m.peers.set(ids[victim], cut)
		}
	}
	set(true)
	w.last(w.upTo(4 * time.Second))
	set(false)
}

func (w *world) partitionInstance(routersLeave bool) {
	i := w.IntN(len(w.instances))
	for _, p := range w.instances[i].toEtcd {
		p.set("", true)
		defer p.set("", false)
	}
	if w.last(w.upTo(time.Second)); routersLeave {
		w.dropConnections(i)
	}
	w.last(w.upTo(6 * time.Second))
}

func (w *world) fillEtcd() {
	w.members()
	ballast := strings.Repeat("x", 1<<20)
	w.eventually("etcd is full", func(ctx context.Context) error {
		for range quota >> 20 {
			if _, err := w.client.Put(ctx, "ballast", ballast); errors.Is(err, rpctypes.ErrNoSpace) {
				return nil
			}
		}
		return errors.New("there is still room")
	})
	w.last(w.upTo(2 * time.Second))
	w.eventually("the alarm is gone", func(ctx context.Context) error {
		if _, err := w.client.Delete(ctx, "ballast"); err != nil {
			return err
		}
		err := etcdstore.Maintain(ctx, w.client, quota)
		alarms, errList := w.client.AlarmList(ctx)
		if errList == nil && len(alarms.Alarms) > 0 {
			errList = fmt.Errorf("alarms: %v", alarms.Alarms)
		}
		return errors.Join(err, errList)
	})
}

func (w *world) wipeEtcd() {
	w.wipes++
	for _, m := range &w.etcd {
		m.Stop()
		must(w.t, os.RemoveAll(m.Dir))
	}
	for i := range w.etcd {
		w.startMember(i)
	}
	w.putConfig()
}
