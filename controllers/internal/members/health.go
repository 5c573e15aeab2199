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
	for _, s := range replicas {
		if problem := s.problem(members); problem != "" {
			problems = append(problems, s.Name+" "+problem)
		}
	}
	message := strings.Join(problems, "; ")
	switch {
	case members != nil && problems == nil:
		return Health{true, Healthy, ""}
	case !slices.ContainsFunc(replicas, func(s replica) bool { return !s.ticketed || s.joining }):
		return Health{members != nil, "Starting", message}
	case members != nil:
		return Health{true, "Degraded", message}
	case problems == nil:
		return Health{false, "Unavailable", "the members are ready, but none answers the operator: check DNS and NetworkPolicies"}
	case slices.ContainsFunc(replicas, func(s replica) bool { return s.volume == inUse && !s.ticketed }):
		return Health{false, "NoQuorum", message}
	}
	return Health{false, "Starting", message}
}

func (s replica) problem(members memberList) string {
	member := members.find(s)
	switch {
	case s.pod == nil:
		return "has no pod"
	case s.volume == empty:
		return "has an empty volume"
	case member != nil && member.IsLearner:
		return "is catching up"
	case !s.ready:
		return kube.WhyNotReady(s.pod)
	case members != nil && member == nil:
		return "is not a member"
	}
	return ""
}
