package daemon

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/pce-operator/pce-operator/internal/storage/etcdstore"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/testing/etcdtest"
)

func TestWithdrawVersions(t *testing.T) {
	endpoint := etcdtest.Start(t)
	client, err := etcdstore.Dial(etcdstore.Options{Endpoints: []string{endpoint}})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = client.Close() }()
	etcd := etcdstore.New(client, "default")
	if _, err := client.Put(t.Context(), etcd.Keys.Head("pe1"), string(store.Encode(store.Head{ID: "pe1", Status: store.Status{Version: 42}}))); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		args      []string
		want      string
		withdrawn bool
	}{
		{[]string{"--data-dir", filepath.Join(t.TempDir(), "absent")}, "give --etcd", false},
		{[]string{"--cluster", "other", "--etcd", endpoint}, "check --cluster", false},
		{[]string{"--cluster", "default", "--etcd", endpoint}, "in full: 1", true},
	} {
		var output strings.Builder
		cmd := Command()
		cmd.SetOut(&output)
		cmd.SetErr(&output)
		cmd.SetArgs(append([]string{"withdraw-versions"}, c.args...))
		failure := cmd.ExecuteContext(t.Context())
		head, err := etcd.Head(t.Context(), "pe1")
		if err != nil || (failure == nil) != c.withdrawn || (head.Version == 0) != c.withdrawn || !strings.Contains(output.String(), c.want) {
			t.Errorf("%v printed %q, and left version %d (error %v)", c.args, &output, head.Version, err)
		}
	}
}
