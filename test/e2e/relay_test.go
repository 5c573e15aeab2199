//go:build e2e

package e2e

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	corev1 "k8s.io/api/core/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
)

// oneRelay has a hold that a busy machine does not use up while it starts a pod.
const oneRelay = "relay: {replicas: 1, holdSeconds: 600}"

func TestFRRBehindARelay(t *testing.T) {
	t.Parallel()
	const source = "192.0.2.111"
	c := newCluster(t, smallEtcd, oneRelay)
	c.apply(peer("head", "addresses: ["+source+"]"), diamond(source, 1),
		resource("LSPIntent", "gold", "cluster: core, from: head, to: tail, color: 77, constraints: {excludeNodes: [north]}"))
	c.awaitTopology("Accepted")
	eventually(t, "the router is declared", func() error { return c.peerHasReason("head", "Accepted", "Accepted") })
	router := startFRR(t, source, c.address(), "")
	router.configure(explicitPolicy("fixed", 2) + `
policy color 1 endpoint 192.0.2.104
 name computed
 candidate-path preference 100 name main dynamic
  metric te 10
 exit
exit`)
	c.awaitLSP("the explicit policy is reported", source, reported("fixed-main", false, "16002"))
	c.awaitLSP("the dynamic policy is computed and delegated", source, reported("computed-main", true, "16003", "16004"))
	gold := c.awaitIntent("gold", "Installed", "16003", "16004")

	var last v1alpha1.PCCPeerStatus
	awaitSync := func(what string, modes ...string) {
		t.Helper()
		eventually(t, what, func() error {
			s := get[v1alpha1.PCCPeer](c, "head").Status
			served := slices.ContainsFunc(c.pods("pcepd"), func(p corev1.Pod) bool { return p.Name == s.Instance && p.DeletionTimestamp == nil })
			ok := served && s.Instance != last.Instance && s.Session == "Up" && s.Sync == "Synced" && slices.Contains(modes, s.LastSync.Mode)
			if ok {
				last = s
			}
			return expect(ok, "%+v, last sync %+v", s, s.LastSync)
		})
	}
	awaitSync("FRR is in sync", "Full", "Skipped", "Delta")
	relays, since := c.processes("pcerelay"), last.Relay
	if since == nil || since.Name != c.pods("pcerelay")[0].Name || last.ID != source {
		t.Fatalf("the PCCPeer shows %+v, and the relay %+v", last, since)
	}

	// FRR's last report may not have been committed yet, and then comes as a delta.
	c.kill(last.Instance)
	awaitSync("after a SIGKILL, another pod needs no full sync", "Skipped", "Delta")
	c.kubectl("delete", "pods", "--selector", "app.kubernetes.io/name=pcepd", "--wait=false")
	awaitSync("after all pods are deleted, a new one skips", "Skipped")
	image := get[v1alpha1.PCECluster](c, "core").Status.Image
	next := image[:strings.LastIndex(image, ":")] + ":upgraded"
	run(t, "ctr", "--namespace", "k8s.io", "images", "tag", "--force", image, next)
	c.patch("image: " + next)
	c.awaitRest()
	awaitSync("after an upgrade, a new pod skips", "Skipped")
	wantMatch(t, c.kubectl("get", "pccpeers"), `^head +Up +\S+ +Skipped +0 +3 `)

	c.patch("replicas: 0")
	c.kubectl("wait", "--for", "delete", "pods", "--selector", "app.kubernetes.io/name=pcepd", "--timeout", patience.String())
	reports := func() string {
		return regexp.MustCompile(`Message Report:.*`).FindString(router.show("sr-te pcep session"))
	}
	before := reports()
	router.configure("segment-list other\n index 10 mpls label 16004\nexit\npolicy color 2 endpoint 192.0.2.99\n candidate-path preference 100 name main explicit segment-list other\nexit")
	eventually(t, "FRR has reported the change", func() error { return expect(reports() != before, "%q", before) })
	c.patch("replicas: 1")
	awaitSync("what changed during an outage comes as a delta", "Delta")
	c.awaitLSP("the PCE has the changed policy", source, reported("fixed-main", false, "16004"))

	wantMatch(t, router.show("sr-te pcep session"), `Message Update: +0 +0$`)
	c.apply(diamond(source, 50))
	c.awaitLSP("a PCUpd moves the delegated policy", source, reported("computed-main", true, "16004"))

	session := router.show("sr-te pcep session")
	t.Log(session)
	for _, counter := range []string{`Message Open: +1 +1$`, `Message Close: +0 +0$`, `Message Error: +0 +0$`, `Message Initiate: +0 +1$`, `Message Update: +0 +1$`} {
		wantMatch(t, session, counter)
	}
	if now := c.awaitIntent("gold", "Installed", "16003", "16004"); now.PLSPID != gold.PLSPID {
		t.Errorf("the intent's PLSP-ID %d became %d", gold.PLSPID, now.PLSPID)
	}
	if !slices.Equal(c.processes("pcerelay"), relays) || !last.Relay.Since.Equal(&since.Since) {
		t.Errorf("the relay was restarted, or its session with FRR: %+v, before %+v", last.Relay, since)
	}
}

func TestRelaysComeAndGo(t *testing.T) {
	t.Parallel()
	c := newCluster(t, smallEtcd, "replicas: 1")
	r := c.connect(one("pe", pcc.Config{Capabilities: pcc.RFC8231})).declare()
	r.awaitStatus("the router is connected directly", func(s v1alpha1.PCCPeerStatus) bool { return s.Sync == "Synced" && s.Relay == nil })

	// A router that reconnected before the Service had moved to the relay would stay direct.
	r.whileAway(func() {
		c.patch(oneRelay)
		c.awaitRest()
	})
	var first string
	r.awaitStatus("spec.relay moves it to a relay", func(s v1alpha1.PCCPeerStatus) bool {
		if s.Relay != nil {
			first = s.Relay.Name
		}
		return s.Session == "Up" && s.Sync == "Synced" && s.Relay != nil && s.Address == "192.0.2.1"
	})
	if status := get[v1alpha1.PCECluster](c, "core").Status.Relay; status == nil || status.ReadyReplicas != 1 {
		t.Errorf("the cluster shows the relays as %+v", status)
	}

	c.kill(first)
	r.reroute(2)
	r.awaitStatus("a lost relay costs a full sync", func(s v1alpha1.PCCPeerStatus) bool {
		return synced("Full", 5)(s) && s.Relay != nil && s.Relay.Name != first
	})
	r.awaitEqual()

	c.patch("relay: null")
	r.awaitStatus("without spec.relay it is direct again", func(s v1alpha1.PCCPeerStatus) bool { return s.Session == "Up" && s.Sync == "Synced" && s.Relay == nil })
	eventually(t, "and the relays' objects are gone", func() error {
		left := c.kubectl("get", "deployments,services,poddisruptionbudgets", "--selector", "app.kubernetes.io/name=pcerelay", "--output", "name")
		return expect(left == "", "%s", left)
	})
}
