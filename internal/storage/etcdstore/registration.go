package etcdstore

import (
	"context"
	"fmt"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pce-operator/pce-operator/internal/storage/store"
)

// leaseSeconds is how long a dead instance is still listed and holds its slots.
// Nothing that must be correct, and no takeover, depends on it.
const leaseSeconds = 5

// Registration is a stretch of time in which an instance is registered under one lease.
// It ends when etcd is out of reach for renewTimeout, has lost its data, or was restored.
type Registration struct {
	*Store
	incarnation uint64
	lease       clientv3.LeaseID
	// generation is that of the history record when the registration began.
	generation int64
}

// Register begins a registration. The caller must Hold it.
func (s *Store) Register(ctx context.Context, instance store.Instance) (*Registration, error) {
	history, err := s.CheckHistory(ctx)
	if err != nil {
		return nil, err
	}
	grantCtx, cancel := request(ctx)
	defer cancel()
	lease, err := s.client.Grant(grantCtx, leaseSeconds)
	if err != nil {
		return nil, fmt.Errorf("getting a lease from etcd: %w", err)
	}
	t := &Registration{Store: s, incarnation: instance.Incarnation, lease: lease.ID, generation: history.Generation}
	return t, t.Publish(ctx, instance)
}

// Publish replaces the instance's record.
func (t *Registration) Publish(ctx context.Context, instance store.Instance) error {
	ctx, cancel := request(ctx)
	defer cancel()
	_, err := t.client.Put(ctx, t.Keys.Instance(t.incarnation), string(store.Encode(instance)), clientv3.WithLease(t.lease))
	if err != nil {
		return fmt.Errorf("registering in etcd: %w", err)
	}
	return nil
}

// Resign takes the instance off the list at once, if etcd answers within a second.
func (t *Registration) Resign(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	_, _ = t.client.Revoke(ctx, t.lease)
}

// lock creates a key under the instance's lease, unless it exists. It reports whether this instance has the key.
func (t *Registration) lock(ctx context.Context, key string, value []byte) (bool, error) {
	ctx, cancel := request(ctx)
	defer cancel()
	response, err := t.client.Txn(ctx).If(holds(key, nil)).
		Then(clientv3.OpPut(key, string(value), clientv3.WithLease(t.lease))).Else(clientv3.OpGet(key)).Commit()
	if err != nil {
		return false, fmt.Errorf("writing etcd: %w", err)
	}
	if response.Succeeded {
		return true, nil
	}
	kvs := response.Responses[0].GetResponseRange().GetKvs()
	return len(kvs) > 0 && kvs[0].Lease == int64(t.lease), nil
}
