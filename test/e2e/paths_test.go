//go:build e2e

package e2e

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
)

// diamond has two ways from head to tail. The IGP takes the one over north.
func diamond(head string, southTE int, moreLinks ...string) string {
	return resource("Topology", "net", "cluster: core", fmt.Sprintf(`nodes: [
  {name: head, routerID: %s, nodeSID: 16001}, {name: north, routerID: 192.0.2.102, nodeSID: 16002},
  {name: south, routerID: 192.0.2.103, nodeSID: 16003}, {name: tail, routerID: 192.0.2.104, nodeSID: 16004}], links: [
  {a: head, b: north}, {a: north, b: tail},
  {a: head, b: south, igpMetric: 15, teMetric: %[2]d}, {a: south, b: tail, igpMetric: 15, teMetric: %[2]d}, %[3]s]`,
		head, southTE, strings.Join(moreLinks, ", ")))
}

func (c *cluster) awaitTopology(reason string) {
	c.t.Helper()
	eventually(c.t, "the topology is "+reason, func() error {
		net := get[v1alpha1.Topology](c, "net")
		return hasReason(net, net.Status.Conditions, "Accepted", reason)
	})
}

// awaitIntent waits for a reason of Ready and, if one is given, a reported path.
func (c *cluster) awaitIntent(name, reason string, path ...string) (status v1alpha1.LSPIntentStatus) {
	c.t.Helper()
	eventually(c.t, fmt.Sprint("the LSPIntent is ", reason, " ", path), func() error {
		intent := get[v1alpha1.LSPIntent](c, name)
		status = intent.Status
		return cmp.Or(hasReason(intent, status.Conditions, "Ready", reason), expect(path == nil || slices.Equal(status.ReportedPath, path), "%+v", status))
	})
	return status
}

func TestFRRFollowsThePCE(t *testing.T) {
	t.Parallel()
	const source = "192.0.2.101"
	c := newCluster(t, smallEtcd)
	c.apply(peer("head", "addresses: ["+source+"]"), diamond(source, 1))
	c.awaitTopology("Accepted")
	router := startFRR(t, source, c.address(), "")
	router.configure(`
policy color 1 endpoint 192.0.2.104
 name computed
 candidate-path preference 100 name main dynamic
  metric te 10
 exit
exit`)
	// No show command of FRR 8.4 prints a segment list that a PCE made, but its reports are made from it.
	c.awaitLSP("FRR's dynamic path takes the least TE metric", source, reported("computed-main", true, "16003", "16004"))
	wantMatch(t, c.pce("path", "head", "tail", "--metric", "TE"), `head > south > tail`)
	c.apply(diamond(source, 50))
	c.awaitLSP("and follows a change of the topology", source, reported("computed-main", true, "16004"))

	c.apply(diamond(source, 1, "{a: head, b: nowhere}"))
	c.awaitTopology("InvalidTopology")
	wantMatch(t, c.pce("topology", "show"), `^head +south +15 +50 `)

	c.apply(resource("LSPIntent", "gold", "cluster: core, from: head, to: tail, color: 77, constraints: {excludeNodes: [north]}"))
	before := c.awaitIntent("gold", "Installed", "16003", "16004")
	policies := router.show("sr-te policy detail")
	t.Log(policies)
	wantMatch(t, policies, `Endpoint: 192.0.2.104 +Color: 77 +Name: `+before.LSPName)
	wantMatch(t, c.pce("intents"), `^gold +`+source+` +Installed`)

	victim := get[v1alpha1.PCCPeer](c, "head").Status.Instance
	c.kill(victim)
	eventually(t, "FRR is in sync with another pod", func() error {
		s := get[v1alpha1.PCCPeer](c, "head").Status
		return expect(s.Instance != victim && s.Session == "Up" && s.Sync == "Synced" && s.LSPCount == 2, "%+v", s)
	})
	after := c.awaitIntent("gold", "Installed", "16003", "16004")
	if now := router.show("sr-te policy detail"); now != policies || after.PLSPID != before.PLSPID {
		t.Errorf("PLSP-ID %d became %d, and FRR's policies:\n%s", before.PLSPID, after.PLSPID, now)
	}
	session := router.show("sr-te pcep session")
	wantMatch(t, session, `Message Update: +0 +0$`)
	wantMatch(t, session, `Message Initiate: +0 +0$`)

	c.apply(resource("LSPIntent", "gold", "cluster: core, from: head, to: tail, color: 77"))
	c.awaitIntent("gold", "Installed", "16004")
	c.kubectl("delete", "lspintent", "gold", "--timeout", patience.String())
	if policies := router.show("sr-te policy"); strings.Contains(policies, before.LSPName) || !strings.Contains(policies, "computed") {
		t.Errorf("after the deletion FRR has:\n%s", policies)
	}
}

func TestIntentWithoutItsRouter(t *testing.T) {
	t.Parallel()
	c := newCluster(t, smallEtcd, "replicas: 1")
	intent := func(name, from string) string {
		return resource("LSPIntent", name, "cluster: core, to: tail, from: "+from)
	}
	c.apply(peer("head", "speakerEntityID: pe1"), diamond("198.18.0.1", 1),
		intent("typo", "haed"), intent("waits", "head"), intent("forced", "head"), intent("orphan", "head"))
	c.awaitIntent("typo", "UnknownNode")
	c.awaitIntent("waits", "HeadEndDown")
	c.kubectl("delete", "lspintent", "typo", "--timeout", patience.String())

	options := one("pe", pcc.Config{})
	options.LSPs = 0
	r := c.connect(options)
	for _, name := range []string{"waits", "forced", "orphan"} {
		c.awaitIntent(name, "Installed", "16004")
	}
	r.whileAway(func() {
		c.pce("reset", "pe1")
		r.awaitSynced(0)
		c.kubectl("delete", "lspintents", "waits", "forced", "--wait=false")
		c.kubectl("annotate", "lspintent", "forced", v1alpha1.ForceDeleteAnnotation+"=true")
		c.kubectl("wait", "--for", "delete", "lspintent/forced", "--timeout", patience.String())
		c.awaitIntent("waits", "HeadEndDown")
	})
	c.kubectl("wait", "--for", "delete", "lspintent/waits", "--timeout", patience.String())
	eventually(t, "the router that returns loses both LSPs", func() error {
		return expect(len(r.Routers[0].LSPs()) == 1, "%+v", r.Routers[0].LSPs())
	})

	c.kubectl("delete", "pcecluster", "core")
	c.awaitIntent("orphan", "ClusterNotFound")
	c.kubectl("delete", "lspintent", "orphan", "--timeout", patience.String())
}
