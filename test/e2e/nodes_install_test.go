//go:build e2e && nodes

package e2e

import (
	"cmp"
	"fmt"
	"strings"
	"testing"

	corev1 "k8s.io/api/core/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/tools/fleet"
)

// installIntent makes a PCECluster with an LSPIntent that a router has.
func (c *cluster) installIntent() *routers {
	c.apply(resource("PCECluster", "core", smallEtcd, "replicas: 1"), line(4), resource("LSPIntent", "across", "cluster: core, from: pcc1, to: pcc4"))
	c.awaitRest()
	r := c.connectTo(c.loadBalancer(), "192.0.2.1", fleet.Options{PCCs: 1}).declare()
	c.awaitIntent("across", "Installed")
	return r
}

func TestNodesUninstallingNeverHangs(t *testing.T) {
	uninstall(t)
	// Helm cannot install over what kustomize has left.
	cleanUp(t, "kubectl", "delete", "--kustomize", "config/default", "--ignore-not-found", "--timeout", patience.String())
	run(t, "kubectl", "apply", "--kustomize", "config/default")
	run(t, "kubectl", "wait", "--for", "condition=Established", "crd", "--all")
	c := newNamespace(t)
	r := c.installIntent()
	c.kubectl("delete", "lspintent", "across")
	eventually(t, "without a finalizer, the LSP still goes", func() error { return expect(len(r.Routers[0].LSPs()) == 0, "%+v", r.Routers[0].LSPs()) })
	c.apply(resource("LSPIntent", "again", "cluster: core, from: pcc1, to: pcc3"))
	c.awaitIntent("again", "Installed")
	run(t, "kubectl", "delete", "--kustomize", "config/default", "--timeout", patience.String())

	run(t, "kubectl", "apply", "--kustomize", "config/crd")
	c = &cluster{t, "routing"}
	run(t, "helm", "install", "pce-operator", chart, "--namespace", c.namespace, "--create-namespace", "--wait", "--set", "singleNamespace=true,crds.enabled=false")
	c.installIntent()
	run(t, "kubectl", "delete", "namespace", c.namespace, "--timeout", patience.String())
	run(t, "kubectl", "delete", "--kustomize", "config/crd", "--timeout", patience.String())
}

func TestNodesAwkwardResources(t *testing.T) {
	reinstallAfter(t)
	// As an API server before 1.36 took the first release's CRD.
	const teMetric = "/spec/versions/0/schema/openAPIV3Schema/properties/spec/properties/links/items/properties/teMetric"
	run(t, "kubectl", "patch", "crd/topologies.pce-operator.io", "--type", "json", "--patch", `[{"op": "replace", "path": "`+teMetric+`", "value": {"type": "integer"}}]`)
	bad := newNamespace(t)
	eventually(t, "a metric that Go cannot decode is stored", func() error { return bad.tryApply(diamond("192.0.2.101", 4294967295)) })
	bad.apply(resource("PCECluster", "core", smallEtcd, "replicas: 1"))

	// The new operator has to list it. It also takes this cluster for OpenShift.
	_, err := try(t, `{apiVersion: apiextensions.k8s.io/v1, kind: CustomResourceDefinition, metadata: {name: securitycontextconstraints.security.openshift.io},
  spec: {group: security.openshift.io, scope: Cluster, names: {kind: SecurityContextConstraints, plural: securitycontextconstraints},
    versions: [{name: v1, served: true, storage: true, schema: {openAPIV3Schema: {type: object}}}]}}`, "kubectl", "apply", "--filename", "-")
	must(t, err)
	cleanUp(t, "kubectl", "delete", "crd", "securitycontextconstraints.security.openshift.io")
	bad.awaitRest()
	helm(t, "upgrade", "pce-operator", chart, "--force-conflicts", "--set", "allowedEtcdEndpoints={*.svc:2379}")
	c := newNamespace(t)
	c.apply(resource("PCECluster", "core", "replicas: 1", "etcd: {external: {endpoints: ['http://"+routersAddress+":2379']}}"))
	eventually(t, "an etcd that the administrator does not allow is refused", func() error { return c.hasReason("Accepted", "EndpointNotAllowed") })
	bad.patch("logLevel: debug")
	eventually(t, "the metric is reported, and its cluster serves", func() error {
		return cmp.Or(bad.hasReason("Accepted", "OutOfRange"), bad.statusMentions("teMetric is 4294967295"), bad.hasReason("Ready", "Serving"), bad.rolledOut())
	})
	if context := cmp.Or(bad.pods("pcepd")[0].Spec.SecurityContext, &corev1.PodSecurityContext{}); context.RunAsUser != nil || context.FSGroup != nil {
		t.Errorf("on OpenShift a pod asks for %+v", context)
	}

	const routers, links = 1000, 5000
	var items [2][]string
	for i := range links {
		if i < routers {
			items[0] = append(items[0], fmt.Sprintf("{name: router-%d, routerID: 198.18.%d.%d}", i, i/250, 1+i%250))
		}
		items[1] = append(items[1], fmt.Sprintf("{a: router-%d, b: router-%d, igpMetric: 10, teMetric: 20, bandwidth: 100G}", i%routers, (i+1+i/routers)%routers))
	}
	large := resource("Topology", "net", "cluster: core", "nodes: ["+strings.Join(items[0], ", ")+"]", "links: ["+strings.Join(items[1], ", ")+"]")
	if err := bad.tryApply(large); err == nil || !strings.Contains(err.Error(), "Too long") {
		t.Errorf("client-side apply: got %.300v, want the annotation to be too long", err)
	}
	_, err = try(t, large, "kubectl", "apply", "--server-side", "--force-conflicts", "--namespace", bad.namespace, "--filename", "-")
	must(t, err)
	bad.awaitTopology("Accepted")
	if got := get[v1alpha1.Topology](bad, "net").Status.Links; got != links {
		t.Errorf("the Topology has %d links", got)
	}
}
