// Package etcdstore runs package store's reads and transactions on etcd, and
// holds what instances share through it: configuration, liveness, requests, and the
// queue for triggered syncs.
package etcdstore

import (
	"context"
	"crypto/tls"
	"fmt"
	"sync"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"

	"github.com/pce-operator/pce-operator/internal/storage/store"
)

const (
	// requestTimeout bounds every request.
	requestTimeout = 5 * time.Second
	// retryPause follows a failure that is tried again.
	retryPause = 250 * time.Millisecond
)

// Options says how to reach etcd.
type Options struct {
	Endpoints          []string
	TLS                *tls.Config
	Username, Password string
}

// Dial returns a client that notices a dead connection, and reconnects within
// about a second. Only with a user name does it wait for etcd, to log in.
func Dial(o Options) (*clientv3.Client, error) {
	reconnect := backoff.Config{BaseDelay: 100 * time.Millisecond, Multiplier: 1.6, Jitter: 0.2, MaxDelay: time.Second}
	config := clientv3.Config{
		Endpoints: o.Endpoints, TLS: o.TLS, Username: o.Username, Password: o.Password,
		DialKeepAliveTime: 10 * time.Second, DialKeepAliveTimeout: 3 * time.Second,
		DialOptions: []grpc.DialOption{grpc.WithConnectParams(grpc.ConnectParams{Backoff: reconnect, MinConnectTimeout: requestTimeout})},
		Logger:      zap.NewNop(),
	}
	if o.Username != "" {
		config.DialTimeout = requestTimeout
	}
	client, err := clientv3.New(config)
	if err != nil {
		return nil, fmt.Errorf("etcd at %v: %w", o.Endpoints, err)
	}
	return client, nil
}

// Store is one cluster's part of an etcd. It needs no closing.
type Store struct {
	Keys    store.Keys
	client  *clientv3.Client
	commits batchQueue[*store.Txn, store.Result]
	loads   batchQueue[string, store.Raw]
	// probeCache caches a func() bool for each instance that was recently probed.
	probeCache sync.Map
	history    historyCheck
}

// New returns the store of the cluster with this name.
func New(client *clientv3.Client, cluster string) *Store {
	return &Store{Keys: store.KeysOf(cluster), client: client, history: historyCheck{running: make(chan struct{}, 1)}}
}

// request adds requestTimeout, and makes an etcd member without a leader fail the request at once.
func request(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeout(clientv3.WithRequireLeader(ctx), requestTimeout)
}

// read runs gets at one revision.
func (s *Store) read(ctx context.Context, gets ...clientv3.Op) (*clientv3.TxnResponse, error) {
	ctx, cancel := request(ctx)
	defer cancel()
	observed := s.history.witness.Load().observe()
	response, err := s.client.Txn(ctx).Then(gets...).Commit()
	if err != nil {
		return nil, fmt.Errorf("reading etcd: %w", err)
	}
	observed(response.Header.Revision)
	return response, nil
}

func getPrefix(prefix string) clientv3.Op { return clientv3.OpGet(prefix, clientv3.WithPrefix()) }

// valueOf returns the value of the one key that get i found: nil only if there is none.
func valueOf(response *clientv3.TxnResponse, i int) []byte {
	switch kvs := response.Responses[i].GetResponseRange().GetKvs(); {
	case len(kvs) == 0:
		return nil
	case kvs[0].Value == nil:
		return []byte{}
	default:
		return kvs[0].Value
	}
}

func valuesOf(response *clientv3.TxnResponse, i int) map[string][]byte {
	kvs := response.Responses[i].GetResponseRange().GetKvs()
	values := make(map[string][]byte, len(kvs))
	for _, kv := range kvs {
		values[string(kv.Key)] = kv.Value
	}
	return values
}

// pause waits, and reports whether ctx is still live.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}
