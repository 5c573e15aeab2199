package etcdgate

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func write(t *testing.T, path, content string) {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(content), 0o600)); err != nil {
		t.Fatal(err)
	}
}

func TestGate(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for _, c := range []struct {
		file, ticket, found string
		opens               bool
	}{
		{"lost+found", "", Empty, false},
		{"member/snap/db", "", Empty, false},
		{"member/wal/0.tmp", "", Empty, false},
		{"member/snap/db", "granted", Empty, true},
		{"member/wal/0-0.wal", "", HasData, true},
		{"member", "granted", "", false}, // unreadable is not empty
	} {
		data, ticket := t.TempDir(), filepath.Join(t.TempDir(), "ticket")
		write(t, filepath.Join(data, c.file), "")
		write(t, ticket, c.ticket)
		found, _ := Inspect(data)
		if err := Await(ended, data, ticket); found != c.found || (err == nil) != c.opens {
			t.Errorf("%+v: found %q, and waiting gave %v", c, found, err)
		}
	}
}
