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

func TestNodesUpgrade(t *testing.T) {
	uninstall(t)
	helm(t, "install", "pce-operator", releaseChart, "--set", "image.tag=release")
	s := &site{cluster: newCluster(t, direct, "syncPolicy: central")}
	s.apply(resource("SyncPolicy", "central", "labelSync: Delta"), line(4))
	r := s.connectTo(s.loadBalancer(), "192.0.2.1", fleet.Options{PCCs: 4, LSPs: 20, Router: pcc.Config{Labels: true}}).declare()
	s.routers = r
	setups := []string{"SR", "RSVP", "PCECC"}
	for _, setup := range setups {
		s.apply(resource("LSPIntent", strings.ToLower(setup), "cluster: core, from: pcc1, to: pcc4, constraints: {bandwidth: 10M}, setupType: "+setup))
		s.awaitIntent(strings.ToLower(setup), "Installed")
	}
	s.awaitEqual()

	before, lsps, labels := r.Totals(), r.Routers[0].LSPs(), r.Routers[1].Labels()
	unmoved := func(after string) {
		t.Helper()
		s.awaitRest()
		for _, router := range r.Routers[1:] {
			router.Reroute(2)
		}
		s.awaitEqual()
		for _, setup := range setups {
			s.awaitIntent(strings.ToLower(setup), "Installed")
		}
		now := r.Totals()
		t.Logf("after %s: %+v", after, now)
		if now.FullSyncs != before.FullSyncs || now.Updates != before.Updates || now.Initiations != before.Initiations || now.LabelUpdates != before.LabelUpdates {
			t.Fatalf("before, it was %+v", before)
		}
		if !reflect.DeepEqual(lsps, r.Routers[0].LSPs()) || !reflect.DeepEqual(labels, r.Routers[1].Labels()) {
			t.Fatal("an LSP or a label has changed")
		}
	}

	processes := s.processes("pcepd", "etcd")
	helm(t, "upgrade", "pce-operator", chart, "--reset-values")
	eventually(t, "the new operator is at work", func() error { return s.statusMentions(`"type":"Spread"`) })
	unmoved("helm upgrade")
	if !slices.Equal(processes, s.processes("pcepd", "etcd")) || r.Totals().Sessions != before.Sessions {
		t.Fatal("helm upgrade restarted a pod or a session")
	}

	// Old pods start from what the new operator stores, and follow its changes.
	s.kubectl("delete", "pods", "--selector", "app.kubernetes.io/name=pcepd")
	s.connectTo(r.address, "192.0.2.2", one("late", pcc.Config{})).declare().awaitStatus("an old pod admits a new router", synced("Full", 5))
	unmoved("a restart of the old pods")

	image := get[v1alpha1.PCECluster](s.cluster, "core").Status.Image
	if !strings.HasSuffix(image, ":release") {
		t.Fatalf("the pods run %s", image)
	}
	image = run(t, "kubectl", "get", "deployment", "pce-operator", "--namespace", "pce-system", "--output", "jsonpath={..containers[0].image}")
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
}
