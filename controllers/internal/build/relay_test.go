package build

import (
	"testing"

	"k8s.io/apimachinery/pkg/labels"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
)

func withRelays(t *testing.T) Cluster {
	c := read(t, "empty")
	c.Spec.Relay = &v1alpha1.Relay{Replicas: new(int32(2)), HoldSeconds: 30}
	return c
}

func TestWhatReplacesRelays(t *testing.T) {
	revisions := func(c Cluster) [2]string {
		return [2]string{c.Deployment(credentials).Annotations[RevisionAnnotation], c.RelayDeployment().Annotations[RevisionAnnotation]}
	}
	before := revisions(withRelays(t))
	for name, c := range map[string]struct {
		change     func(*Cluster)
		pce, relay bool
	}{
		"operator":       {func(c *Cluster) { c.Defaults.Image = "operator:2" }, false, false},
		"relay replicas": {func(c *Cluster) { *c.Spec.Relay.Replicas = 0 }, false, false},
		"proxies":        {func(c *Cluster) { c.Spec.TrustedProxies = []string{"192.0.2.64/28"} }, false, false},
		"image":          {func(c *Cluster) { c.Spec.Image = "pce:2" }, true, false},
		"log level":      {func(c *Cluster) { c.Spec.LogLevel = "debug" }, true, false},
		"pod":            {func(c *Cluster) { c.Spec.Pod.PriorityClassName = "high" }, true, false},
		"first feed":     {func(c *Cluster) { c.AcceptsBGP = true }, true, false},
		"tls":            {func(c *Cluster) { c.Spec.TLS = &v1alpha1.TLS{SecretName: "pceps"} }, true, true},
		"relay image":    {func(c *Cluster) { c.Spec.Relay.Image = "relay:2" }, false, true},
		"relay pod":      {func(c *Cluster) { c.Spec.Relay.Pod.PriorityClassName = "high" }, false, true},
		"hold":           {func(c *Cluster) { c.Spec.Relay.HoldSeconds = 60 }, false, true},
	} {
		cluster := withRelays(t)
		c.change(&cluster)
		if after := revisions(cluster); (after[0] != before[0]) != c.pce || (after[1] != before[1]) != c.relay {
			t.Errorf("%s: revisions went from %v to %v", name, before, after)
		}
	}
}

// Pods from before spec.relay may be of a release that cannot read a PROXY header.
func TestRelaysReachOnlyPodsMadeForThem(t *testing.T) {
	c := withRelays(t)
	before, after := read(t, "empty").Deployment(credentials), c.Deployment(credentials)
	reached := labels.SelectorFromSet(c.PCEService().Spec.Selector)
	if reached.Matches(labels.Set(before.Spec.Template.Labels)) || !reached.Matches(labels.Set(after.Spec.Template.Labels)) ||
		reached.Matches(labels.Set(c.RelayDeployment().Spec.Template.Labels)) {
		t.Errorf("relays connect to %v", reached)
	}
	if before.Annotations[RevisionAnnotation] == after.Annotations[RevisionAnnotation] {
		t.Error("spec.relay would not replace the PCE pods")
	}
}
