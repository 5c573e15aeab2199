//go:build e2e && nodes

package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/tools/fleet"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
)

// releaseChart is that of the first release. hack/e2e-nodes.sh unpacks it, and loads its image with the tag "release".
var releaseChart = filepath.Join(os.Getenv("PCE_CLUSTER_DIR"), "release", chart)

// uninstall removes the operator and its CRDs, until the test ends.
func uninstall(t *testing.T) {
	reinstallAfter(t)
	run(t, "kubectl", "delete", "--kustomize", "config/crd", "--timeout", patience.String())
	helm(t, "uninstall", "pce-operator")
	awaitNoOperator(t)
}

// upgradedSite is a site of the first release, with an intent of each setup type, and what its routers had at first.
type upgradedSite struct {
	*site
	setups []string
	before fleet.Totals
	lsps   []pcc.LSP
	labels []pcc.Label
}

func newUpgradedSite(t *testing.T, router pcc.Config, setups ...string) *upgradedSite {
	t.Helper()
	s := &upgradedSite{site: &site{cluster: newCluster(t, direct, "syncPolicy: central")}, setups: setups}
	s.apply(resource("SyncPolicy", "central", "labelSync: Delta"), line(4))
	r := s.connectTo(s.loadBalancer(), "192.0.2.1", fleet.Options{PCCs: 4, LSPs: 20, Router: router}).declare()
	s.routers, s.versioned = r, r
	for _, setup := range setups {
		s.apply(resource("LSPIntent", strings.ToLower(setup), "cluster: core, from: pcc1, to: pcc4, constraints: {bandwidth: 10M}, setupType: "+setup))
		s.awaitIntent(strings.ToLower(setup), "Installed")
	}
	s.awaitEqual()
	s.before, s.lsps, s.labels = r.Totals(), r.Routers[0].LSPs(), r.Routers[1].Labels()
	return s
}

// wantUnmoved fails if the PCE has sent a path or a label since the site was made.
func (s *upgradedSite) wantUnmoved(after string) {
	s.t.Helper()
	r := s.routers
	for _, router := range r.Routers[1:] {
		router.Reroute(2)
	}
	s.awaitEqual()
	for _, setup := range s.setups {
		s.awaitIntent(strings.ToLower(setup), "Installed")
	}
	now := r.Totals()
	s.t.Logf("after %s: %+v", after, now)
	if now.Updates != s.before.Updates || now.Initiations != s.before.Initiations || now.LabelUpdates != s.before.LabelUpdates {
		s.t.Fatalf("before, it was %+v", s.before)
	}
	if !reflect.DeepEqual(s.lsps, r.Routers[0].LSPs()) || !reflect.DeepEqual(s.labels, r.Routers[1].Labels()) {
		s.t.Fatal("an LSP or a label has changed")
	}
}

func TestNodesUpgrade(t *testing.T) {
	uninstall(t)
	helm(t, "install", "pce-operator", releaseChart, "--set", "image.tag=release")
	s := newUpgradedSite(t, pcc.Config{Labels: true}, "SR", "RSVP", "PCECC")
	plain := newUpgradedSite(t, pcc.Config{Capabilities: pcc.RFC8231}, "SR", "RSVP")
	r := s.routers
	unmoved := func(after string) {
		t.Helper()
		s.awaitRest()
		s.wantUnmoved(after)
		r.wantFullSyncs(1)
	}

	processes := s.processes("pcepd", "etcd")
	helm(t, "upgrade", "pce-operator", chart, "--reset-values")
	eventually(t, "the new operator is at work", func() error { return s.statusMentions(`"type":"Spread"`) })
	unmoved("helm upgrade")
	if !slices.Equal(processes, s.processes("pcepd", "etcd")) || r.Totals().Sessions != s.before.Sessions {
		t.Fatal("helm upgrade restarted a pod or a session")
	}

	// Old pods start from what the new operator stores, and follow its changes.
	s.kubectl("delete", "pods", "--selector", "app.kubernetes.io/name=pcepd")
	s.connectTo(r.address, "192.0.2.2", one("late", pcc.Config{})).declare().awaitStatus("an old pod admits a new router", synced("Full", 5))
	unmoved("a restart of the old pods")

	oldImage := get[v1alpha1.PCECluster](s.cluster, "core").Status.Image
	if !strings.HasSuffix(oldImage, ":release") {
		t.Fatalf("the pods run %s", oldImage)
	}
	image := run(t, "kubectl", "get", "deployment", "pce-operator", "--namespace", "pce-system", "--output", "jsonpath={..containers[0].image}")
	sessions := r.Totals().Sessions
	s.patch(fmt.Sprintf("image: %q", image))
	unmoved("the rolling update")
	if r.Totals().Sessions < sessions+len(r.Routers) {
		t.Error("the rolling update moved no session")
	}
	s.patch("etcd: {managed: {pod: {annotations: {example.com/round: two}}}}")
	s.kubectl("wait", "--for", "jsonpath={.metadata.generation}=2", "statefulset/core-etcd", "--timeout", patience.String())
	s.kubectl("rollout", "status", "statefulset/core-etcd", "--timeout", "5m")
	unmoved("a rolling update of etcd")

	plain.upgradeToRelays(oldImage, image)
}

// upgradeToRelays gives relays to routers without RFC 8232, which until then synchronize in full at each new pod.
func (s *upgradedSite) upgradeToRelays(oldImage, image string) {
	s.patch(fmt.Sprintf("image: %q, relay: {replicas: 3}", oldImage))
	s.kubectl("wait", "--for", "jsonpath={.metadata.generation}=2", "deployment/core", "--timeout", patience.String())
	s.kubectl("rollout", "status", "deployment/core", "--timeout", "5m")
	s.routers.awaitStatus("old pods accept no relay, and keep the routers", func(p v1alpha1.PCCPeerStatus) bool { return p.Session == "Up" && p.Relay == nil })
	s.wantUnmoved("relays came before the new image")

	rollOut := func(spec string) {
		s.patch(spec)
		s.awaitRest()
	}
	rollOut(fmt.Sprintf("image: %q", image))
	// A router that reached a new pod before the Service moved to the relays stays there until that pod is replaced.
	rollOut("logLevel: debug")
	s.routers.awaitStatus("every router is behind a relay", func(p v1alpha1.PCCPeerStatus) bool { return p.Sync == "Synced" && p.Relay != nil })
	s.wantUnmoved("the move to the relays")

	sessions := s.routers.Totals().Sessions
	rollOut("logLevel: info")
	s.routers.awaitStatus("the relays skip or send a delta", func(p v1alpha1.PCCPeerStatus) bool { return p.Sync == "Synced" && p.LastSync.Mode != "Full" })
	s.wantUnmoved("a rolling update behind the relays")
	if now := s.routers.Totals(); now.Sessions != sessions {
		s.t.Errorf("%d sessions became %+v", sessions, now)
	}
}
