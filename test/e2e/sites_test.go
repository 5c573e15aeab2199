//go:build e2e

package e2e

import (
	"cmp"
	"fmt"
	"testing"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
)

// awaitOtherSite waits until the PCEPeer "other" is synchronized, and its status is as wanted.
func (c *cluster) awaitOtherSite(what string, want func(v1alpha1.PCEPeerStatus) bool) (status v1alpha1.PCEPeerStatus) {
	c.t.Helper()
	eventually(c.t, what, func() error {
		other := get[v1alpha1.PCEPeer](c, "other")
		status = other.Status
		if err := hasReason(other, status.Conditions, "Ready", "Synced"); err != nil {
			return err
		}
		return expect(want(status), "%+v, after %+v", status, status.LastSync)
	})
	return status
}

func TestTwoSites(t *testing.T) {
	t.Parallel()
	const source = "192.0.2.141"
	// East dials, and reaches west through its relay.
	east, west := newNamespace(t), newNamespace(t)
	east.apply(resource("PCECluster", "core", smallEtcd, "replicas: 1", "admission: Any", "speakerEntityID: east"))
	west.apply(resource("PCECluster", "core", smallEtcd, "replicas: 1", "admission: Any", "speakerEntityID: west", "relay: {replicas: 1}"))
	east.awaitRest()
	west.awaitRest()
	east.apply(resource("PCEPeer", "other", "cluster: core, speakerEntityID: west, address: "+west.address()))
	west.apply(resource("PCEPeer", "other", "cluster: core, speakerEntityID: east, address: "+east.address()))
	for _, c := range []*cluster{east, west} {
		c.apply(peer("head", "addresses: ["+source+"]"), diamond(source, 1))
		c.awaitTopology("Accepted")
	}

	router := startFRR(t, source, west.address(), "")
	router.configure(fmt.Sprintf(`
pcep
 pce preferred
  address ip %s
  source-address ip %s port 4190
 exit
 pcc
  peer preferred precedence 10
 exit
exit
policy color 1 endpoint 192.0.2.104
 name computed
 candidate-path preference 100 name main dynamic
  metric te 10
 exit
exit`, east.address(), source) + explicitPolicy("gold", 2))
	east.awaitLSP("FRR delegates to east", source, reported("computed-main", true, "16003", "16004"))
	west.awaitLSP("and reports to west", source, reported("gold-main", false, "16002"))

	options := one("eastern", pcc.Config{})
	options.LSPs = 20
	east.connect(options).awaitSynced(1)
	west.awaitOtherSite("west has east's routers", func(s v1alpha1.PCEPeerStatus) bool { return s.Routers == 2 && s.LSPCount == 22 })
	east.awaitOtherSite("and east has west's", func(s v1alpha1.PCEPeerStatus) bool { return s.Routers == 1 })
	wantMatch(t, west.pce("peers"), `^eastern1 .* east\b`)
	wantMatch(t, west.pce("pces"), `^east .* Up `)
	wantMatch(t, west.kubectl("get", "pcepeers"), `^other +Up +core-\S+ +\w+ +\d+ +2 +22 `)

	for _, replaced := range []*cluster{east, west} {
		before := map[*cluster]v1alpha1.PCEPeerStatus{east: get[v1alpha1.PCEPeer](east, "other").Status, west: get[v1alpha1.PCEPeer](west, "other").Status}
		replaced.kubectl("delete", "pods", "--selector", "app.kubernetes.io/name=pcepd")
		for c, was := range before {
			s := c.awaitOtherSite("the session is back", func(s v1alpha1.PCEPeerStatus) bool { return s.Since.After(was.Since.Time) })
			if t.Logf("%+v", *s.LastSync); s.LastSync.Mode == "Full" || s.LastSync.Reports > 2 {
				t.Errorf("with no change but in FRR's delegations, the sync was %+v", *s.LastSync)
			}
		}
		eventually(t, "FRR is back at that site", func() error {
			p, err := replaced.stored(source)
			return cmp.Or(err, expect(p.Via == "" && p.Session == admin.Up && p.Sync == admin.Synced, "%+v", p))
		})
	}

	east.awaitLSP("east has the delegation", source, reported("computed-main", true, "16003", "16004"))
	east.kubectl("delete", "pcecluster", "core")
	west.awaitLSP("without east, FRR delegates to west", source, reported("computed-main", true, "16003", "16004"))
	west.apply(diamond(source, 50))
	west.awaitLSP("which controls the policy", source, reported("computed-main", true, "16004"))
	eventually(t, "and says that east is gone", func() error {
		other := get[v1alpha1.PCEPeer](west, "other")
		return hasReason(other, other.Status.Conditions, "Ready", "SessionDown")
	})
}
