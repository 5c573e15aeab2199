package cluster

import (
	"testing"

	policyv1 "k8s.io/api/policy/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/build"
	"github.com/pce-operator/pce-operator/controllers/internal/members"
)

func TestNoPodIsEvictedWhileSessionsCannotMove(t *testing.T) {
	for _, c := range []struct {
		quorum              bool
		sessions, evictable int32
	}{{true, 1, 1}, {false, 0, 1}, {false, 1, 0}} {
		p := pass{cluster: build.Cluster{PCECluster: &v1alpha1.PCECluster{}}, etcd: members.Health{Quorum: c.quorum}}
		p.cluster.Status.Sessions = c.sessions
		got := p.guardSessions(p.cluster.PCEDisruptionBudget()).Spec
		if unreadyMayGo := *got.UnhealthyPodEvictionPolicy == policyv1.AlwaysAllow; got.MaxUnavailable.IntVal != c.evictable || unreadyMayGo != (c.evictable > 0) {
			t.Errorf("%+v: got %v", c, &got)
		}
	}
}
