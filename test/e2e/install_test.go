//go:build e2e

package e2e

import (
	"slices"
	"strings"
	"testing"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/tools/fleet"
)

const chart = "charts/pce-operator"

func helm(t *testing.T, args ...string) {
	t.Helper()
	run(t, slices.Concat([]string{"helm"}, args, []string{"--namespace", "pce-system", "--wait"})...)
}

// reinstallAfter puts the operator back as hack/cluster.sh installs it.
func reinstallAfter(t *testing.T) {
	cleanUp(t, "helm", "upgrade", "--install", "pce-operator", chart, "--namespace", "pce-system", "--create-namespace", "--reset-values", "--force-conflicts", "--wait")
}

// awaitOperator waits until an operator is at work on the cluster, by giving it something harmless to do.
func (c *cluster) awaitOperator(speakerEntityID string) {
	c.t.Helper()
	c.patch("speakerEntityID: " + speakerEntityID)
	c.awaitRest()
}

func awaitNoOperator(t *testing.T) {
	t.Helper()
	eventually(t, "no operator runs", func() error {
		pods := run(t, "kubectl", "get", "pods", "--all-namespaces", "--selector", "app.kubernetes.io/name=pce-operator", "--output", "name")
		return expect(pods == "", "%s", pods)
	})
}

func TestOperatorComesAndGoes(t *testing.T) {
	reinstallAfter(t)
	c := newCluster(t)
	r := c.connect(fleet.Options{PCCs: 10, LSPs: 50}).declare()
	r.awaitEqual()
	processes, sessions := c.processes("pcepd", "etcd"), r.Totals().Sessions
	undisturbed := func(by string) {
		t.Helper()
		if !slices.Equal(processes, c.processes("pcepd", "etcd")) || r.Totals().Sessions != sessions {
			t.Fatalf("%s restarted a pod or a session", by)
		}
	}

	image := get[v1alpha1.PCECluster](c, "core").Status.Image
	next := image[:strings.LastIndex(image, ":")] + ":next"
	run(t, "ctr", "--namespace", "k8s.io", "images", "tag", "--force", image, next)
	// As an older chart might have left the CRD.
	const crd, column = "crd/syncpolicies.pce-operator.io", "/spec/versions/0/additionalPrinterColumns/0"
	run(t, "kubectl", "patch", crd, "--type", "json", "--patch", `[{"op": "remove", "path": "`+column+`"}]`)
	helm(t, "upgrade", "pce-operator", chart, "--force-conflicts", "--set", "image.tag=next,etcdImage=localhost/etcd:next")
	if !strings.Contains(run(t, "kubectl", "get", crd, "--output", "yaml"), "name: Avoidance") {
		t.Error("helm upgrade left the CRD as it was")
	}
	eventually(t, "only the new operator runs", func() error {
		images := run(t, "kubectl", "get", "pods", "--namespace", "pce-system", "--output", "jsonpath={.items[*].spec.containers[0].image}")
		return expect(images == next, "%s", images)
	})
	c.awaitOperator("upgraded")
	undisturbed("helm upgrade")

	helm(t, "uninstall", "pce-operator")
	awaitNoOperator(t)
	r.reroute(5)
	r.awaitEqual()
	undisturbed("helm uninstall")

	c.kubectl("delete", "pod", "core-etcd-0")
	c.kubectl("wait", "--for", "create", "--for", "condition=Ready", "pod/core-etcd-0", "--timeout", patience.String())
	owner, err := c.stored("pcc1")
	must(t, err)
	c.kill(owner.Instance)
	eventually(t, "with no operator, a router fails over and skips", func() error {
		now, err := c.stored("pcc1")
		return expect(err == nil && now.Instance != owner.Instance && now.Sync == "Synced" && now.LastSync.Mode == "Skipped", "%+v, error %v", now, err)
	})
	r.reroute(5)
	r.awaitEqual()
	r.wantFullSyncs(1)

	run(t, "kubectl", "apply", "--kustomize", "config/default")
	c.awaitOperator("kustomized")
	for _, part := range []string{"config/manager", "config/rbac"} {
		run(t, "kubectl", "delete", "--namespace", "pce-system", "--kustomize", part)
	}
	awaitNoOperator(t)
}

func TestSingleNamespace(t *testing.T) {
	reinstallAfter(t)
	helm(t, "uninstall", "pce-operator")
	awaitNoOperator(t)
	c, elsewhere := newNamespace(t), newNamespace(t)
	elsewhere.apply(resource("PCECluster", "core"))
	run(t, "helm", "install", "pce-operator", chart, "--namespace", c.namespace, "--wait", "--set", "singleNamespace=true,crds.enabled=false")
	c.apply(resource("PCECluster", "core", smallEtcd))
	c.awaitRest()
	c.connect(fleet.Options{PCCs: 2, LSPs: 5}).declare().awaitStatus("routers are served", synced("Full", 5))

	if status := get[v1alpha1.PCECluster](elsewhere, "core").Status; status.ObservedGeneration != 0 {
		t.Errorf("a cluster in another namespace was reconciled: %+v", status)
	}
	for namespace, want := range map[string]string{c.namespace: "yes", elsewhere.namespace: "no"} {
		got, _ := try(t, "", "kubectl", "auth", "can-i", "get", "secrets", "--namespace", namespace, "--as", "system:serviceaccount:"+c.namespace+":pce-operator")
		if strings.TrimSpace(got) != want {
			t.Errorf("may the operator read Secrets in %s? %q, want %s", namespace, got, want)
		}
	}
	if logs := c.kubectl("logs", "deployment/pce-operator"); strings.Contains(logs, "forbidden") {
		t.Errorf("the operator lacks a permission:\n%s", logs)
	}
	elsewhere.kubectl("delete", "pcecluster", "core")
	run(t, "helm", "uninstall", "pce-operator", "--namespace", c.namespace, "--wait")
}
