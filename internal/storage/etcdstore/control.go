package etcdstore

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pce-operator/pce-operator/internal/protocol/labelsync"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

// FollowControl calls apply with the plans and the booking key, and then with
// their changes, whole transactions at a time, until the registration ends.
func (t *Registration) FollowControl(ctx context.Context, apply func(values map[string][]byte, reset bool)) {
	t.follow(ctx, t.Keys.Control(), func(changes []change, reset bool) {
		values := make(map[string][]byte, len(changes))
		for _, c := range changes {
			values[c.key] = c.value
		}
		apply(values, reset)
	})
}

// Control returns the plans and the booking key.
func (s *Store) Control(ctx context.Context) (map[string][]byte, error) {
	response, err := s.read(ctx, getPrefix(s.Keys.Control()))
	if err != nil {
		return nil, err
	}
	return valuesOf(response, 0), nil
}

// AwaitBooking gives a watch a moment to bring the latest booking, which seen
// returns. It only saves work: a booking on an older view fails its compare.
func (s *Store) AwaitBooking(ctx context.Context, seen func() []byte) {
	const patience = 200 * time.Millisecond
	before := seen()
	response, err := s.read(ctx, clientv3.OpGet(s.Keys.Booking()))
	if err != nil || bytes.Equal(before, valueOf(response, 0)) {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	for bytes.Equal(before, seen()) && pause(ctx, time.Millisecond) {
		continue
	}
}

// Intents returns what head ends' owners have committed about intents, by name.
func (s *Store) Intents(ctx context.Context) ([]admin.Intent, error) {
	response, err := s.read(ctx, getPrefix(s.Keys.Plans()))
	if err != nil {
		return nil, err
	}
	intents := []admin.Intent{}
	for key, value := range valuesOf(response, 0) {
		// One unreadable plan must not hide the others; its owner writes it anew with its next session.
		plan, _ := store.Decode[store.Plan](value)
		for _, i := range plan.Intents {
			intents = append(intents, admin.Intent{
				Name: i.Name, Generation: i.Generation, Peer: store.IDOf(key), Phase: admin.IntentPhase(i.Phase), Message: i.Message,
				LSPName: i.LSPName, PLSPID: i.PLSPID, State: i.State, Nodes: i.Nodes, WantedPath: i.Wanted, ReportedPath: i.Reported,
			})
		}
	}
	slices.SortFunc(intents, func(a, b admin.Intent) int {
		return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.LSPName, b.LSPName), cmp.Compare(a.Peer, b.Peer))
	})
	return intents, nil
}

// Labels returns a PCC's label database, which is empty if it has none.
func (s *Store) Labels(ctx context.Context, id string) ([]labelsync.Entry, error) {
	response, err := s.read(ctx, clientv3.OpGet(s.Keys.Head(id)), clientv3.OpGet(s.Keys.Labels(id)))
	switch {
	case err != nil:
		return nil, err
	case valueOf(response, 0) == nil:
		return nil, fmt.Errorf("%w: %q", ErrUnknownPeer, id)
	case valueOf(response, 1) == nil:
		return nil, nil
	}
	db, err := store.Decode[labelsync.DB](valueOf(response, 1))
	return db.Entries, err
}
