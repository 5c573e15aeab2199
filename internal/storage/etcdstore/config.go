package etcdstore

import (
	"bytes"
	"context"
	"errors"
	"fmt"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/storage/tedstore"
)

// ErrConfigTooLarge is a configuration that passes a limit of the store.
var ErrConfigTooLarge = errors.New("the configuration is too large")

// PutConfig replaces the stored configuration and declared topology, where they differ.
func (s *Store) PutConfig(ctx context.Context, cfg *settings.Config) error {
	declared := tedstore.Declare(cfg.Topology)
	if err := checkSize(cfg, declared); err != nil {
		return err
	}
	value, stored, err := s.configValue(ctx, cfg, declared.Digest)
	if err != nil {
		return err
	}
	// The topology comes first, so that a new intent finds its nodes.
	if err := s.putDeclared(ctx, declared); err != nil || bytes.Equal(stored, value) {
		return err
	}
	ctx, cancel := request(ctx)
	defer cancel()
	if _, err := s.client.Put(ctx, s.Keys.Config(), string(value)); err != nil {
		return fmt.Errorf("storing the configuration: %w", err)
	}
	return nil
}

// RestoreConfig stores cfg only if there is no configuration.
func (s *Store) RestoreConfig(ctx context.Context, cfg *settings.Config) error {
	declared := tedstore.Declare(cfg.Topology)
	value, stored, err := s.configValue(ctx, cfg, declared.Digest)
	if err != nil || stored != nil {
		return err
	}
	if err := s.putDeclared(ctx, declared); err != nil {
		return err
	}
	_, err = s.create(ctx, s.Keys.Config(), value)
	return err
}

// Config returns the stored configuration with its declared topology, or nil if there is none.
func (s *Store) Config(ctx context.Context) (*settings.Config, error) {
	stored, err := s.read(ctx, clientv3.OpGet(s.Keys.Config()))
	if err != nil {
		return nil, err
	}
	cfg, err := decodeConfig(valueOf(stored, 0))
	if cfg != nil && cfg.TopologyApart && cfg.Topology == nil {
		cfg.Topology, err = s.declaredTopology(ctx)
	}
	return cfg, err
}

// FollowConfig calls apply with each stored configuration, or nil while there
// is none, until the registration ends. The topology comes from FollowTED.
func (t *Registration) FollowConfig(ctx context.Context, apply func(*settings.Config, error)) {
	t.follow(ctx, t.Keys.Config(), func(changes []change, _ bool) {
		var value []byte
		for _, c := range changes {
			value = c.value
		}
		apply(decodeConfig(value))
	})
}

func decodeConfig(value []byte) (*settings.Config, error) {
	if value == nil {
		return nil, nil
	}
	cfg, err := store.Decode[settings.Config](value)
	if err != nil {
		return nil, fmt.Errorf("the stored configuration: %w", err)
	}
	return &cfg, nil
}

// Identity returns the cluster's own SPEAKER-ENTITY-ID. The first proposal stands.
func (s *Store) Identity(ctx context.Context, proposal string) (string, error) {
	value, err := s.create(ctx, s.Keys.Identity(), store.Encode(proposal))
	if err != nil {
		return "", err
	}
	identity, err := store.Decode[string](value)
	if err != nil {
		return "", fmt.Errorf("key %s: %w", s.Keys.Identity(), err)
	}
	return identity, nil
}

// create puts a key that is absent, and returns its value either way.
func (s *Store) create(ctx context.Context, key string, value []byte) ([]byte, error) {
	result, err := s.Commit(ctx, &store.Txn{Key: key, Ops: []store.Op{{Key: key, Value: value}}})
	if result.Applied {
		return value, err
	}
	return result.Found, err
}
