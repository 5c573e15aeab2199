//go:build e2e

package e2e

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

// smallEtcd is a line of a spec, for tests that are not about etcd.
const smallEtcd = "etcd: {managed: {replicas: 1}}"

// onNode is the script that runs a command on a node.
const onNode = "hack/cluster/on-node.sh"

// cluster is a test's namespace, and the PCECluster "core" in it.
type cluster struct {
	t         *testing.T
	namespace string
}

// newNamespace makes a namespace that admits only restricted pods.
func newNamespace(t *testing.T) *cluster {
	t.Helper()
	namespace := &corev1.Namespace{ObjectMeta: metav1.ObjectMeta{
		GenerateName: "e2e-", Labels: map[string]string{"pod-security.kubernetes.io/enforce": "restricted"},
	}}
	must(t, kube.Create(t.Context(), namespace))
	c := &cluster{t, namespace.Name}
	t.Cleanup(func() {
		ctx := context.WithoutCancel(t.Context())
		if t.Failed() {
			c.dump(ctx)
		}
		must(t, kube.Delete(ctx, namespace))
	})
	return c
}

// newCluster makes a PCECluster from the fields of its spec, and waits until it is at rest.
func newCluster(t *testing.T, spec ...string) *cluster {
	t.Helper()
	c := newNamespace(t)
	c.apply(resource("PCECluster", "core", spec...))
	c.awaitRest()
	return c
}

func resource(kind, name string, spec ...string) string {
	return fmt.Sprintf("---\napiVersion: %s\nkind: %s\nmetadata: {name: %s}\nspec: {%s}\n", v1alpha1.GroupVersion, kind, name, strings.Join(spec, ", "))
}

func peer(name string, spec ...string) string {
	return resource("PCCPeer", name, append(spec, "cluster: core")...)
}

func (c *cluster) dump(ctx context.Context) {
	for _, args := range []string{
		"get pods,persistentvolumeclaims --output wide", "get pceclusters --output yaml", "get events --sort-by .metadata.creationTimestamp",
		"logs --selector pce-operator.io/cluster --prefix --tail 15", "logs --namespace pce-system deployment/pce-operator --tail 20",
	} {
		output, _ := exec.CommandContext(ctx, "kubectl", append([]string{"--namespace", c.namespace}, strings.Fields(args)...)...).CombinedOutput()
		c.t.Logf("kubectl %s\n%s", args, output)
	}
}

func (c *cluster) kubectl(args ...string) string {
	c.t.Helper()
	return run(c.t, append([]string{"kubectl", "--namespace", c.namespace}, args...)...)
}

func (c *cluster) tryApply(manifests ...string) error {
	_, err := try(c.t, strings.Join(manifests, ""), "kubectl", "apply", "--namespace", c.namespace, "--filename", "-")
	return err
}

func (c *cluster) apply(manifests ...string) {
	c.t.Helper()
	must(c.t, c.tryApply(manifests...))
}

// patch merges fields into the PCECluster's spec.
func (c *cluster) patch(spec string) {
	c.t.Helper()
	c.kubectl("patch", "pcecluster", "core", "--type", "merge", "--patch", "spec: {"+spec+"}")
}

func (c *cluster) key(name string) client.ObjectKey {
	return client.ObjectKey{Namespace: c.namespace, Name: name}
}

// get reads an object that must exist.
func get[T any, P interface {
	*T
	client.Object
}](c *cluster, name string) P {
	c.t.Helper()
	object := P(new(T))
	must(c.t, kube.Get(c.t.Context(), c.key(name), object))
	return object
}

func (c *cluster) putSecret(name string, data map[string][]byte) {
	c.t.Helper()
	secret := &corev1.Secret{ObjectMeta: metav1.ObjectMeta{Namespace: c.namespace, Name: name}, Data: data}
	if kube.Update(c.t.Context(), secret) != nil {
		must(c.t, kube.Create(c.t.Context(), secret))
	}
}

// refreshSecrets changes a program's pods, which makes the kubelet refresh their Secrets now, and not within a minute.
func (c *cluster) refreshSecrets(program string) {
	c.kubectl("annotate", "pods", "--selector", "app.kubernetes.io/name="+program, "--overwrite", fmt.Sprint("example.com/refresh=", time.Now().Unix()))
}

// hasReason checks the reason of a condition, and that it describes the current generation.
func hasReason(object client.Object, conditions []metav1.Condition, conditionType, reason string) error {
	got := meta.FindStatusCondition(conditions, conditionType)
	return expect(got != nil && got.Reason == reason && got.ObservedGeneration == object.GetGeneration(),
		"%s at generation %d: %s is %+v, want %s", object.GetName(), object.GetGeneration(), conditionType, got, reason)
}

func (c *cluster) hasReason(conditionType, reason string) error {
	core := get[v1alpha1.PCECluster](c, "core")
	return hasReason(core, core.Status.Conditions, conditionType, reason)
}

