// Package etcdgate is the two init containers of a managed etcd pod.
//
// A member that lost its volume has forgotten its votes, and must not rejoin as
// itself. So etcd starts only on data that it wrote, or with a ticket, which the
// operator grants once it has made room for a new member. Members that have
// their data restart without the operator.
package etcdgate

import (
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// What Inspect finds.
const (
	Empty   = "Empty"
	HasData = "HasData"
)

const pollInterval = 100 * time.Millisecond

// Inspect says whether dataDir holds a member, by etcd's own test: a write-ahead
// log. A folder that cannot be read is an error, never Empty.
func Inspect(dataDir string) (string, error) {
	entries, err := os.ReadDir(filepath.Join(dataDir, "member", "wal"))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return "", err
	}
	if slices.ContainsFunc(entries, func(e fs.DirEntry) bool { return filepath.Ext(e.Name()) == ".wal" }) {
		return HasData, nil
	}
	return Empty, nil
}

// Await returns once dataDir holds a member or ticketFile is not empty.
func Await(ctx context.Context, dataDir, ticketFile string) error {
	if found, err := Inspect(dataDir); err != nil || found == HasData {
		return err
	}
	for {
		if ticket, err := os.ReadFile(ticketFile); err != nil || len(ticket) > 0 {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pollInterval):
		}
	}
}
