package members

import (
	"slices"

	"go.etcd.io/etcd/api/v3/etcdserverpb"
)

type action string

// The actions. Each is also the reason of its event.
const (
	found   action = "EtcdMemberFounded"
	remove  action = "EtcdMemberRemoved"
	add     action = "EtcdLearnerAdded"
	admit   action = "EtcdLearnerAdmitted"
	promote action = "EtcdMemberPromoted"
	revoke  action = "EtcdTicketRevoked"
	remind  action = "EtcdPodReminded"
	restart action = "EtcdPodRestarted"
	discard action = "EtcdVolumeDiscarded"
)

type step struct {
	action  action
	replica replica
}

// memberList is etcd's member list as a quorum gave it, or nil if none answered.
type memberList []*etcdserverpb.Member

func (l memberList) find(r replica) *etcdserverpb.Member {
	for _, member := range l {
		if slices.Contains(member.PeerURLs, r.PeerURL) {
			return member
		}
	}
	return nil
}

// plan returns the next steps towards a voting member in every replica.
func plan(replicas []replica, members memberList) []step {
	if steps := each(replicas, restart, func(r replica) bool { return r.stuck }); steps != nil {
		return steps
	}
	steps := each(replicas, remind, func(r replica) bool { return r.ticketed && r.atGate })
	if members == nil {
		return append(steps, planWithoutQuorum(replicas)...)
	}
	// A ticket goes only once the pod's status shows it past the gate, or the pod would look empty again.
	steps = append(steps, each(replicas, revoke, func(r replica) bool { return r.ticketed && r.ready })...)
	return append(steps, planReplacement(replicas, members)...)
}

// planWithoutQuorum founds a new etcd only once the old one cannot have a quorum again.
func planWithoutQuorum(replicas []replica) []step {
	var lost, learners int
	for _, r := range replicas {
		if r.volume == empty {
			lost++
		} else if r.joining {
			learners++ // it has no vote, and only a quorum could give it one
		}
	}
	switch {
	case lost == len(replicas):
		return each(replicas, found, func(replica) bool { return true })
	case lost > 0 && lost+learners > len(replicas)/2:
		// A survivor may have missed the withdrawal of a version, and would offer one that
		// lies. The routers hold the truth, so a full sync is the safe way back.
		return each(replicas, discard, func(r replica) bool { return r.volume == inUse })
	}
	return nil
}

// planReplacement changes the membership by one step: remove, add as a learner, admit, promote.
func planReplacement(replicas []replica, members memberList) []step {
	// A learner's name is empty until it has run, and so until it has anything to forget.
	fresh := func(m *etcdserverpb.Member) bool { return m != nil && m.IsLearner && m.Name == "" }
	hasLearner := slices.ContainsFunc(members, func(m *etcdserverpb.Member) bool { return m.IsLearner })
	for _, rule := range []struct {
		action action
		when   func(volume, *etcdserverpb.Member) bool
	}{
		{remove, func(v volume, m *etcdserverpb.Member) bool { return v == empty && m != nil && !fresh(m) }},
		{discard, func(v volume, m *etcdserverpb.Member) bool { return v == inUse && m == nil }},
		{admit, func(v volume, m *etcdserverpb.Member) bool { return v == empty && fresh(m) }},
		{promote, func(v volume, m *etcdserverpb.Member) bool { return v == inUse && m.IsLearner && !fresh(m) }},
		{add, func(v volume, m *etcdserverpb.Member) bool { return v == empty && m == nil && !hasLearner }},
	} {
		for _, r := range replicas {
			if rule.when(r.volume, members.find(r)) {
				return []step{{rule.action, r}}
			}
		}
	}
	return nil
}

func each(replicas []replica, a action, when func(replica) bool) (steps []step) {
	for _, r := range replicas {
		if when(r) {
			steps = append(steps, step{a, r})
		}
	}
	return steps
}
