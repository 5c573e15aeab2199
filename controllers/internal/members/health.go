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

func assess(seats []seat, members roster) Health {
	var troubles []string
	for _, s := range seats {
		if trouble := s.trouble(members); trouble != "" {
			troubles = append(troubles, s.Name+" "+trouble)
		}
	}
	message := strings.Join(troubles, "; ")
	switch {
	case members != nil && troubles == nil:
		return Health{true, Healthy, ""}
	case !slices.ContainsFunc(seats, func(s seat) bool { return !s.ticketed || s.joining }):
		return Health{members != nil, "Starting", message}
	case members != nil:
		return Health{true, "Degraded", message}
	case troubles == nil:
		return Health{false, "Unavailable", "the members are ready, but none answers the operator: check DNS and NetworkPolicies"}
	case slices.ContainsFunc(seats, func(s seat) bool { return s.volume == inUse && !s.ticketed }):
		return Health{false, "NoQuorum", message}
	}
	return Health{false, "Starting", message}
}

func (s seat) trouble(members roster) string {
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
