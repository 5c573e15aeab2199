// Package members forms a managed etcd, and replaces members that lose their data.
//
// It keeps no state of its own. Each pass reads the pods and etcd's member list
// and takes the next step, so the operator may stop at any point.
package members

import (
	"strings"

	corev1 "k8s.io/api/core/v1"

	"github.com/pce-operator/pce-operator/controllers/internal/build"
	"github.com/pce-operator/pce-operator/controllers/internal/kube"
	"github.com/pce-operator/pce-operator/internal/tools/etcdgate"
)

// replica is one ordinal of etcd's StatefulSet: the member that it should run, and the state of its pod.
type replica struct {
	build.Member
	pod    *corev1.Pod
	volume volume
	// ticketed means that the pod has a ticket: the annotation that lets etcd start on an empty volume.
	ticketed bool
	// atGate means that the pod's second init container is running.
	atGate bool
	// joining means that the ticket is a learner's, and the pod has yet to become ready as a voter.
	joining bool
	ready   bool
	// stuck means that only a new pod, whose gate looks again, can get further.
	stuck bool
}

type volume int

const (
	// unknown is a volume that no running pod has looked at. It is never acted on.
	unknown volume = iota
	// empty is a volume whose pod waits at the gate.
	empty
	// inUse is a volume on which etcd has been allowed to start.
	inUse
)

// The values of etcd's --initial-cluster-state.
const (
	newCluster      = "new"
	existingCluster = "existing"
)

// noDataMessage is how etcd fails on a volume that was wiped after the gate.
const noDataMessage = "cannot fetch cluster info from peer urls"

// observe reads a pod, which may be nil. authority identifies the current CA.
func observe(member build.Member, pod *corev1.Pod, authority string) replica {
	s := replica{Member: member, pod: pod, volume: unknown}
	if pod == nil || pod.DeletionTimestamp != nil {
		return s
	}
	s.ticketed = pod.Annotations[build.TicketAnnotation] != ""
	inspect := statusOf(pod.Status.InitContainerStatuses, build.InspectContainer).State.Terminated
	await := statusOf(pod.Status.InitContainerStatuses, build.AwaitContainer).State
	s.atGate = await.Running != nil
	switch {
	case s.ticketed, await.Terminated != nil && await.Terminated.ExitCode == 0:
		s.volume = inUse
	case s.atGate && inspect != nil && inspect.Message == etcdgate.Empty:
		s.volume = empty
	}
	s.ready = kube.Ready(pod)
	s.joining = s.ticketed && !s.ready && pod.Annotations[build.InitialStateAnnotation] == existingCluster

	etcd := statusOf(pod.Status.ContainerStatuses, build.EtcdContainer)
	if crash := etcd.LastTerminationState.Terminated; crash != nil && etcd.State.Running == nil {
		s.stuck = s.ticketed && etcd.RestartCount >= 3 || !s.ticketed && strings.Contains(crash.Message, noDataMessage)
	}
	// Members that trust different authorities cannot talk, so a rolling update would never end.
	s.stuck = s.stuck || pod.Annotations[build.AuthorityAnnotation] != authority
	return s
}

func statusOf(statuses []corev1.ContainerStatus, name string) corev1.ContainerStatus {
	for _, status := range statuses {
		if status.Name == name {
			return status
		}
	}
	return corev1.ContainerStatus{}
}

// settled reports whether there is nothing to do for the pod.
func (s replica) settled() bool { return s.ready && !s.ticketed && !s.stuck }
