package members

import (
	"fmt"
	"strings"
	"testing"

	"go.etcd.io/etcd/api/v3/etcdserverpb"
	corev1 "k8s.io/api/core/v1"

	"github.com/pce-operator/pce-operator/controllers/internal/build"
	"github.com/pce-operator/pce-operator/internal/tools/etcdgate"
)

// podIn returns a pod as the kubelet reports it in a state.
func podIn(state string) *corev1.Pod {
	exited := func(message string) corev1.ContainerState {
		return corev1.ContainerState{Terminated: &corev1.ContainerStateTerminated{Message: message}}
	}
	running := corev1.ContainerState{Running: &corev1.ContainerStateRunning{}}
	pod := &corev1.Pod{}
	pod.Annotations = map[string]string{build.AuthorityAnnotation: "ca"}
	inspect, await := exited(etcdgate.HasData), exited("")
	state, ticketed := strings.CutSuffix(state, "+ticket")
	state, founding := strings.CutSuffix(state, "+new")
	if ticketed {
		pod.Annotations[build.TicketAnnotation], pod.Annotations[build.InitialStateAnnotation] = "t", existingCluster
	} else if founding {
		pod.Annotations[build.TicketAnnotation], pod.Annotations[build.InitialStateAnnotation] = "t", newCluster
	}
	switch state {
	case "absent":
		return nil
	case "pending":
		return pod
	case "passing": // it has data, and its second gate has not exited yet
		await = running
	case "empty":
		inspect, await = exited(etcdgate.Empty), running
	case "ready":
		pod.Status.Conditions = []corev1.PodCondition{{Type: corev1.PodReady, Status: corev1.ConditionTrue}}
	case "wiped":
		pod.Status.ContainerStatuses = []corev1.ContainerStatus{{Name: build.EtcdContainer, LastTerminationState: exited("x: " + noDataMessage)}}
	case "crashing":
		pod.Status.ContainerStatuses = []corev1.ContainerStatus{{Name: build.EtcdContainer, RestartCount: 9, LastTerminationState: exited("out of memory")}}
	case "oldCA":
		pod.Annotations[build.AuthorityAnnotation] = "older"
	}
	pod.Status.InitContainerStatuses = []corev1.ContainerStatus{{Name: build.InspectContainer, State: inspect}, {Name: build.AwaitContainer, State: await}}
	return pod
}

func TestPlan(t *testing.T) {
	verbs := map[action]string{found: "found", remove: "remove", add: "add", admit: "admit", promote: "promote", revoke: "revoke", remind: "remind", restart: "restart", discard: "discard"}
	// In members, V is a voter, L a learner, l a learner that has never run, and - nobody. "" is no quorum.
	for _, c := range []struct{ pods, members, steps, health string }{
		{"ready ready ready", "VVV", "", "Healthy"},
		{"ready ready ready", "", "", "Unavailable"},

		// Founding waits until every volume is known to be empty.
		{"empty empty pending", "", "", "Starting"},
		{"empty empty absent", "", "", "Starting"},
		{"empty empty passing", "", "", "Starting"},
		{"empty empty empty", "", "found0 found1 found2", "Starting"},
		{"empty", "", "found0", "Starting"},
		{"empty+new started+new empty+new", "", "remind0 remind2", "Starting"},
		{"started+new started+new empty", "", "", "Starting"},
		{"ready+new started+new ready+new", "VVV", "revoke0 revoke2", "Starting"},

		// One member is replaced, a step at a time.
		{"ready ready pending", "VVV", "", "Degraded"},
		{"ready ready passing", "VVV", "", "Degraded"},
		{"ready ready empty", "VVV", "remove2", "Degraded"},
		{"ready ready empty", "VV-", "add2", "Degraded"},
		{"ready ready empty", "VVl", "admit2", "Degraded"},
		{"ready ready empty+ticket", "VVl", "remind2", "Degraded"},
		{"ready ready started+ticket", "VVL", "promote2", "Degraded"},
		{"ready ready empty", "VVL", "remove2", "Degraded"},
		{"ready ready started", "VV-", "discard2", "Degraded"},

		// etcd takes one learner at a time.
		{"ready ready ready empty empty", "VVV-V", "remove4", "Degraded"},
		{"ready ready ready empty+ticket empty", "VVVl-", "remind3", "Degraded"},

		// Data is discarded only when most of it is provably gone.
		{"started started empty", "", "", "NoQuorum"},
		{"started absent empty", "", "", "NoQuorum"},
		{"started empty empty", "", "discard0", "NoQuorum"},
		{"empty started started+ticket", "", "discard1 discard2", "NoQuorum"},
		{"started started started+ticket", "", "", "NoQuorum"},
		{"ready empty empty", "V--", "add1", "Degraded"},
		{"started started started empty empty", "", "", "NoQuorum"},

		{"ready ready wiped", "VVV", "restart2", "Degraded"},
		{"ready ready crashing", "VVV", "", "Degraded"},
		{"ready ready crashing+ticket", "VVl", "restart2", "Degraded"},
		{"oldCA oldCA started", "", "restart0 restart1", "NoQuorum"},
	} {
		var replicas []replica
		for i, state := range strings.Fields(c.pods) {
			replicas = append(replicas, observe(build.Member{Name: fmt.Sprint(i), PeerURL: fmt.Sprint("url", i)}, podIn(state), "ca"))
		}
		var members memberList
		for i, role := range c.members {
			member := &etcdserverpb.Member{PeerURLs: []string{replicas[i].PeerURL}, IsLearner: role != 'V'}
			if role != 'l' {
				member.Name = replicas[i].Name
			}
			if role != '-' {
				members = append(members, member)
			}
		}
		var steps []string
		for _, s := range plan(replicas, members) {
			steps = append(steps, verbs[s.action]+s.replica.Name)
		}
		if got, health := strings.Join(steps, " "), healthOf(replicas, members); got != c.steps || health.Reason != c.health {
			t.Errorf("pods %q, members %q: got %q and %+v, want %q and %s", c.pods, c.members, got, health, c.steps, c.health)
		}
	}
}
