//go:build e2e

package e2e

import (
	"cmp"
	"context"
	"os"
	"path/filepath"
	"testing"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pce-operator/pce-operator/internal/tools/fleet"
)

// The etcd here demands a certificate and a password, and grants the cluster's prefix alone.
func TestExternalEtcd(t *testing.T) {
	t.Parallel()
	c := newNamespace(t)
	host, url := "store."+c.namespace+".svc", "https://"+routersAddress+":2379"
	authority, folder := newAuthority(t), t.TempDir()
	for name, data := range issue(t, authority, host) {
		must(t, os.WriteFile(filepath.Join(folder, name), data, 0o600))
	}
	background(t, "etcd", "--data-dir", folder+"/data", "--listen-client-urls", url, "--advertise-client-urls", url, "--log-level", "error",
		"--client-cert-auth", "--trusted-ca-file", folder+"/ca.crt", "--cert-file", folder+"/tls.crt", "--key-file", folder+"/tls.key")

	secret := issue(t, authority, "nobody")
	etcd, err := dialEtcd(routersAddress, clientTLS(t, secret, host))
	must(t, err)
	defer func() { _ = etcd.Close() }()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	step := func(_ any, err error) { must(t, err) }
	prefix := "/pce-operator/" + c.namespace + ".core/"
	for _, user := range []string{"root", "pce"} {
		step(etcd.RoleAdd(ctx, user))
		step(etcd.UserAdd(ctx, user, "sesame"))
		step(etcd.UserGrantRole(ctx, user, user))
	}
	step(etcd.RoleGrantPermission(ctx, "pce", prefix, clientv3.GetPrefixRangeEnd(prefix), clientv3.PermissionType(clientv3.PermReadWrite)))
	step(etcd.AuthEnable(ctx))

	secret["username"], secret["password"] = []byte("pce"), []byte("wrong")
	c.putSecret("store", secret)
	c.apply(`
apiVersion: v1
kind: Service
metadata: {name: store}
spec: {ports: [{port: 2379}]}
---
apiVersion: discovery.k8s.io/v1
kind: EndpointSlice
metadata: {name: store, labels: {kubernetes.io/service-name: store}}
addressType: IPv4
ports: [{name: "", port: 2379}]
endpoints: [{addresses: [`+routersAddress+`]}]
`, resource("PCECluster", "core", "etcd: {external: {endpoints: ['https://"+host+":2379'], secretName: store}}"))
	eventually(t, "the status tells of a wrong password", func() error {
		return cmp.Or(c.hasReason("EtcdHealthy", "Unavailable"), c.statusMentions("authentication failed"))
	})
	secret["password"] = []byte("sesame")
	c.putSecret("store", secret)
	c.awaitRest()

	r := c.connect(fleet.Options{PCCs: 4, LSPs: 50}).declare()
	r.awaitEqual()
	c.kubectl("delete", "pods", "--selector", "app.kubernetes.io/name=pcepd")
	r.awaitStatus("every router skipped", synced("Skipped", 0))
	r.awaitEqual()
	if pods := c.pods("etcd"); len(pods) != 0 {
		t.Errorf("there are %d managed etcd pods", len(pods))
	}
}
