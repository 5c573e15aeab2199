//go:build e2e

package e2e

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	corev1 "k8s.io/api/core/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/pce-operator/pce-operator/internal/fleet"
	"github.com/pce-operator/pce-operator/internal/pcepd/etcdstore"
)

// onMember calls f with a client of one member, whose TLS settings adjust may change.
func (c *cluster) onMember(pod string, adjust func(*tls.Config), f func(context.Context, *clientv3.Client) error) error {
	member := &corev1.Pod{}
	if err := kube.Get(c.t.Context(), c.key(pod), member); err != nil || member.Status.PodIP == "" {
		return cmp.Or(err, errors.New(pod+" has no address"))
	}
	config := clientTLS(c.t, get[corev1.Secret](c, "core-etcd-client").Data, pod+".core-etcd."+c.namespace+".svc")
	if adjust != nil {
		adjust(config)
	}
	etcd, err := etcdstore.Dial(etcdstore.Options{Endpoints: []string{"https://" + net.JoinHostPort(member.Status.PodIP, "2379")}, TLS: config})
	if err != nil {
		return err
	}
	defer func() { _ = etcd.Close() }()
	ctx, cancel := context.WithTimeout(c.t.Context(), 3*time.Second)
	defer cancel()
	return f(ctx, etcd)
}

// awaitVoter waits until a pod is one of three voters, under another ID than not, and returns its ID.
func (c *cluster) awaitVoter(pod string, not uint64) (id uint64) {
	c.t.Helper()
	eventually(c.t, pod+" is a voting member", func() error {
		return c.onMember(pod, nil, func(ctx context.Context, etcd *clientv3.Client) error {
			list, err := etcd.MemberList(ctx) // a learner refuses this
			if err != nil {
				return err
			}
			id = list.Header.MemberId
			return expect(len(list.Members) == 3 && id != not, "it is %x of %v", id, list.Members)
		})
	})
	c.awaitRest()
	return id
}

func (c *cluster) deleteVolumes(pods ...string) {
	for _, pod := range pods {
		c.kubectl("delete", "persistentvolumeclaim", "data-"+pod, "--wait=false")
	}
	c.kubectl(append([]string{"delete", "pod"}, pods...)...)
}

func TestEtcdMemberIsRestored(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	r := c.connect(fleet.Options{PCCs: 10, LSPs: 100}).declare()
	r.awaitEqual()

	old := c.awaitVoter("core-etcd-0", 0)
	c.deleteVolumes("core-etcd-0")
	r.reroute(10)
	c.awaitVoter("core-etcd-0", old)
	c.awaitEvent("EtcdMemberPromoted", "core")

	// A volume that is wiped in place, under a pod that has passed its gate.
	old = c.awaitVoter("core-etcd-1", 0)
	volume := &corev1.PersistentVolume{}
	must(t, kube.Get(t.Context(), client.ObjectKey{Name: get[corev1.PersistentVolumeClaim](c, "data-core-etcd-1").Spec.VolumeName}, volume))
	c.signal("core-etcd-1", "SIGSTOP")
	must(t, os.RemoveAll(filepath.Join(volume.Spec.Local.Path, "data")))
	c.signal("core-etcd-1", "SIGKILL")
	r.reroute(10)
	c.awaitVoter("core-etcd-1", old)
	r.awaitEqual()

	// New pods can let the routers skip only if etcd lost nothing.
	c.kubectl("delete", "pods", "--selector", "app.kubernetes.io/name=pcepd")
	r.awaitEqual()
	r.awaitStatus("every router skipped", synced("Skipped", 0))
	r.wantFullSyncs(1)

	c.kubectl("delete", "pcecluster", "core", "--cascade=foreground")
	r.awaitSynced(0)
	r.reroute(7)
	c.apply(resource("PCECluster", "core"))
	r.awaitEqual()
	r.awaitStatus("the volumes outlived their PCECluster", synced("Delta", 7))
	r.wantFullSyncs(1)
}

