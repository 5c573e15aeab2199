// Package member runs etcd members as real processes. The calling program is
// started again as the member, so there is no etcd to install.
package member

import (
	"context"
	"encoding/json"
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"

	"go.etcd.io/etcd/server/v3/embed"
)

const variable = "PCE_OPERATOR_ETCD_MEMBER"

// Config describes a member. Its addresses are on loopback.
type Config struct {
	Name, Dir    string
	Client, Peer string
	// AdvertisedPeer is where the others reach it, and Cluster is all of those by name.
	AdvertisedPeer, Cluster string
	// Token makes a cluster's ID. Quota is in bytes.
	Token string
	Quota int64
}

// Main becomes a member, and never returns, if this process was started as one.
func Main() {
	var c Config
	if json.Unmarshal([]byte(os.Getenv(variable)), &c) != nil {
		return
	}
	urls := func(address string) []url.URL { return []url.URL{{Scheme: "http", Host: address}} }
	cfg := embed.NewConfig()
	cfg.Name, cfg.Dir, cfg.InitialCluster, cfg.InitialClusterToken = c.Name, c.Dir, c.Cluster, c.Token
	cfg.ListenClientUrls, cfg.AdvertiseClientUrls = urls(c.Client), urls(c.Client)
	cfg.ListenPeerUrls, cfg.AdvertisePeerUrls = urls(c.Peer), urls(c.AdvertisedPeer)
	cfg.QuotaBackendBytes, cfg.LogLevel = c.Quota, "fatal"
	cfg.EnablePprof = true
	cfg.SnapshotCatchUpEntries = 1000 // as in the managed etcd
	cfg.AutoCompactionMode, cfg.AutoCompactionRetention = embed.CompactorModePeriodic, "1m"
	etcd, err := embed.StartEtcd(cfg)
	if err == nil {
		err = <-etcd.Err()
	}
	fmt.Fprintln(os.Stderr, "etcd:", err)
	os.Exit(1)
}

// Process is a running member.
type Process struct{ cmd *exec.Cmd }

// Start starts a member, which ends with ctx. It does not wait for it to serve.
func Start(ctx context.Context, c Config) (*Process, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	encoded, _ := json.Marshal(c)
	cmd := exec.CommandContext(ctx, self)
	cmd.Env, cmd.Stderr = append(os.Environ(), variable+"="+string(encoded)), os.Stderr
	return &Process{cmd}, cmd.Start()
}

// Stop sends SIGKILL, and waits for the process to be gone.
func (p *Process) Stop() {
	_ = p.cmd.Process.Kill()
	_ = p.cmd.Wait()
}

// FreeAddress returns an address that nothing listens on. It is not on 127.0.0.1,
// where outgoing connections could take the port while a member is down.
func FreeAddress(ctx context.Context) (string, error) {
	socket, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.23.79:0")
	if err != nil {
		return "", err
	}
	return socket.Addr().String(), socket.Close()
}
