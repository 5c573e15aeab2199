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
	r := replica{Member: member, pod: pod, volume: unknown}
	if pod == nil || pod.DeletionTimestamp != nil {
		return r
	}
	r.ticketed = pod.Annotations[build.TicketAnnotation] != ""
	inspect := statusOf(pod.Status.InitContainerStatuses, build.InspectContainer).State.Terminated
	await := statusOf(pod.Status.InitContainerStatuses, build.AwaitContainer).State
	r.atGate = await.Running != nil
	switch {
	case r.ticketed, await.Terminated != nil && await.Terminated.ExitCode == 0:
		r.volume = inUse
	case r.atGate && inspect != nil && inspect.Message == etcdgate.Empty:
		r.volume = empty
	}
	r.ready = kube.Ready(pod)
	r.joining = r.ticketed && !r.ready && pod.Annotations[build.InitialStateAnnotation] == existingCluster

	etcd := statusOf(pod.Status.ContainerStatuses, build.EtcdContainer)
	if crash := etcd.LastTerminationState.Terminated; crash != nil && etcd.State.Running == nil {
		r.stuck = r.ticketed && etcd.RestartCount >= 3 || !r.ticketed && strings.Contains(crash.Message, noDataMessage)
	}
	// Members that trust different authorities cannot talk, so a rolling update would never end.
	r.stuck = r.stuck || pod.Annotations[build.AuthorityAnnotation] != authority
	return r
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
func (r replica) settled() bool { return r.ready && !r.ticketed && !r.stuck }
