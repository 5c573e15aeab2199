// Package daemon is `pcepd serve`: an instance, its etcd and its HTTP servers.
package daemon

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/etcdstore"
	"github.com/pce-operator/pce-operator/internal/tools/cli"
	"github.com/pce-operator/pce-operator/pcepd/internal/adminserver"
	"github.com/pce-operator/pce-operator/pcepd/internal/server"
)

// Options is the daemon's flags.
type Options struct {
	Listen, Admin, Metrics string
	BGPListen              string
	AdminTokenFile         string
	Cluster, Instance      string
	Etcd                   EtcdOptions
	// Config, if not nil, replaces the stored configuration.
	Config                  *settings.Config
	AdmitAny, WaitForConfig bool
	TLS                     cli.TLSFiles
	DrainDelay, DrainPeriod time.Duration
	Profiling               bool
	Log                     *slog.Logger
}

// Run serves until ctx ends.
func Run(ctx context.Context, o Options) error {
	instance, token, err := o.check()
	if err != nil {
		return err
	}
	cli.PaceCollector()
	adminSocket, err := listen(ctx, o.Log, "the admin API", o.Admin)
	if err != nil {
		return err
	}
	defer func() { _ = adminSocket.Close() }()
	metricsSocket, err := listen(ctx, o.Log, "metrics", o.Metrics)
	if err != nil {
		return err
	}
	defer func() { _ = metricsSocket.Close() }()

	// Health is served while etcd is still being waited for.
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	var health health
	defer cli.ServeHTTP(metricsSocket, maxHTTPConnections, health.handler(registry, o.Profiling), o.Log)()

	client, closeEtcd, err := o.Etcd.connect(ctx, o.Log)
	if err != nil {
		return err
	}
	defer closeEtcd()
	instance.Store, instance.Metrics = etcdstore.New(client, o.Cluster), registry
	go warnOfQuota(ctx, instance.Store, o.Log)
	s := server.New(instance)
	health.server.Store(s)
	defer cli.ServeHTTP(adminSocket, maxHTTPConnections, adminserver.New(instance.Store, s, token), o.Log)()

	err = s.Run(ctx)
	if errors.Is(err, server.ErrNoConfig) {
		return fmt.Errorf("%w, and --listen %s is not on loopback: give -f, --wait-for-config, or --admit-any to let any router in", err, o.Listen)
	}
	return err
}

// check finds all mistakes in the flags before anything is started or stored.
func (o *Options) check() (instance server.Options, token string, err error) {
	instance = server.Options{
		Name: o.Instance, Listen: o.Listen, BGPListen: o.BGPListen, Config: o.Config, Limits: server.DefaultLimits,
		DrainDelay: o.DrainDelay, DrainPeriod: o.DrainPeriod, Log: o.Log,
	}
	if o.Config != nil {
		if err := etcdstore.CheckConfig(o.Config); err != nil {
			return instance, "", err
		}
	}
	if token, err = cli.ReadToken(o.AdminTokenFile); err != nil {
		return instance, "", err
	}
	switch {
	case strings.TrimSpace(o.Cluster) == "" || strings.TrimSpace(o.Instance) == "":
		err = errors.New("--cluster and --instance must not be empty")
	case token == "" && !cli.IsLoopback(o.Admin):
		err = fmt.Errorf("--admin %s is not on loopback, so it needs --admin-token-file", o.Admin)
	case o.Config != nil && o.Config.TLS != settings.TLSOff && !o.TLS.Given():
		err = errors.New("the PCECluster has TLS, so --tls-cert-file, --tls-key-file and --tls-ca-file are needed")
	case o.TLS.Given():
		instance.TLS = o.TLS.Load
		_, err = o.TLS.Load()
	}
	switch {
	case o.WaitForConfig:
		instance.Unconfigured = server.Wait
	case o.AdmitAny || cli.IsLoopback(o.Listen):
		instance.Unconfigured = server.AdmitAny
	}
	return instance, token, err
}
