package daemon

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	"go.etcd.io/etcd/client/pkg/v3/transport"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pce-operator/pce-operator/internal/storage/embedded"
	"github.com/pce-operator/pce-operator/internal/storage/etcdstore"
	"github.com/pce-operator/pce-operator/internal/tools/cli"
)

// maintainInterval is the time between passes of upkeep on an embedded etcd.
const maintainInterval = 10 * time.Second

// EtcdOptions names an etcd, or with no Endpoints the folder of an embedded one.
type EtcdOptions struct {
	Endpoints          []string
	DataDir            string
	TLS                cli.TLSFiles
	Username, Password string
}

func (o *EtcdOptions) connect(ctx context.Context, log *slog.Logger) (client *clientv3.Client, closeAll func(), err error) {
	if len(o.Endpoints) == 0 {
		return o.embed(ctx, log)
	}
	options := etcdstore.Options{Endpoints: o.Endpoints, Username: o.Username, Password: o.Password}
	if o.TLS.Given() {
		files := transport.TLSInfo{CertFile: o.TLS.Cert, KeyFile: o.TLS.Key, TrustedCAFile: o.TLS.CA}
		if options.TLS, err = files.ClientConfig(); err != nil {
			return nil, nil, fmt.Errorf("TLS for etcd: %w", err)
		}
	}
	for {
		client, err = etcdstore.Dial(options)
		if o.Username == "" || err == nil || errors.Is(err, rpctypes.ErrAuthFailed) {
			return client, func() { _ = client.Close() }, err
		}
		log.Warn("cannot log in to etcd yet", "cause", err)
		select {
		case <-time.After(time.Second):
		case <-ctx.Done():
			return nil, nil, err
		}
	}
}

func (o *EtcdOptions) embed(ctx context.Context, log *slog.Logger) (*clientv3.Client, func(), error) {
	etcd, err := embedded.Start(o.DataDir, "")
	if err != nil {
		return nil, nil, err
	}
	client, err := etcdstore.Dial(etcdstore.Options{Endpoints: []string{etcd.Endpoint}})
	if err != nil {
		etcd.Close()
		return nil, nil, err
	}
	log.Info("running an embedded etcd", "dir", o.DataDir, "endpoint", etcd.Endpoint)
	ctx, stop := context.WithCancel(ctx)
	var upkeep sync.WaitGroup
	upkeep.Go(func() {
		for {
			if err := etcdstore.Maintain(ctx, client, embedded.Quota); err != nil && ctx.Err() == nil {
				log.Warn("upkeep of the embedded etcd", "cause", err)
			}
			select {
			case <-time.After(maintainInterval):
			case <-ctx.Done():
				return
			}
		}
	})
	return client, func() {
		stop()
		upkeep.Wait()
		_ = client.Close()
		etcd.Close()
	}, nil
}
