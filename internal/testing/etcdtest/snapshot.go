package etcdtest

import (
	"io"
	"os"
	"path/filepath"
	"testing"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.etcd.io/etcd/server/v3/storage/backend"
	"go.etcd.io/etcd/server/v3/storage/schema"
	"go.uber.org/zap"

	"github.com/pce-operator/pce-operator/internal/storage/embedded"
)

// Clone runs a new etcd on a snapshot of client's, until the test ends, and returns its URL.
// As after etcdutl's restore, it has the keys, revisions and leases, and a new log. Its cluster ID is the same.
func Clone(t testing.TB, client *clientv3.Client) (endpoint string) {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	snapshot, err := client.SnapshotWithVersion(t.Context())
	must(err)
	data, err := io.ReadAll(snapshot.Snapshot)
	must(err)
	dir := t.TempDir()
	path := filepath.Join(dir, "etcd", "member", "snap", "db")
	must(os.MkdirAll(filepath.Dir(path), 0o700))
	const checksumBytes = 32
	must(os.WriteFile(path, data[:len(data)-checksumBytes], 0o600))

	db := backend.NewDefaultBackend(zap.NewNop(), path)
	must(schema.NewMembershipBackend(zap.NewNop(), db).TrimMembershipFromBackend())
	tx := db.BatchTx()
	tx.LockOutsideApply()
	tx.UnsafeDelete(schema.Meta, schema.MetaConsistentIndexKeyName)
	tx.UnsafeDelete(schema.Meta, schema.MetaTermKeyName)
	tx.Unlock()
	must(db.Close())

	etcd, err := embedded.Start(dir, "127.0.0.1:0")
	must(err)
	t.Cleanup(etcd.Close)
	return etcd.Endpoint
}
