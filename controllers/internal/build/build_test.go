package build

import (
	"flag"
	"os"
	"testing"

	"github.com/google/go-cmp/cmp"
	"k8s.io/apimachinery/pkg/api/resource"
	"sigs.k8s.io/yaml"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
)

var rewrite = flag.Bool("rewrite", false, "write the golden files")

var (
	trust       = Trust{KeyID: "c0ffee", Cert: []byte("ca")}
	credentials = Credentials{AdminToken: []byte("token"), Etcd: map[string][]byte{CAKey: []byte("ca"), CertKey: []byte("cert")}}
)

func read(t *testing.T, name string) Cluster {
	t.Helper()
	c := Cluster{PCECluster: &v1alpha1.PCECluster{}, Defaults: Defaults{Image: "operator:1", EtcdImage: "etcd:1", Namespace: "pce-system"}}
	data, err := os.ReadFile("testdata/" + name + ".yaml")
	if err == nil {
		err = yaml.UnmarshalStrict(data, c.PCECluster)
	}
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// A changed revision in a golden file means that upgrading the operator restarts users' pods.
func TestGolden(t *testing.T) {
	empty, tuned := read(t, "empty"), read(t, "tuned")
	withPassword := Credentials{AdminToken: []byte("token"), Etcd: map[string][]byte{UsernameKey: []byte("pce"), PasswordKey: []byte("sesame")}}
	for name, objects := range map[string][]any{
		"empty-pce":  {empty.Deployment(credentials), empty.Service(), empty.PCEDisruptionBudget()},
		"empty-etcd": {empty.StatefulSet(trust, nil), empty.EtcdService(), empty.EtcdDisruptionBudget(), empty.EtcdNetworkPolicy()},
		"tuned-pce":  {tuned.Deployment(withPassword), tuned.Service()},
	} {
		got, err := yaml.Marshal(objects)
		path := "testdata/" + name + ".golden.yaml"
		if err == nil && *rewrite {
			err = os.WriteFile(path, got, 0o644)
		}
		if err != nil {
			t.Fatal(err)
		}
		want, _ := os.ReadFile(path)
		if diff := cmp.Diff(string(want), string(got)); diff != "" {
			t.Errorf("%s differs; if that is meant, run with -rewrite:\n%s", path, diff)
		}
	}
}

func TestWhatReplacesPods(t *testing.T) {
	revisions := func(c Cluster) [2]string {
		return [2]string{c.Deployment(credentials).Annotations[RevisionAnnotation], c.StatefulSet(trust, nil).Annotations[RevisionAnnotation]}
	}
	before := revisions(read(t, "empty"))
	for name, c := range map[string]struct {
		change    func(*Cluster)
		pce, etcd bool
	}{
		"operator":    {func(c *Cluster) { c.Defaults = Defaults{Image: "operator:2", EtcdImage: "etcd:2"} }, false, false},
		"replicas":    {func(c *Cluster) { *c.Spec.Replicas++ }, false, false},
		"policy":      {func(c *Cluster) { c.Spec.SyncPolicy, c.Spec.Admission = "other", v1alpha1.AdmitAny }, false, false},
		"service":     {func(c *Cluster) { c.Spec.Service.NodePort = 30189 }, false, false},
		"spelled out": {func(c *Cluster) { c.Spec.Etcd.Managed = &v1alpha1.ManagedEtcd{Replicas: 3} }, false, false},
		"image":       {func(c *Cluster) { c.Spec.Image = "pce:2" }, true, false},
		"log level":   {func(c *Cluster) { c.Spec.LogLevel = "debug" }, true, false},
		"network":     {func(c *Cluster) { c.Spec.HostNetwork = true }, true, false},
		"tls":         {func(c *Cluster) { c.Spec.TLS = &v1alpha1.TLS{SecretName: "pceps"} }, true, false},
		"pod":         {func(c *Cluster) { c.Spec.Pod.PriorityClassName = "high" }, true, false},
		"volume": {func(c *Cluster) {
			c.Spec.Etcd.Managed = &v1alpha1.ManagedEtcd{VolumeSize: new(resource.MustParse("8Gi"))}
		}, false, true},
	} {
		cluster := read(t, "empty")
		c.change(&cluster)
		if after := revisions(cluster); (after[0] != before[0]) != c.pce || (after[1] != before[1]) != c.etcd {
			t.Errorf("%s: revisions went from %v to %v", name, before, after)
		}
	}
}

func TestEtcdKeepsItsImageUnlessTold(t *testing.T) {
	c := read(t, "empty")
	live := c.StatefulSet(trust, nil)
	c.Defaults.EtcdImage = "etcd:3"
	for asked, want := range map[string]string{"": "etcd:1", "etcd:2": "etcd:2"} {
		c.Spec.Etcd.Managed = &v1alpha1.ManagedEtcd{Image: asked}
		if got := c.StatefulSet(trust, live).Spec.Template.Spec.Containers[0].Image; got != want {
			t.Errorf("image %q gave %q, want %q", asked, got, want)
		}
	}
}

func TestFrozenPodFailsItsProbeWithinTenSeconds(t *testing.T) {
	p := read(t, "empty").Deployment(credentials).Spec.Template.Spec.Containers[0].ReadinessProbe
	if worst := p.PeriodSeconds + p.FailureThreshold*max(p.PeriodSeconds, p.TimeoutSeconds); worst >= 10 {
		t.Errorf("it takes up to %d s", worst)
	}
}

func TestMultusIsADirectWayIn(t *testing.T) {
	c := read(t, "empty")
	before := c.Translated()
	c.Spec.Pod.Annotations = map[string]string{"k8s.v1.cni.cncf.io/networks": "routers"}
	if !before || c.Translated() {
		t.Errorf("translated without Multus: %t, and with it: %t", before, c.Translated())
	}
}
