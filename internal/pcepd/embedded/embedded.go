// Package embedded runs a one-member etcd inside the process.
package embedded

import (
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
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
		// A socket's path must be short, which dir need not be.
		if e.sockets, err = os.MkdirTemp("", "pcepd"); err != nil {
			return nil, err
		}
		client = url.URL{Scheme: "unix", Path: filepath.Join(e.sockets, "etcd")}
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
