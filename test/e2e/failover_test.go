//go:build e2e

package e2e

import (
	"regexp"
	"slices"
	"testing"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/tools/fleet"
)

// The example of RFC 8232 section 4.1: four PCCs with 80 LSPs each, of which 20 change.
func TestFailover(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	r := c.connect(fleet.Options{PCCs: 4, LSPs: 80}).declare()
	r.awaitEqual()
	r.awaitStatus("the status shows Full, and the routers' own address", func(s v1alpha1.PCCPeerStatus) bool {
		return synced("Full", 80)(s) && s.LSPCount == 80 && s.Address == "192.0.2.1"
	})

	victim := get[v1alpha1.PCCPeer](c, "pcc1").Status.Instance
	c.kill(victim)
	eventually(t, "after a SIGKILL, pcc1 shows Skipped on another pod", func() error {
		status := get[v1alpha1.PCCPeer](c, "pcc1").Status
		return expect(synced("Skipped", 0)(status) && status.Instance != victim, "%+v", status)
	})
	r.awaitEqual()
	c.awaitEvent("Failover", "pcc1")
	c.awaitEvent("Failover", "core")

	r.whileAway(func() {
		c.kubectl("delete", "pods", "--selector", "app.kubernetes.io/name=pcepd")
		r.awaitSynced(0)
		r.reroute(20)
	})
	r.awaitStatus("after all pods are deleted, the status shows Delta", synced("Delta", 20))
	r.awaitEqual()
	r.wantFullSyncs(1)
	table := c.kubectl("get", "pccpeers")
	t.Log("\n" + table)
	if !regexp.MustCompile(`(?m)^pcc1 +Up +core-\S+ +Delta +20 +80 +100 `).MatchString(table) {
		t.Error("the table does not show pcc1's delta")
	}

	c.awaitRest()
	before := c.processes("pcepd")
	c.apply(resource("SyncPolicy", "always-full", "avoidance: false, delta: false"))
	c.patch("syncPolicy: always-full")
	eventually(t, "a new SyncPolicy applies from the next session", func() error {
		if api, err := c.admin(); err == nil && r.Routers[0].Status().FullSyncs == 1 {
			_ = api.Reset(t.Context(), "pcc1") // it fails while the session is down
		}
		return expect(r.Routers[0].Status().FullSyncs > 1, "%+v", r.Routers[0].Status())
	})
	c.kubectl("delete", "pccpeer", "pcc4")
	eventually(t, "deleting a PCCPeer shuts its router out", func() error {
		return expect(!r.Routers[3].Status().Synced, "pcc4 still has a session")
	})
	if !slices.Equal(before, c.processes("pcepd")) {
		t.Error("a change of SyncPolicy or PCCPeer restarted a pod")
	}
}