func (c *cluster) peerHasReason(name, conditionType, reason string) error {
	p := get[v1alpha1.PCCPeer](c, name)
	return hasReason(p, p.Status.Conditions, conditionType, reason)
}

func (c *cluster) awaitRest() {
	c.t.Helper()
	eventually(c.t, "the cluster is ready, healthy and up to date", func() error {
		return cmp.Or(c.hasReason("EtcdHealthy", "Healthy"), c.hasReason("Ready", "Serving"), c.rolledOut())
	})
}

// rolledOut checks that the rollout is complete, and that the pods it replaced are gone.
// The operator does not count a pod that has exited, but Kubernetes lists it a moment longer.
func (c *cluster) rolledOut() error {
	if err := c.hasReason("Progressing", "Complete"); err != nil {
		return err
	}
	for _, pod := range c.pods("pcepd") {
		if pod.DeletionTimestamp != nil && (pod.Status.Phase == corev1.PodSucceeded || pod.Status.Phase == corev1.PodFailed) {
			return fmt.Errorf("%s has exited, and is still listed", pod.Name)
		}
	}
	return nil
}

func (c *cluster) awaitEvent(reason, object string) {
	c.t.Helper()
	eventually(c.t, "there is an event "+reason+" for "+object, func() error {
		events := c.kubectl("get", "events", "--output", "name", "--field-selector", "reason="+reason+",involvedObject.name="+object)
		return expect(events != "", "there is none")
	})
}

// pods returns the pods of "pcepd" or of "etcd", by name.
func (c *cluster) pods(program string) []corev1.Pod {
	c.t.Helper()
	var list corev1.PodList
	must(c.t, kube.List(c.t.Context(), &list, client.InNamespace(c.namespace), client.MatchingLabels{"app.kubernetes.io/name": program}))
	return list.Items
}

// processes identifies the running containers of the programs' pods. Any restart changes it.
func (c *cluster) processes(programs ...string) (ids []string) {
	for _, program := range programs {
		for _, pod := range c.pods(program) {
			for _, container := range pod.Status.ContainerStatuses {
				ids = append(ids, container.ContainerID)
			}
		}
	}
	return ids
}

// signal sends a signal to the main process of a pod.
func (c *cluster) signal(pod, signal string) {
	c.t.Helper()
	p := get[corev1.Pod](c, pod)
	id := strings.TrimPrefix(p.Status.ContainerStatuses[0].ContainerID, "containerd://")
	run(c.t, onNode, p.Spec.NodeName, "ctr", "--namespace", "k8s.io", "tasks", "kill", "--signal", signal, id)
}

// kill ends a pod as a crash of its node would: with no chance to commit or to say goodbye.
func (c *cluster) kill(pod string) {
	c.t.Helper()
	c.signal(pod, "SIGKILL")
	c.kubectl("delete", "pod", pod, "--grace-period", "1", "--wait=false")
}

func (c *cluster) address() string { return get[corev1.Service](c, "core").Spec.ClusterIP }

// admin returns a client of the admin API of a pod that is ready now.
func (c *cluster) admin() (*admin.Client, error) {
	for _, pod := range c.pods("pcepd") {
		if pod.DeletionTimestamp == nil && slices.ContainsFunc(pod.Status.ContainerStatuses, func(s corev1.ContainerStatus) bool { return s.Ready }) {
			token := get[corev1.Secret](c, "core-admin").Data["token"]
			return &admin.Client{URL: "http://" + net.JoinHostPort(pod.Status.PodIP, "8189"), Token: string(token)}, nil
		}
	}
	return nil, fmt.Errorf("no PCE pod is ready")
}

// stored returns what the cluster has committed about a router.
func (c *cluster) stored(id string) (admin.Peer, error) {
	api, err := c.admin()
	if err != nil {
		return admin.Peer{}, err
	}
	peers, err := api.Peers(c.t.Context())
	if i := slices.IndexFunc(peers, func(p admin.Peer) bool { return p.ID == id }); i >= 0 {
		return peers[i], nil
	}
	return admin.Peer{}, cmp.Or(err, fmt.Errorf("nothing is stored for %s", id))
}

// awaitLSP waits until the cluster has an LSP of a router that is as wanted.
func (c *cluster) awaitLSP(what, router string, want func(admin.LSP) bool) {
	c.t.Helper()
	eventually(c.t, what, func() error {
		api, err := c.admin()
		if err != nil {
			return err
		}
		lsps, err := api.LSPs(c.t.Context(), router)
		return cmp.Or(err, expect(slices.ContainsFunc(lsps, want), "%s reports %+v", router, lsps))
	})
}

// reported matches an LSP that came over the router's own session.
func reported(name string, delegated bool, hops ...string) func(admin.LSP) bool {
	return func(l admin.LSP) bool {
		return l.Name == name && l.Via == "" && l.Delegated == delegated && slices.Equal(l.Hops, hops)
	}
}
