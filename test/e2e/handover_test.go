//go:build e2e

package e2e

import (
	"slices"
	"testing"

	corev1 "k8s.io/api/core/v1"
	discoveryv1 "k8s.io/api/discovery/v1"
	policyv1 "k8s.io/api/policy/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/pce-operator/pce-operator/internal/tools/fleet"
)

func TestHandover(t *testing.T) {
	c := newNamespace(t)
	c.apply(resource("PCECluster", "core", "replicas: 3"), peer("all", "addresses: [192.0.2.0/24]"))
	c.awaitRest()
	eventually(t, "the Service has every pod", func() error { return expect(len(c.endpoints()) == 3, "%v", c.endpoints()) })
	r := c.connect(fleet.Options{PCCs: 200, LSPs: 20})
	r.awaitEqual()

	handOver := func(what string, atLeast int, change func()) {
		t.Helper()
		before, failed := r.Totals(), r.failedDials.Load()
		change()
		c.awaitRest()
		r.awaitEqual()
		after := r.Totals()
		moves := after.Sessions - before.Sessions
		t.Logf("%s: %d reconnects, %d skipped", what, moves, after.Skips-before.Skips)
		if moves < atLeast || after.Skips-before.Skips != moves || after.Refusals != before.Refusals || r.failedDials.Load() != failed {
			t.Fatalf("%s: from %+v to %+v, with %d failed connections", what, before, after, r.failedDials.Load()-failed)
		}
	}
	handOver("a rolling update", 200, func() { c.patch("pod: {annotations: {example.com/round: two}}") })
	handOver("an eviction, as in a drain", 1, func() {
		pods := c.pods("pcepd")
		evict := func(pod *corev1.Pod) error {
			return kube.SubResource("eviction").Create(t.Context(), pod, &policyv1.Eviction{})
		}
		eventually(t, "one pod may be evicted", func() error { return evict(&pods[0]) })
		if err := evict(&pods[1]); !apierrors.IsTooManyRequests(err) {
			t.Errorf("a second eviction at once: got %v, want the disruption budget's refusal", err)
		}
		c.kubectl("wait", "--for", "delete", "pod/"+pods[0].Name, "--timeout", patience.String())
	})
	handOver("scaling from 3 to 1", 1, func() { c.kubectl("scale", "pcecluster", "core", "--replicas", "1") })
	if pods := c.pods("pcepd"); len(pods) != 1 {
		t.Errorf("%d pods after scaling to 1", len(pods))
	}
	r.wantFullSyncs(1)

	frozen := c.pods("pcepd")[0].Name
	c.signal(frozen, "SIGSTOP")
	eventually(t, "a frozen pod leaves the Service", func() error { return expect(!slices.Contains(c.endpoints(), frozen), "it is still there") })
	c.signal(frozen, "SIGCONT")
}

// endpoints names the pods that the Service sends new IPv4 connections to.
func (c *cluster) endpoints() (pods []string) {
	var list discoveryv1.EndpointSliceList
	must(c.t, kube.List(c.t.Context(), &list, client.InNamespace(c.namespace), client.MatchingLabels{discoveryv1.LabelServiceName: "core"}))
	for _, slice := range list.Items {
		for _, endpoint := range slice.Endpoints {
			if slice.AddressType == discoveryv1.AddressTypeIPv4 && *endpoint.Conditions.Ready {
				pods = append(pods, endpoint.TargetRef.Name)
			}
		}
	}
	return pods
}
