package etcdstore

import (
	"bytes"
	"context"
	"fmt"
	"math/rand/v2"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/storage/tedstore"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// putDeclared makes the TED hold a declared topology, and writes only what differs.
func (s *Store) putDeclared(ctx context.Context, d *tedstore.Declaration) error {
	for {
		table, err := s.declaredTable(ctx)
		if err != nil || table.Holds(d.Digest) {
			return err
		}
		if table.Refresh(nil); !table.Writable() {
			return table.Err
		}
		if revision, err := s.WriteTED(ctx, table.WriteDeclared(d, rand.Uint64())); revision != 0 || err != nil {
			return err
		}
		// Another writer came between. A random pause lets one of the two finish.
		if !pause(ctx, rand.N(4*retryPause)) {
			return ctx.Err()
		}
	}
}

func (s *Store) declaredTopology(ctx context.Context) (*topology.Topology, error) {
	table, err := s.declaredTable(ctx)
	if err != nil {
		return nil, err
	}
	if table.Refresh(nil); table.Err != nil {
		return nil, table.Err
	}
	return table.Topology()
}

// encodeApart returns a configuration as it is stored beside the TED, with a copy of a topology or nil.
func encodeApart(cfg *settings.Config, duplicate *topology.Topology) []byte {
	stored := *cfg
	stored.Topology, stored.TopologyApart = duplicate, true
	return store.Encode(&stored)
}

// CheckConfig returns ErrConfigTooLarge for a configuration that no etcd would be given.
func CheckConfig(cfg *settings.Config) error { return checkSize(cfg, tedstore.Declare(cfg.Topology)) }

func checkSize(cfg *settings.Config, declared *tedstore.Declaration) error {
	if size := len(encodeApart(cfg, nil)); size > store.MaxValue {
		return fmt.Errorf("%w: without its topology it takes %d bytes compressed, more than %d", ErrConfigTooLarge, size, store.MaxValue)
	}
	if declared.Size > tedstore.MaxDeclaredBytes {
		return fmt.Errorf("%w: its topology takes %d bytes, more than %d", ErrConfigTooLarge, declared.Size, tedstore.MaxDeclaredBytes)
	}
	return nil
}

// configValue returns what to store for a configuration, and what is stored now.
//
// Instances of the first release find the topology only in the configuration, so
// that has a copy until the topology changes while only later ones run. An instance
// that is starting, or has lost etcd for a moment, is not listed, and must not miss it.
func (s *Store) configValue(ctx context.Context, cfg *settings.Config, digest []byte) (value, stored []byte, err error) {
	response, err := s.read(ctx, clientv3.OpGet(s.Keys.Config()), getPrefix(s.Keys.Instances()))
	if err != nil {
		return nil, nil, err
	}
	stored, instances := valueOf(response, 0), valuesOf(response, 1)
	legacy := ""
	for _, value := range instances {
		if instance, err := store.Decode[store.Instance](value); err == nil && instance.IsLegacy() {
			legacy = instance.Name
		}
	}
	old, _ := decodeConfig(stored) // an unreadable one is replaced
	hasCopy := old != nil && old.Topology != nil
	if legacy != "" || old == nil || len(instances) == 0 || hasCopy && bytes.Equal(tedstore.Declare(old.Topology).Digest, digest) {
		if value = encodeApart(cfg, cfg.Topology); len(value) <= store.MaxValue {
			return value, stored, nil
		} else if legacy != "" {
			return nil, nil, fmt.Errorf("%w: instance %s is of an earlier release, for which it must fit in %d bytes compressed with its topology, and it takes %d",
				ErrConfigTooLarge, legacy, store.MaxValue, len(value))
		}
	}
	return encodeApart(cfg, nil), stored, nil
}

// CopyTopologyToConfig gives the stored configuration a copy of the declared
// topology, for an instance of the first release that has joined since it was stored.
func (s *Store) CopyTopologyToConfig(ctx context.Context) error {
	response, err := s.read(ctx, clientv3.OpGet(s.Keys.Config()))
	if err != nil {
		return err
	}
	stored := valueOf(response, 0)
	cfg, err := decodeConfig(stored)
	if err != nil || cfg == nil || !cfg.TopologyApart || cfg.Topology != nil {
		return err
	}
	declared, err := s.declaredTopology(ctx)
	if err != nil || declared == nil {
		return err
	}
	value := encodeApart(cfg, declared)
	if len(value) > store.MaxValue {
		return fmt.Errorf("%w for an earlier release: with its topology it takes %d bytes compressed, more than %d", ErrConfigTooLarge, len(value), store.MaxValue)
	}
	// The comparison is by revision, since two such values would not fit in one request.
	ctx, cancel := request(ctx)
	defer cancel()
	unchanged := clientv3.Compare(clientv3.ModRevision(s.Keys.Config()), "<", response.Header.Revision+1)
	_, err = s.client.Txn(ctx).If(unchanged).Then(clientv3.OpPut(s.Keys.Config(), string(value))).Commit()
	return err
}
