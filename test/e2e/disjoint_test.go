//go:build e2e

package e2e

import (
	"fmt"
	"testing"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
)

// threeWays joins two head ends to two tail ends over north, south and spare, in order of cost.
func threeWays(pe1, pe2 string) string {
	return resource("Topology", "net", "cluster: core", fmt.Sprintf(`nodes: [
  {name: pe1, routerID: %s, nodeSID: 16001}, {name: pe2, routerID: %s, nodeSID: 16002},
  {name: pe3, routerID: 192.0.2.203, nodeSID: 16003}, {name: pe4, routerID: 192.0.2.204, nodeSID: 16004},
  {name: north, routerID: 192.0.2.211, nodeSID: 16011}, {name: south, routerID: 192.0.2.212, nodeSID: 16012},
  {name: spare, routerID: 192.0.2.213, nodeSID: 16013}], links: [
  {a: pe1, b: north}, {a: pe2, b: north}, {a: north, b: pe3}, {a: north, b: pe4},
  {a: pe1, b: south, igpMetric: 20}, {a: pe2, b: south, igpMetric: 15}, {a: south, b: pe3, igpMetric: 20}, {a: south, b: pe4, igpMetric: 15},
  {a: pe1, b: spare, igpMetric: 30}, {a: pe2, b: spare, igpMetric: 30}, {a: spare, b: pe3, igpMetric: 30}, {a: spare, b: pe4, igpMetric: 30}]`, pe1, pe2))
}

func TestFRRHeadEndsStayDisjoint(t *testing.T) {
	t.Parallel()
	sources := map[string]string{"pe1": "192.0.2.121", "pe2": "192.0.2.122"}
	c := newCluster(t, smallEtcd)
	c.apply(peer("pe1", "addresses: ["+sources["pe1"]+"]"), peer("pe2", "addresses: ["+sources["pe2"]+"]"), threeWays(sources["pe1"], sources["pe2"]))
	c.awaitTopology("Accepted")
	routers := map[string]*frr{"pe1": startFRR(t, sources["pe1"], c.address(), ""), "pe2": startFRR(t, sources["pe2"], c.address(), "")}
	session := func(name string, before *metav1.Time) (s v1alpha1.PCCPeerStatus) {
		t.Helper()
		eventually(t, name+" is in sync", func() error {
			s = get[v1alpha1.PCCPeer](c, name).Status
			return expect(s.Session == "Up" && s.Sync == "Synced" && !s.Since.Equal(before), "%+v", s)
		})
		return s
	}
	// The Service picks a pod at random.
	first, second := session("pe1", nil), session("pe2", nil)
	for first.Instance == second.Instance {
		c.pce("reset", sources["pe2"])
		second = session("pe2", second.Since)
	}

	c.apply(resource("LSPIntent", "gold", "cluster: core, from: pe1, to: pe3, color: 1, disjoint: {group: bank, type: Node}"),
		resource("LSPIntent", "silver", "cluster: core, from: pe2, to: pe4, color: 1, disjoint: {group: bank, type: Node}"))
	awaitBoth := func(gold ...string) {
		t.Helper()
		c.awaitIntent("gold", "Installed", gold...)
		c.awaitIntent("silver", "Installed", "16012", "16004")
	}
	awaitBoth("16003")
	wantMatch(t, c.pce("what-if", "--node", "north"), `Moves +pe1 > spare > pe3`)

	c.kill(second.Instance)
	session("pe2", second.Since)
	awaitBoth("16003")

	c.apply(resource("Maintenance", "north", "cluster: core, nodes: [north]"))
	c.kubectl("wait", "--for", "condition=Drained", "maintenance/north", "--timeout", patience.String())
	if s := get[v1alpha1.Maintenance](c, "north").Status; s.Moved != 1 || s.Moving+s.Blocked != 0 {
		t.Errorf("the Maintenance has %+v", s)
	}
	wantMatch(t, c.pce("lsps", sources["pe1"]), `16013.16003`)
	awaitBoth("16013", "16003")
	c.kubectl("delete", "maintenance", "north")
	awaitBoth("16003")

	// Neither the failover nor its partner's moves have touched silver.
	counters := routers["pe2"].show("sr-te pcep session")
	wantMatch(t, counters, `Message Update: +0 +0$`)
	wantMatch(t, counters, `Message Initiate: +0 +0$`)
	wantMatch(t, routers["pe1"].show("sr-te policy"), `192.0.2.203 +1 +gold-`)
}
