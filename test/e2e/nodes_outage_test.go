//go:build e2e && nodes

package e2e

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"testing"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	corev1 "k8s.io/api/core/v1"
	policyv1 "k8s.io/api/policy/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
)

func TestNodesEtcdOutage(t *testing.T) {
	t.Parallel()
	for _, way := range ways {
		t.Run(way.name, func(t *testing.T) {
			t.Parallel()
			s := newSite(t, way.spec)
			must(t, s.hasReason("Spread", "Spread"))
			s.wantEtcdClosedToRouters()
			leader := s.leader()
			sessions := map[*routers]int{s.routers: s.routers.Totals().Sessions, s.versioned: s.versioned.Totals().Sessions}
			// Routers keep sending, so that they would meet a reset or a withdrawn address at once.
			undisturbed := func() error {
				s.reroute(1)
				for r, before := range sessions {
					if totals := r.Totals(); totals.Sessions != before || totals.Synced != len(r.Routers) {
						return fmt.Errorf("%+v, after %d sessions", totals, before)
					}
				}
				return nil
			}

			s.signal(leader, "SIGSTOP")
			throughout(t, 20*time.Second, "with the leader frozen, sessions last and every pod is ready", func() error {
				return cmp.Or(undisturbed(), expect(!slices.ContainsFunc(s.pods("pcepd"), notReady), "a pod is not ready"))
			})
			s.awaitEqual()

			second := s.leader()
			s.signal(second, "SIGSTOP")
			throughout(t, time.Minute, "without a quorum, sessions last", undisturbed)
			must(t, s.hasReason("Ready", "EtcdUnavailable"))
			for _, pod := range append(s.pods("pcepd"), s.pods("pcerelay")...) {
				dryRun := &policyv1.Eviction{DeleteOptions: &metav1.DeleteOptions{DryRun: []string{metav1.DryRunAll}}}
				if kube.SubResource("eviction").Create(t.Context(), &pod, dryRun) == nil {
					t.Errorf("%s may be evicted during the outage", pod.Name)
				}
			}

			s.signal(leader, "SIGCONT")
			s.signal(second, "SIGCONT")
			s.awaitRest()
			must(t, undisturbed())
			s.awaitEqual()
			must(t, undisturbed())
			eventually(t, "evictions are allowed again", func() error {
				status := get[policyv1.PodDisruptionBudget](s.cluster, "core").Status
				return expect(status.DisruptionsAllowed == 1, "%+v", status)
			})
			s.routers.awaitStatus("every session shows as up", func(status v1alpha1.PCCPeerStatus) bool { return status.Session == "Up" })
		})
	}
}

func notReady(pod corev1.Pod) bool {
	return !slices.ContainsFunc(pod.Status.ContainerStatuses, func(s corev1.ContainerStatus) bool { return s.Ready })
}

// wantEtcdClosedToRouters shows that the NetworkPolicy alone keeps out a client with a good certificate.
func (s *site) wantEtcdClosedToRouters() {
	s.t.Helper()
	eventually(s.t, "etcd's NetworkPolicy keeps the routers' network out", func() error {
		return expect(s.onMember("core-etcd-0", nil, read) != nil, "etcd answers")
	})
	s.admitTests()
	eventually(s.t, "another policy lets it in", func() error { return s.onMember("core-etcd-0", nil, read) })
}

// leader returns the pod of the member that says it leads.
func (s *site) leader() (name string) {
	s.t.Helper()
	eventually(s.t, "etcd has a leader", func() (err error) {
		for _, pod := range s.pods("etcd") {
			name = pod.Name
			err = s.onMember(name, nil, func(ctx context.Context, etcd *clientv3.Client) error {
				status, err := etcd.Status(ctx, etcd.Endpoints()[0])
				return cmp.Or(err, expect(err == nil && status.Leader == status.Header.MemberId, "%s follows", name))
			})
			if err == nil {
				break
			}
		}
		return err
	})
	return name
}
