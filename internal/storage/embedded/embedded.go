// Package embedded runs a one-member etcd inside the process.
package embedded

import (
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"go.etcd.io/etcd/client/pkg/v3/fileutil"
	"go.etcd.io/etcd/server/v3/embed"
	"go.uber.org/zap"
)

// Quota is the most that the database may take, in bytes.
const Quota = 2 << 30

const startTimeout = time.Minute

// Etcd is a running member.
type Etcd struct {
	// Endpoint is its client URL.
	Endpoint string
	server   *embed.Etcd
	lock     *fileutil.LockedFile
	sockets  string
}

// Start runs etcd with its data under dir. Other processes can share it through
// Endpoint: a TCP address on loopback if listen is one, and otherwise a socket
// that only this user can open, because etcd has no authentication here.
func Start(dir, listen string) (_ *Etcd, err error) {
	e := &Etcd{Endpoint: "http://" + listen}
	defer func() {
		if err != nil {
			e.Close()
			err = fmt.Errorf("embedded etcd in %s: %w", dir, err)
		}
	}()
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	// etcd itself would wait for ever on another process's data.
	e.lock, err = fileutil.TryLockFile(filepath.Join(dir, "lock"), os.O_WRONLY|os.O_CREATE, 0o600)
	if errors.Is(err, fileutil.ErrLocked) {
		return nil, errors.New("another process is using it")
	} else if err != nil {
		return nil, err
	}
	client := url.URL{Scheme: "http", Host: listen}
	if listen == "" {
		if client.Path, err = e.socketPath(dir); err != nil {
			return nil, err
		}
		client.Scheme = "unix"
	}

	cfg := embed.NewConfig()
	cfg.Dir = filepath.Join(dir, "etcd")
	cfg.ListenClientUrls, cfg.ListenPeerUrls = []url.URL{client}, nil
	cfg.EnableGRPCGateway = false
	cfg.QuotaBackendBytes = Quota
	cfg.AutoCompactionMode, cfg.AutoCompactionRetention = embed.CompactorModePeriodic, "1m"
	// Raft's log is in memory until a snapshot, and no follower needs it.
	cfg.SnapshotCount, cfg.SnapshotCatchUpEntries = 500, 10
	cfg.TickMs, cfg.ElectionMs = 20, 200
	cfg.ZapLoggerBuilder = embed.NewZapLoggerBuilder(zap.NewNop())
	if e.server, err = embed.StartEtcd(cfg); err != nil {
		return nil, err
	}
	select {
	case <-e.server.Server.ReadyNotify():
	case <-time.After(startTimeout):
		return nil, fmt.Errorf("not ready after %v", startTimeout)
	}
	if e.Endpoint = client.String(); listen != "" {
		e.Endpoint = "http://" + e.server.Clients[0].Addr().String()
	}
	return e, nil
}

// socketPath is under dir, unless that is too long for a socket or unfit for a URL.
func (e *Etcd) socketPath(dir string) (path string, err error) {
	const maxSocketPath = 100
	if path, err = filepath.Abs(filepath.Join(dir, "etcd", "socket")); err != nil {
		return "", err
	}
	if len(path) <= maxSocketPath && (&url.URL{Path: path}).EscapedPath() == path && !strings.Contains(path, ":") {
		return path, os.MkdirAll(filepath.Dir(path), 0o700)
	}
	e.sockets, err = os.MkdirTemp("", "pcepd")
	return filepath.Join(e.sockets, "socket"), err
}

// Close stops etcd.
func (e *Etcd) Close() {
	if e.server != nil {
		e.server.Close()
	}
	if e.lock != nil {
		_ = e.lock.Close()
	}
	if e.sockets != "" {
		_ = os.RemoveAll(e.sockets)
	}
}
