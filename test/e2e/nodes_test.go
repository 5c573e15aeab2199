//go:build e2e && nodes

package e2e

import (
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
)

// The tests with the tag nodes need three nodes and MetalLB. hack/e2e-nodes.sh runs them.

var nodes = []string{"node1", "node2", "node3"}

// The ways from the load balancer to the PCE, as a line of a PCECluster's spec.
const (
	direct  = "replicas: 3"
	relayed = "replicas: 3, relay: {replicas: 3}"
)

var ways = []struct{ name, spec string }{{"direct", direct}, {"relayed", relayed}}

// site is a PCECluster, and routers with RFC 8232 that reach it through the load balancer.
type site struct {
	*cluster
	routers *routers
	relayed bool
	// lost is a node that must not be asked.
	lost string
}

func newSite(t *testing.T, spec string) *site {
	t.Helper()
	s := &site{cluster: newCluster(t, spec), relayed: spec == relayed}
	s.routers = s.connectTo(s.loadBalancer(), "192.0.2.1", fleet.Options{PCCs: 20, LSPs: 50}).declare()
	s.awaitEqual()
	s.awaitRest()
	return s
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
		return s.routers.Verify(ctx, &admin.Client{URL: "http://" + net.JoinHostPort(pods[i].Status.PodIP, "8189"), Token: token})
	})
}

// wantNoNewFullSync fails if a router with a direct session has synchronized in full again.
// A relay offers routers no RFC 8232, so one that changes its relay must.
func (s *site) wantNoNewFullSync() {
	s.t.Helper()
	if !s.relayed {
		s.routers.wantFullSyncs(1)
	}
}

// announcer returns the node that answers for the load balancer's address.
func (s *site) announcer() (node string) {
	s.t.Helper()
	eventually(s.t, "one node announces the address", func() error {
		node = run(s.t, "kubectl", "get", "servicel2statuses", "--namespace", "metallb-system",
			"--output", `jsonpath={.items[?(@.status.serviceNamespace=="`+s.namespace+`")].status.node}`)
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
