//go:build e2e

package e2e

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"net"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"
	"google.golang.org/grpc"
	corev1 "k8s.io/api/core/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/pce-operator/pce-operator/internal/tools/fleet"
)

// dialEtcd reaches config.ServerName at an address, since the routers have no cluster DNS.
func dialEtcd(address string, config *tls.Config) (*clientv3.Client, error) {
	return clientv3.New(clientv3.Config{
		Endpoints: []string{"https://" + config.ServerName + ":2379"}, TLS: config, Logger: zap.NewNop(),
		DialOptions: []grpc.DialOption{grpc.WithContextDialer(func(ctx context.Context, _ string) (net.Conn, error) {
			return new(net.Dialer).DialContext(ctx, "tcp", net.JoinHostPort(address, "2379"))
		})},
	})
}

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
	etcd, err := dialEtcd(member.Status.PodIP, config)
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
	r.whileAway(func() {
		c.apply(resource("PCECluster", "core"))
		c.awaitRest()
		r.address = c.address()
	})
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
