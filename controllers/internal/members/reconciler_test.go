package members

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"k8s.io/client-go/tools/events"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/client/fake"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/build"
	"github.com/pce-operator/pce-operator/controllers/internal/kube"
	"github.com/pce-operator/pce-operator/internal/storage/etcdstore"
	"github.com/pce-operator/pce-operator/internal/testing/etcdtest"
)

// A real etcd takes the first replica, and the reconciler makes room for the second.
func TestEmptyPodIsAdmittedAsALearner(t *testing.T) {
	etcd, err := etcdstore.Dial(etcdstore.Options{Endpoints: []string{etcdtest.Start(t)}})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = etcd.Close() }()
	cluster := build.Cluster{PCECluster: &v1alpha1.PCECluster{}}
	cluster.Name, cluster.Namespace = "core", "pce"
	learnerPeer := httptest.NewServer(http.NotFoundHandler())
	defer learnerPeer.Close()
	// Addresses, not the pods' names, which etcd would look up.
	replicas := []replica{
		observe(build.Member{Name: "a"}, podIn("ready"), "ca"),
		observe(build.Member{Name: "b", PeerURL: learnerPeer.URL}, podIn("empty"), "ca"),
	}
	pod := replicas[1].pod
	pod.Name, pod.UID = "b", "b-1"
	pods := fake.NewClientBuilder().WithObjects(pod).Build()
	reconciler := Reconciler{API: kube.New(pods, pods, &events.FakeRecorder{}), Etcd: etcd, Cluster: cluster, Authority: "ca"}
	replicas[0].PeerURL = reconciler.memberList(t.Context(), replicas)[0].PeerURLs[0]

	var taken []action
	for deadline := time.Now().Add(time.Minute); !replicas[1].ticketed && time.Now().Before(deadline); {
		members := reconciler.memberList(t.Context(), replicas)
		for _, s := range plan(replicas, members) {
			if err := reconciler.execute(t.Context(), s, replicas, members); err != nil {
				t.Fatal(s.action, err)
			}
			taken = append(taken, s.action)
		}
		if err := pods.Get(t.Context(), client.ObjectKeyFromObject(pod), pod); err != nil {
			t.Fatal(err)
		}
		replicas[1] = observe(replicas[1].Member, pod, "ca")
	}

	learner := reconciler.memberList(t.Context(), replicas).find(replicas[1])
	if fmt.Sprint(taken) != fmt.Sprint([]action{add, admit}) || learner == nil || !learner.IsLearner {
		t.Errorf("steps %v gave the member %v", taken, learner)
	}
	want := "a=" + replicas[0].PeerURL + ",b=" + learnerPeer.URL
	if got := pod.Annotations; got[build.InitialClusterAnnotation] != want || got[build.InitialStateAnnotation] != "existing" {
		t.Errorf("the pod has %v, want to join %s", got, want)
	}
}
