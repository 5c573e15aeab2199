package etcdclient

import (
	"strings"
	"testing"

	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/controllers/internal/build"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/testing/etcdtest"
)

func TestConnectionsFollowTheSpecAndKeepClustersApart(t *testing.T) {
	var connections Registry
	connect := func(namespace, endpoint string) *Connection {
		t.Helper()
		cluster := &v1alpha1.PCECluster{}
		cluster.Name, cluster.Namespace = "core", namespace
		cluster.Spec.Etcd.External = &v1alpha1.ExternalEtcd{Endpoints: []string{endpoint}}
		connection, err := connections.Connect(build.Cluster{PCECluster: cluster}, nil)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { connections.Disconnect(client.ObjectKeyFromObject(cluster)) })
		return connection
	}
	shared := etcdtest.Start(t)
	a := connect("a", shared)
	if err := a.PutConfig(t.Context(), settings.Default()); err != nil {
		t.Fatal(err)
	}
	if stored, err := connect("b", shared).Config(t.Context()); stored != nil || err != nil {
		t.Errorf("a namesake in another namespace reads %+v, error %v", stored, err)
	}
	if connect("a", shared) != a {
		t.Error("the same settings made a new connection")
	}
	if connect("a", etcdtest.Start(t)) == a || a.Client.Ctx().Err() == nil {
		t.Error("new endpoints left the old connection open")
	}
}

func TestFaultySecrets(t *testing.T) {
	for _, c := range []struct{ scheme, key, want string }{
		{"https", "username", "must come together"},
		{"https", "ca.crt", "ca.crt holds no PEM"},
		{"https", "tls.key", "tls.crt and tls.key"},
		{"http", "ca.crt", "not https"},
	} {
		_, err := Options([]string{c.scheme + "://etcd:2379"}, map[string][]byte{c.key: []byte("x")})
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}
