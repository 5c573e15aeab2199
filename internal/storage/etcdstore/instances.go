package etcdstore

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

// Instances returns the running instances, by name.
func (s *Store) Instances(ctx context.Context) ([]admin.Instance, error) {
	response, err := s.read(ctx, getPrefix(s.Keys.Instances()))
	if err != nil {
		return nil, err
	}
	instances := []admin.Instance{}
	for key, value := range valuesOf(response, 0) {
		record, err := store.Decode[store.Instance](value)
		if err != nil {
			return nil, fmt.Errorf("key %s: %w", key, err)
		}
		instance := admin.Instance{Name: record.Name, Started: timeOf(record.Started)}
		for _, r := range record.Refusals {
			instance.Refusals = append(instance.Refusals, admin.Refusal{ID: r.ID, Address: r.Address, Reason: r.Reason, Time: timeOf(r.Time)})
		}
		instances = append(instances, instance)
	}
	slices.SortFunc(instances, func(a, b admin.Instance) int {
		return cmp.Or(cmp.Compare(a.Name, b.Name), a.Started.Compare(b.Started))
	})
	return instances, nil
}

// FollowInstances calls apply with all registered instances whenever one comes or goes, until the registration ends.
func (t *Registration) FollowInstances(ctx context.Context, apply func([]store.Instance)) {
	byKey := map[string]store.Instance{}
	t.follow(ctx, t.Keys.Instances(), func(changes []change, reset bool) {
		if reset {
			clear(byKey)
		}
		for _, c := range changes {
			delete(byKey, c.key)
			if instance, err := store.Decode[store.Instance](c.value); err == nil {
				byKey[c.key] = instance
			}
		}
		apply(slices.Collect(maps.Values(byKey)))
	})
}

// WatchInstances calls apply with the incarnations of the registered instances whenever they change, until ctx ends.
func (s *Store) WatchInstances(ctx context.Context, apply func(map[uint64]bool)) {
	registered := map[uint64]bool{}
	s.follow(ctx, s.Keys.Instances(), func(changes []change, reset bool) {
		before := registered
		if registered = maps.Clone(before); reset {
			clear(registered)
		}
		for _, c := range changes {
			incarnation, _ := strconv.ParseUint(strings.TrimPrefix(c.key, s.Keys.Instances()), 16, 64)
			if registered[incarnation] = true; c.value == nil {
				delete(registered, incarnation)
			}
		}
		if reset || !maps.Equal(before, registered) {
			apply(registered)
		}
	})
}
