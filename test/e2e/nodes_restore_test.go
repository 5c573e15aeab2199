//go:build e2e && nodes

package e2e

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	clientv3 "go.etcd.io/etcd/client/v3"
	corev1 "k8s.io/api/core/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
)

func TestNodesRestore(t *testing.T) {
	t.Parallel()
	for _, way := range ways {
		t.Run(way.name, func(t *testing.T) {
			t.Parallel()
			s := newSite(t, way.spec)
			s.admitTests()
			router := s.routers.Routers[0]
			version, lsps := router.Status().Version, router.LSPs()
			snapshot := s.saveSnapshot()

			router.Reboot()
			eventually(t, "the router is back", func() error { return expect(router.Status().FullSyncs == 2, "%+v", router.Status()) })
			s.awaitEqual()
			if now := router.Status().Version; now != version || reflect.DeepEqual(lsps, router.LSPs()) {
				t.Fatalf("the router went from version %d to %d, and must have other LSPs at the same one", version, now)
			}

			// No instance sees etcd both before and after.
			s.kubectl("scale", "pcecluster", "core", "--replicas", "0")
			eventually(t, "no PCE pod runs", func() error { return expect(len(s.pods("pcepd")) == 0, "some do") })
			s.restore(snapshot)
			s.kubectl("scale", "pcecluster", "core", "--replicas", "2")
			s.awaitRest()
			s.awaitEqual()
			s.awaitEvent("VersionsWithdrawn", "core")
			s.routers.awaitStatus("the PCE took a full sync from every router", synced("Full", 50))

			// The command of docs/failures.md, for a restore that nothing noticed.
			before := get[v1alpha1.PCCPeer](s.cluster, router.ID).Status.LastSync.Time
			s.kubectl("annotate", "pcecluster", "core", "--overwrite", v1alpha1.WithdrawVersionsAnnotation+"=1")
			eventually(t, "the annotation causes another full sync", func() error {
				status := get[v1alpha1.PCCPeer](s.cluster, router.ID).Status
				return expect(synced("Full", 50)(status) && status.LastSync.Time.After(before.Time), "%+v", status.LastSync)
			})
			s.awaitEqual()
		})
	}
}

func (s *site) saveSnapshot() (path string) {
	path = filepath.Join(s.t.TempDir(), "snapshot.db")
	eventually(s.t, "a snapshot is saved", func() error {
		return s.onMember("core-etcd-0", nil, func(ctx context.Context, etcd *clientv3.Client) error {
			if err := read(ctx, etcd); err != nil { // the member has then applied all that is committed
				return err
			}
			response, err := etcd.SnapshotWithVersion(ctx)
			if err != nil {
				return err
			}
			data, err := io.ReadAll(response.Snapshot)
			if err != nil {
				return err
			}
			return os.WriteFile(path, data, 0o600)
		})
	})
	return path
}

// restore replaces every member's data with a snapshot, by etcd's own tool.
func (s *site) restore(snapshot string) {
	members := []string{"core-etcd-0", "core-etcd-1", "core-etcd-2"}
	peerURL := func(member string) string { return "https://" + member + ".core-etcd." + s.namespace + ".svc:2380" }
	var initial []string
	for _, member := range members {
		initial = append(initial, member+"="+peerURL(member))
		s.signal(member, "SIGSTOP")
	}
	for _, member := range members {
		volume := &corev1.PersistentVolume{}
		must(s.t, kube.Get(s.t.Context(), client.ObjectKey{Name: get[corev1.PersistentVolumeClaim](s.cluster, "data-"+member).Spec.VolumeName}, volume))
		data := filepath.Join(volume.Spec.Local.Path, "data")
		must(s.t, os.RemoveAll(data))
		run(s.t, "etcdutl", "snapshot", "restore", snapshot, "--data-dir", data, "--name", member,
			"--initial-cluster", strings.Join(initial, ","), "--initial-advertise-peer-urls", peerURL(member))
		run(s.t, "chown", "-R", "65532:65532", data)
	}
	for _, member := range members {
		s.signal(member, "SIGKILL")
	}
}
