package etcdstore

import (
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
				Control: ControlOf(i.Reasons),
			})
		}
	}
	slices.SortFunc(intents, func(a, b admin.Intent) int {
		return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.LSPName, b.LSPName), cmp.Compare(a.Peer, b.Peer))
	})
	return intents, nil
}

// ControlOf returns stored reasons as the admin API has them, or nil if there are none.
func ControlOf(r store.Reasons) *admin.Control {
	if r.State == "" {
		return nil
	}
	c := &admin.Control{State: admin.ControlState(r.State), Reason: admin.Reason(r.Now.Reason), Message: r.Now.Message}
	if r.MovedAt != 0 {
		c.LastMove = &admin.Move{Reason: admin.Reason(r.LastMove.Reason), Message: r.LastMove.Message, Time: time.Unix(r.MovedAt, 0).UTC()}
	}
	return c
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