func TestEtcdComesBackFromNothing(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	r := c.connect(fleet.Options{PCCs: 10, LSPs: 100}).declare()
	r.awaitEqual()
	pces := c.processes("pcepd")

	for round, lost := range [][]string{{"core-etcd-0", "core-etcd-1", "core-etcd-2"}, {"core-etcd-0", "core-etcd-2"}} {
		old := c.awaitVoter("core-etcd-1", 0)
		c.deleteVolumes(lost...)
		r.reroute(10)
		c.awaitVoter("core-etcd-1", old)
		r.awaitEqual()
		r.wantFullSyncs(2 + round)
	}
	c.awaitEvent("EtcdVolumeDiscarded", "core")
	if !slices.Equal(pces, c.processes("pcepd")) {
		t.Error("losing etcd restarted a PCE pod")
	}

	old := c.processes("etcd")
	c.kubectl("delete", "secret", "core-etcd-ca")
	eventually(t, "a new CA replaces every member's pod", func() error {
		return expect(!slices.ContainsFunc(c.processes("etcd"), func(id string) bool { return slices.Contains(old, id) }), "old ones remain")
	})
	c.awaitVoter("core-etcd-1", 0)
	r.awaitEqual()
	r.wantFullSyncs(3)
}

func TestEtcdRecoversFromNoSpace(t *testing.T) {
	t.Parallel()
	c := newCluster(t, "replicas: 1", "etcd: {managed: {replicas: 1, volumeSize: 1Gi, volumeRetention: Delete}}")
	r := c.connect(fleet.Options{PCCs: 2, LSPs: 50}).declare()
	r.awaitEqual()

	read := func(ctx context.Context, etcd *clientv3.Client) error {
		_, err := etcd.Get(ctx, "filler")
		return err
	}
	must(t, c.onMember("core-etcd-0", nil, read))
	if c.onMember("core-etcd-0", func(config *tls.Config) { config.Certificates = nil }, read) == nil {
		t.Error("etcd serves a client that has no certificate")
	}

	filler, keys := strings.Repeat("x", 1<<20), 0
	eventually(t, "etcd is full", func() error {
		return c.onMember("core-etcd-0", nil, func(ctx context.Context, etcd *clientv3.Client) (err error) {
			for ; err == nil; keys++ {
				_, err = etcd.Put(ctx, fmt.Sprint("filler/", keys), filler)
			}
			return expect(errors.Is(err, rpctypes.ErrNoSpace), "%v", err)
		})
	})
	r.reroute(10)
	eventually(t, "the status says so", func() error { return c.hasReason("EtcdHealthy", "NoSpace") })
	eventually(t, "the filler is deleted", func() error {
		return c.onMember("core-etcd-0", nil, func(ctx context.Context, etcd *clientv3.Client) error {
			_, err := etcd.Delete(ctx, "filler/", clientv3.WithPrefix())
			return err
		})
	})
	c.awaitRest()
	r.awaitEqual()

	c.patch("etcd: {managed: {volumeSize: 2Gi}}")
	c.awaitRest()
	eventually(t, "the volume's claim and the quota grow", func() error {
		size := get[corev1.PersistentVolumeClaim](c, "data-core-etcd-0").Spec.Resources.Requests.Storage()
		return c.onMember("core-etcd-0", nil, func(ctx context.Context, etcd *clientv3.Client) error {
			status, err := etcd.Status(ctx, etcd.Endpoints()[0])
			return expect(err == nil && status.DbSizeQuota == 512<<20 && size.String() == "2Gi", "claim %s, status %v, error %v", size, status, err)
		})
	})

	c.kubectl("delete", "pcecluster", "core")
	eventually(t, "with retention Delete, the volume goes too", func() error {
		left := c.kubectl("get", "persistentvolumeclaims", "--output", "name")
		return expect(left == "", "%s", left)
	})
}
