//go:build e2e

package e2e

import (
	"cmp"
	"context"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/internal/tools/fleet"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
)

func (c *cluster) statusMentions(text string) error {
	status := c.kubectl("get", "pcecluster", "core", "--output", "jsonpath={.status}")
	return expect(strings.Contains(status, text), "%s lacks %q", status, text)
}

func (c *cluster) discovered() []v1alpha1.PCCPeer {
	var list v1alpha1.PCCPeerList
	must(c.t, kube.List(c.t.Context(), &list, client.InNamespace(c.namespace), client.HasLabels{v1alpha1.DiscoveredLabel}))
	return list.Items
}

func TestStatusTellsWhy(t *testing.T) {
	t.Parallel()
	c := newNamespace(t)
	c.apply(peer("pe1", "speakerEntityID: pe1"), "---\n{apiVersion: v1, kind: Service, metadata: {name: core}, spec: {ports: [{port: 80}]}}\n")
	eventually(t, "a PCCPeer lacks its cluster", func() error { return c.peerHasReason("pe1", "Accepted", "ClusterNotFound") })
	c.apply(resource("PCECluster", "core", smallEtcd, "replicas: 1", "syncPolicy: standard", "admission: Any"),
		peer("pe1-again", "speakerEntityID: pe1"), peer("old1", "speakerEntityID: old1", "syncPolicy: standard"))
	eventually(t, "a policy is missing, two PCCPeers claim one router, and a Service is someone else's", func() error {
		return cmp.Or(c.hasReason("Accepted", "PolicyNotFound"), c.peerHasReason("old1", "Accepted", "PolicyNotFound"),
			c.peerHasReason("pe1-again", "Accepted", "Conflict"), c.statusMentions("Service core: it exists, and does not belong"))
	})
	c.kubectl("delete", "service", "core")
	c.apply(resource("SyncPolicy", "standard"))
	eventually(t, "mending them clears the conditions", func() error {
		return cmp.Or(c.hasReason("Accepted", "Accepted"), c.peerHasReason("old1", "Accepted", "Accepted"))
	})
	c.awaitRest()

	for spec, want := range map[string]string{
		"etcd: {managed: {replicas: 3}}":                          "replicas cannot change",
		"etcd: {managed: {replicas: 1, storageClassName: other}}": "storageClassName cannot change",
		"etcd: {external: {endpoints: ['http://store:2379']}}":    "cannot move",
	} {
		if err := c.tryApply(resource("PCECluster", "core", spec)); err == nil || !strings.Contains(err.Error(), want) {
			t.Fatalf("%s: got %v, want %q", spec, err, want)
		}
	}

	pe, old := c.connect(one("pe", pcc.Config{})), c.connect(one("old", pcc.Config{Capabilities: pcc.RFC8231}))
	pe.awaitEqual()
	old.awaitEqual()
	for n, value := range []string{"first", "second"} {
		c.kubectl("annotate", "pccpeers", "pe1", "old1", "--overwrite", v1alpha1.ResyncAnnotation+"="+value)
		pe.awaitStatus("the annotation causes one resync", func(s v1alpha1.PCCPeerStatus) bool {
			return s.ResyncRequest != nil && s.ResyncRequest.Value == value && s.ResyncRequest.Accepted && s.LastResync != nil && pe.Totals().Resyncs == n+1
		})
	}
	old.awaitStatus("or the status says why not", func(s v1alpha1.PCCPeerStatus) bool {
		return s.ResyncRequest != nil && !s.ResyncRequest.Accepted && s.ResyncRequest.Message != ""
	})

	c.connect(one("Odd \x1b[31m/\xff", pcc.Config{}))
	eventually(t, "an undeclared router appears as a PCCPeer", func() error {
		found := c.discovered()
		return expect(len(found) == 1 && found[0].Status.LSPCount == 5, "%+v", found)
	})
	found := c.discovered()[0]
	c.kubectl("patch", "pccpeer", found.Name, "--type", "merge", "--patch", "spec: {priority: 1}")
	eventually(t, "editing it makes it the user's", func() error {
		p := get[v1alpha1.PCCPeer](c, found.Name)
		return cmp.Or(expect(len(p.OwnerReferences)+len(p.Labels) == 0, "%+v", p.ObjectMeta), c.peerHasReason(p.Name, "Ready", "Synced"))
	})
	if got := pe.Totals().Resyncs; got != 2 {
		t.Errorf("two values of the annotation caused %d resyncs", got)
	}

	c.patch("image: localhost/missing:1, pod: {imagePullPolicy: Never}")
	eventually(t, "a bad image shows, while the old pod serves on", func() error {
		return cmp.Or(c.statusMentions("ErrImageNeverPull"), c.hasReason("Ready", "Serving"))
	})
}

func TestStatusWritesAreCapped(t *testing.T) {
	c := newCluster(t, smallEtcd, "admission: Any")
	watched := c.connect(one("watched", pcc.Config{})).declare()
	watched.awaitStatus("one declared router is up", synced("Full", 5))
	r := c.connect(fleet.Options{PCCs: 2000, LSPs: 2})
	r.awaitSynced(2000)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	go r.Churn(ctx, 1000)

	// The API server's own count of the writes.
	began, before := time.Now(), writesToResources(t)
	watched.stop()
	watched.awaitStatus("a session's end overtakes the backlog", func(s v1alpha1.PCCPeerStatus) bool { return s.Session == "Down" })
	if n := len(c.discovered()); n == 2000 {
		t.Error("there was no backlog to overtake")
	}
	eventually(t, "there have been 300 writes", func() error { return expect(writesToResources(t)-before >= 300, "not yet") })
	writes, seconds := writesToResources(t)-before, time.Since(began).Seconds()
	t.Logf("%.0f writes in %.1f s", writes, seconds)
	if writes > 20*seconds {
		t.Error("that is more than 20 a second")
	}
	if core := get[v1alpha1.PCECluster](c, "core"); core.Status.Sessions != 2000 {
		t.Errorf("the cluster's status is %+v", core.Status)
	}
}

var writeCounter = regexp.MustCompile(`(?m)^apiserver_request_total\{.*group="(?:pce-operator.io|events.k8s.io)".*verb="(?:POST|PUT|PATCH|APPLY|DELETE)".*\} (\S+)$`)

// writesToResources counts the requests, refused ones too, that write our resources or events.
func writesToResources(t *testing.T) (total float64) {
	t.Helper()
	for _, match := range writeCounter.FindAllStringSubmatch(run(t, "kubectl", "get", "--raw", "/metrics"), -1) {
		n, err := strconv.ParseFloat(match[1], 64)
		must(t, err)
		total += n
	}
	return total
}
