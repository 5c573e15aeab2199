package members

import (
	"slices"
	"strings"

	"github.com/pce-operator/pce-operator/controllers/internal/kube"
)

// Healthy is the Reason of an etcd with nothing wrong.
const Healthy = "Healthy"

// Health is the state of an etcd.
type Health struct {
	// Quorum means that etcd answers.
	Quorum  bool
	Reason  string
	Message string
}

func healthOf(replicas []replica, members memberList) Health {
	var problems []string
	for _, r := range replicas {
		if problem := r.problem(members); problem != "" {
			problems = append(problems, r.Name+" "+problem)
		}
	}
	message := strings.Join(problems, "; ")
	switch {
	case members != nil && problems == nil:
		return Health{true, Healthy, ""}
	case !slices.ContainsFunc(replicas, func(r replica) bool { return !r.ticketed || r.joining }):
		return Health{members != nil, "Starting", message}
	case members != nil:
		return Health{true, "Degraded", message}
	case problems == nil:
		return Health{false, "Unavailable", "the members are ready, but none answers the operator: check DNS and NetworkPolicies"}
	case slices.ContainsFunc(replicas, func(r replica) bool { return r.volume == inUse && !r.ticketed }):
		return Health{false, "NoQuorum", message}
	}
	return Health{false, "Starting", message}
}

func (r replica) problem(members memberList) string {
	member := members.find(r)
	switch {
	case r.pod == nil:
		return "has no pod"
	case r.volume == empty:
		return "has an empty volume"
	case member != nil && member.IsLearner:
		return "is catching up"
	case !r.ready:
		return kube.WhyNotReady(r.pod)
	case members != nil && member == nil:
		return "is not a member"
	}
	return ""
}
