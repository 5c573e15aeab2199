//go:build e2e

package e2e

import (
	"fmt"
	"testing"

	corev1 "k8s.io/api/core/v1"

	"github.com/pce-operator/pce-operator/pcepd/pcc"
)

func TestWaysIn(t *testing.T) {
	t.Parallel()
	c := newCluster(t, smallEtcd, "replicas: 1", "admission: Any")
	keepsAddress := func(way, address, source string) {
		t.Helper()
		r := c.connectTo(address, source, one(way, pcc.Config{}))
		defer r.stop()
		r.awaitEqual()
		if stored, err := c.stored(way + "1"); err != nil || stored.Address != source {
			t.Errorf("%s: the PCE sees %q, not %s (error %v)", way, stored.Address, source, err)
		}
	}

	// The test stands in for a load balancer's controller; kube-proxy does the rest.
	const balancer = "203.0.113.65"
	c.kubectl("patch", "service", "core", "--subresource", "status", "--patch", "status: {loadBalancer: {ingress: [{ip: "+balancer+"}]}}")
	keepsAddress("balancer", balancer, "192.0.2.31")
	eventually(t, "the status has the load balancer's address", func() error { return c.statusMentions(balancer) })

	c.patch("service: {type: NodePort, nodePort: 30189, annotations: {example.com/note: x}}")
	keepsAddress("nodeport", fmt.Sprint(nodeAddress, ":30189"), "192.0.2.32")
	keepsAddress("nodeport6", "[2001:db8:1::1]:30189", "2001:db8:4::32")

	c.patch("service: {type: ClusterIP, nodePort: null, annotations: null}")
	eventually(t, "the Service follows the spec", func() error {
		service := get[corev1.Service](c, "core")
		return expect(service.Spec.Type == "ClusterIP" && service.Annotations["example.com/note"] == "", "%+v", service)
	})
	addresses := get[corev1.Service](c, "core").Spec.ClusterIPs
	keepsAddress("clusterip", addresses[0], "192.0.2.33")
	keepsAddress("clusterip6", addresses[1], "2001:db8:4::33")

	c.kubectl("patch", "service", "core", "--patch", "spec: {selector: {app.kubernetes.io/name: other}}")
	eventually(t, "an edit of the Service is undone", func() error {
		selector := get[corev1.Service](c, "core").Spec.Selector
		return expect(selector["app.kubernetes.io/name"] == "pcepd", "%v", selector)
	})
}
