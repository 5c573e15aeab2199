//go:build e2e && nodes

package e2e

import (
	"slices"
	"testing"
	"time"

	corev1 "k8s.io/api/core/v1"
)

// cutOff takes a node's port off the switch, so that its packets vanish, until the test ends.
func cutOff(t *testing.T, node string) {
	run(t, "ip", "link", "set", node, "nomaster")
	cleanUp(t, "kubectl", "wait", "--for", "condition=Ready", "--timeout", patience.String(), "node/"+node)
	cleanUp(t, "ip", "link", "set", node, "master", "uplink") // which runs first
}

func TestNodesLoss(t *testing.T) {
	for _, way := range ways {
		t.Run(way.name, func(t *testing.T) {
			s := newSite(t, way.spec)
			s.admitTests()
			// The worst node to lose is the one through which all sessions pass.
			s.lost = s.announcer()
			onLostNode := func(pod corev1.Pod) bool { return pod.Spec.NodeName == s.lost }
			members := s.pods("etcd")
			i := slices.IndexFunc(members, onLostNode)
			if i < 0 || !slices.ContainsFunc(s.pods("pcepd"), onLostNode) {
				t.Fatalf("%s lacks an etcd member or a PCE pod", s.lost)
			}
			member := members[i].Name
			oldID, before, n := s.awaitVoter(member, 0), s.routers.Totals(), len(s.routers.Routers)

			cutOff(t, s.lost)
			began := time.Now()
			s.reroute(5)
			eventually(t, "every router has a new session", func() error {
				totals := s.routers.Totals()
				return expect(totals.Synced == n && totals.Sessions >= before.Sessions+n, "%+v", totals)
			})
			served := time.Since(began)
			s.awaitEqual()
			t.Logf("MEASURED from the cut: all routers in sync after %.0f s, and their changes stored after %.0f s; %+v",
				served.Seconds(), time.Since(began).Seconds(), s.routers.Totals())

			// The repair of docs/etcd.md.
			s.kubectl("wait", "--for", "condition=Ready=Unknown", "--timeout", patience.String(), "node/"+s.lost)
			began = time.Now()
			s.kubectl("delete", "pvc", "data-"+member, "--wait=false")
			s.kubectl("delete", "pod", member, "--timeout", patience.String())
			s.kubectl("delete", "pods", "--selector", "pce-operator.io/cluster=core,app.kubernetes.io/name!=etcd", "--field-selector", "spec.nodeName="+s.lost, "--wait=false")
			s.awaitVoter(member, oldID)
			t.Logf("MEASURED the repair: %.0f s", time.Since(began).Seconds())
			eventually(t, "the status tells that two members now share a node", func() error { return s.hasReason("Spread", "SharedNode") })
			s.reroute(5)
			s.awaitEqual()
			s.versioned.wantFullSyncs(1)
		})
	}
}

func TestNodesDrain(t *testing.T) {
	var sites []*site
	for _, way := range ways {
		sites = append(sites, newSite(t, way.spec))
	}
	cleanUp(t, append([]string{"kubectl", "uncordon"}, nodes...)...)
	for _, node := range nodes {
		run(t, "kubectl", "drain", node, "--ignore-daemonsets", "--timeout", "5m")
		for _, s := range sites {
			s.reroute(3)
			s.awaitEqual()
		}
		// A member's volume is local, so it waits for its node.
		run(t, "kubectl", "uncordon", node)
		for _, s := range sites {
			s.awaitRest()
			s.awaitEqual()
		}
	}
	for _, s := range sites {
		t.Logf("after three drains: %+v; of routers with RFC 8232: %+v", s.routers.Totals(), s.versioned.Totals())
		for _, r := range []*routers{s.routers, s.versioned} {
			if r.Totals().Sessions < 2*len(r.Routers) {
				t.Error("the drains moved too few sessions")
			}
		}
		s.versioned.wantFullSyncs(1)
	}
}
