//go:build e2e

package e2e

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	corev1 "k8s.io/api/core/v1"

	"github.com/pce-operator/pce-operator/internal/tools/fleet"
)

func TestEtcdUpkeepDisturbsNoSession(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	r := c.connect(fleet.Options{PCCs: 10, LSPs: 100}).declare()
	r.awaitEqual()
	sessions, members := r.Totals().Sessions, c.processes("etcd")

	servedSerial := func() (serial string) {
		must(t, c.onMember("core-etcd-0", func(config *tls.Config) {
			config.VerifyConnection = func(s tls.ConnectionState) error {
				serial = s.PeerCertificates[0].SerialNumber.String()
				return nil
			}
		}, read))
		return serial
	}
	old := servedSerial()
	c.kubectl("delete", "secret", "core-etcd-server")
	eventually(t, "a member serves its new certificate", func() error {
		c.refreshSecrets("etcd")
		return expect(servedSerial() != old, "it serves the old one")
	})
	if !slices.Equal(members, c.processes("etcd")) {
		t.Error("a new certificate restarted a member")
	}

	c.patch("etcd: {managed: {pod: {annotations: {example.com/round: two}}}}")
	eventually(t, "a change of settings replaces the members one by one", func() error {
		r.reroute(1)
		ready, updated := 0, 0
		for _, pod := range c.pods("etcd") {
			if pod.DeletionTimestamp == nil && len(pod.Status.ContainerStatuses) > 0 && pod.Status.ContainerStatuses[0].Ready {
				if ready++; pod.Annotations["example.com/round"] == "two" {
					updated++
				}
			}
		}
		if ready < 2 {
			t.Fatalf("only %d members are ready", ready)
		}
		return expect(updated == 3, "%d are updated", updated)
	})
	r.awaitEqual()
	if now := r.Totals(); now.Sessions != sessions {
		t.Errorf("%d sessions became %+v", sessions, now)
	}
}

func read(ctx context.Context, etcd *clientv3.Client) error {
	_, err := etcd.Get(ctx, "any")
	return err
}

func TestEtcdRecoversFromNoSpace(t *testing.T) {
	t.Parallel()
	c := newCluster(t, "replicas: 1", "etcd: {managed: {replicas: 1, volumeSize: 1Gi, volumeRetention: Delete}}")
	r := c.connect(fleet.Options{PCCs: 2, LSPs: 50}).declare()
	r.awaitEqual()

	must(t, c.onMember("core-etcd-0", nil, read))
	if c.onMember("core-etcd-0", func(config *tls.Config) { config.Certificates = nil }, read) == nil {
		t.Error("etcd serves a client that has no certificate")
	}

	filler, keys := strings.Repeat("x", 1<<20), 0
	// The first alarm may be due to free pages, which the operator reclaims. One that lasts needs live data.
	eventually(t, "etcd is full, and the status says so", func() error {
		return cmp.Or(c.onMember("core-etcd-0", nil, func(ctx context.Context, etcd *clientv3.Client) (err error) {
			for ; err == nil; keys++ {
				_, err = etcd.Put(ctx, fmt.Sprint("filler/", keys), filler)
			}
			return expect(errors.Is(err, rpctypes.ErrNoSpace), "%v", err)
		}), c.hasReason("EtcdHealthy", "NoSpace"))
	})
	r.reroute(10)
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
