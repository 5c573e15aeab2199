//go:build e2e && nodes

package e2e

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"slices"
	"testing"
	"time"

	corev1 "k8s.io/api/core/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/tools/fleet"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
)

// The tests with the tag nodes need three nodes and MetalLB. hack/e2e-nodes.sh runs them.

var nodes = []string{"node1", "node2", "node3"}

// The ways from the load balancer to the PCE, as a line of a PCECluster's spec.
const (
	direct  = "replicas: 3"
	relayed = "replicas: 3, relay: {replicas: 3}"
)

var ways = []struct{ name, spec string }{{"direct", direct}, {"relayed", relayed}}

// site is a PCECluster, and routers that reach it through the load balancer.
type site struct {
	*cluster
	// routers use the cluster's own Service. Behind relays they have no RFC 8232.
	routers *routers
	// versioned have RFC 8232, and connect to the PCE pods. Without relays they are the same routers.
	versioned *routers
	// lost is a node that must not be asked.
	lost string
}

func newSite(t *testing.T, spec string) *site {
	t.Helper()
	s := &site{cluster: newCluster(t, spec)}
	options := fleet.Options{PCCs: 20, LSPs: 50}
	if spec == relayed {
		s.versioned = s.connectTo(s.exposePCEPods(), "192.0.2.2", fleet.Options{PCCs: 5, LSPs: 50, Prefix: "direct"}).declare()
		options.Router.Capabilities = pcc.RFC8231
	}
	s.routers = s.connectTo(s.loadBalancer(), "192.0.2.1", options).declare()
	s.versioned = cmp.Or(s.versioned, s.routers)
	s.awaitEqual()
	s.awaitRest()
	return s
}

// exposePCEPods runs the command of docs/relay.md, and returns the address that leads past the relays.
func (c *cluster) exposePCEPods() (address string) {
	c.t.Helper()
	c.kubectl("expose", "deployment", "core", "--name", "core-direct", "--type", "LoadBalancer", "--port", "4189", "--target-port", "pcep",
		"--overrides", `{"spec": {"externalTrafficPolicy": "Local"}}`)
	eventually(c.t, "the second Service has an address", func() error {
		address = c.kubectl("get", "service", "core-direct", "--output", "jsonpath={.status.loadBalancer.ingress[0].ip}")
		return expect(address != "", "it has none")
	})
	return address
}

// reroute changes some LSPs of every router.
func (s *site) reroute(lsps int) {
	if s.routers.reroute(lsps); s.versioned != s.routers {
		s.versioned.reroute(lsps)
	}
}

func (c *cluster) loadBalancer() (address string) {
	c.t.Helper()
	eventually(c.t, "the status has the load balancer's address", func() error {
		address = get[v1alpha1.PCECluster](c, "core").Status.Address
		ingress := get[corev1.Service](c, "core").Status.LoadBalancer.Ingress
		return expect(len(ingress) > 0 && ingress[0].IP == address, "it has %s, and the Service %v", address, ingress)
	})
	return address
}

// awaitEqual waits until the cluster holds exactly the routers' LSPs, as a pod on a live node tells.
func (s *site) awaitEqual() {
	s.t.Helper()
	token := string(get[corev1.Secret](s.cluster, "core-admin").Data["token"])
	eventually(s.t, "the stored LSPs equal the routers'", func() error {
		pods := s.pods("pcepd")
		i := slices.IndexFunc(pods, func(p corev1.Pod) bool {
			return p.Spec.NodeName != s.lost && p.DeletionTimestamp == nil && p.Status.PodIP != ""
		})
		if i < 0 {
			return fmt.Errorf("there is no PCE pod")
		}
		ctx, cancel := context.WithTimeout(s.t.Context(), 15*time.Second)
		defer cancel()
		api := &admin.Client{URL: "http://" + net.JoinHostPort(pods[i].Status.PodIP, "8189"), Token: token}
		return cmp.Or(s.routers.Verify(ctx, api), s.versioned.Verify(ctx, api))
	})
}

// announcer returns the node that answers for the load balancer's address.
func (s *site) announcer() (node string) {
	s.t.Helper()
	eventually(s.t, "one node announces the address", func() error {
		node = run(s.t, "kubectl", "get", "servicel2statuses", "--namespace", "metallb-system",
			"--output", `go-template={{range .items}}{{if and (eq .status.serviceNamespace "`+s.namespace+`") (eq .status.serviceName "core")}}{{.status.node}}{{end}}{{end}}`)
		return expect(slices.Contains(nodes, node), "%q", node)
	})
	return node
}

// admitTests lets the routers' network through etcd's NetworkPolicy, for onMember.
func (c *cluster) admitTests() {
	c.apply(`
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {name: tests}
spec: {podSelector: {matchLabels: {app.kubernetes.io/name: etcd}}, ingress: [{from: [{ipBlock: {cidr: ` + routersAddress + `/32}}]}]}
`)
}

// throughout fails as soon as check does, for a time.
func throughout(t *testing.T, d time.Duration, what string, check func() error) {
	t.Helper()
	for began := time.Now(); time.Since(began) < d; time.Sleep(time.Second) {
		if err := check(); err != nil {
			t.Fatalf("%s: after %.0f s: %v", what, time.Since(began).Seconds(), err)
		}
	}
	t.Logf("%s (for %s)", what, d)
}
