package etcdstore

import (
	"context"
	"fmt"
	"slices"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

// surveyKey has the state of all maintenances. It is under the lease of the one
// instance that works that out, so the state is deleted when that instance dies.
func (s *Store) surveyKey() string { return string(s.Keys) + "maintenance-survey" }

// LockSurvey reports whether this instance is the one that surveys maintenances, until its registration ends.
func (t *Registration) LockSurvey(ctx context.Context) (bool, error) {
	return t.lock(ctx, t.surveyKey(), store.Encode([]admin.Maintenance{}))
}

// PutSurvey stores the state of all maintenances, if this instance has the lock.
func (t *Registration) PutSurvey(ctx context.Context, states []admin.Maintenance) error {
	ctx, cancel := request(ctx)
	defer cancel()
	key := t.surveyKey()
	put := clientv3.OpPut(key, string(store.Encode(states)), clientv3.WithLease(t.lease))
	if _, err := t.client.Txn(ctx).If(clientv3.Compare(clientv3.LeaseValue(key), "=", t.lease)).Then(put).Commit(); err != nil {
		return fmt.Errorf("writing etcd: %w", err)
	}
	return nil
}

// Maintenances returns the state of some maintenances, in their order. One whose present generation has not been surveyed is pending.
func (s *Store) Maintenances(ctx context.Context, declared []settings.Maintenance) ([]admin.Maintenance, error) {
	states := make([]admin.Maintenance, len(declared))
	if len(declared) == 0 {
		return states, nil
	}
	response, err := s.read(ctx, clientv3.OpGet(s.surveyKey()))
	if err != nil {
		return nil, err
	}
	surveyed, _ := store.Decode[[]admin.Maintenance](valueOf(response, 0))
	for i := range declared {
		m, state := &declared[i], &states[i]
		*state = admin.Maintenance{Name: m.Name, Phase: admin.DrainPending, Message: "no instance has looked at it yet"}
		if found := slices.IndexFunc(surveyed, func(s admin.Maintenance) bool { return s.Name == m.Name && s.Digest == m.Digest() }); found >= 0 {
			*state = surveyed[found]
		}
		state.Digest, state.Outage, state.Start, state.End = m.Digest(), m.Outage, m.Start, m.End
	}
	return states, nil
}

// EachRouter calls visit with the stored state of every router, by ID, and with those that are known through other PCEs.
func (s *Store) EachRouter(ctx context.Context, visit func(admin.Peer, *store.Snapshot)) error {
	peers, err := s.AllPeers(ctx)
	for _, peer := range peers {
		snapshot, err := s.Via(peer.Via).Load(ctx, peer.ID)
		if err != nil {
			return err
		}
		visit(peer, snapshot)
	}
	return err
}
