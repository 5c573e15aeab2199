// Package etcdtest gives tests a real etcd.
package etcdtest

import (
	"testing"

	"github.com/pce-operator/pce-operator/internal/storage/embedded"
)

// Start runs an etcd on loopback until the test ends, and returns its URL.
func Start(t testing.TB) (endpoint string) {
	t.Helper()
	etcd, err := embedded.Start(t.TempDir(), "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(etcd.Close)
	return etcd.Endpoint
}
