package etcdstore

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

// peerList is every head and every running instance, at one revision.
type peerList struct {
	heads     []storedHead
	instances map[string][]byte
}

type storedHead struct {
	store.Head
	value []byte
	err   error
	// owned means that the head's owner is registered.
	owned bool
}

func (s *Store) peerList(ctx context.Context, heads clientv3.Op) (*peerList, error) {
	response, err := s.read(ctx, heads, getPrefix(s.Keys.Instances()))
	if err != nil {
		return nil, err
	}
	c := &peerList{instances: valuesOf(response, 1)}
	for _, kv := range response.Responses[0].GetResponseRange().GetKvs() {
		id := store.IDOf(string(kv.Key))
		h := storedHead{value: append([]byte{}, kv.Value...)}
		h.Head, h.err = store.DecodeHead(id, h.value)
		h.ID = id
		h.owned = h.Owner != 0 && c.instances[s.Keys.Instance(h.Owner)] != nil
		c.heads = append(c.heads, h)
	}
	return c, nil
}

// Head returns one PCC's head, or ErrUnknownPeer.
func (s *Store) Head(ctx context.Context, id string) (store.Head, error) {
	response, err := s.read(ctx, clientv3.OpGet(s.Keys.Head(id)))
	if err != nil {
		return store.Head{}, err
	}
	if valueOf(response, 0) == nil {
		return store.Head{}, fmt.Errorf("%w: %q", ErrUnknownPeer, id)
	}
	return store.DecodeHead(id, valueOf(response, 0))
}

// Peers returns every PCC that the cluster remembers, by ID.
func (s *Store) Peers(ctx context.Context) ([]admin.Peer, error) {
	c, err := s.peerList(ctx, getPrefix(s.Keys.Heads()))
	if err != nil {
		return nil, err
	}
	peers := make([]admin.Peer, len(c.heads))
	for i := range c.heads {
		peers[i] = c.heads[i].peer()
	}
	slices.SortFunc(peers, func(a, b admin.Peer) int { return cmp.Compare(a.ID, b.ID) })
	return peers, nil
}

func (h *storedHead) peer() admin.Peer {
	status := h.Status
	if !h.owned {
		status = status.Released(status.Since)
	}
	p := admin.Peer{
		ID: h.ID, Address: status.Address, Instance: status.Instance, Session: admin.Down, Since: timeOf(status.Since),
		Epoch: h.Epoch, TLS: status.TLS, Sync: admin.SyncState(status.Sync.String()), LSPCount: h.LSPs,
		Capabilities: admin.Capabilities{PCC: status.PCC.Names(), PCE: status.PCE.Names()},
	}
	if status.Up {
		p.Session = admin.Up
	}
	if status.Version != 0 {
		p.DBVersion = strconv.FormatUint(uint64(status.Version), 10)
	}
	if r := status.Relay; r.Name != "" {
		p.Relay = &admin.Relay{Name: r.Name, Since: timeOf(r.Since)}
	}
	p.LastSync = syncOf(status.LastSync)
	if l := status.Labels; l.Version != 0 {
		p.Labels = &admin.LabelStatus{Count: l.Count, DBVersion: strconv.FormatUint(uint64(l.Version), 10), LastSync: syncOf(l.LastSync)}
	}
	if r := status.LastResync; r.Time != 0 {
		p.LastResync = &admin.Resync{PLSPID: r.PLSPID, Drift: driftOf(r), Time: timeOf(r.Time)}
	}
	if h.err != nil {
		p.LastError = &admin.PeerError{Message: h.err.Error()}
	} else if status.LastError != "" {
		p.LastError = &admin.PeerError{Message: status.LastError, Time: timeOf(status.LastErrorTime)}
	}
	return p
}

func syncOf(r store.SyncRecord) *admin.Sync {
	if r.Time == 0 {
		return nil
	}
	return &admin.Sync{Mode: admin.SyncMode(r.Mode.String()), Reports: r.Reports, Bytes: r.Bytes, Drift: driftOf(r), Time: timeOf(r.Time)}
}

func driftOf(r store.SyncRecord) admin.Drift {
	return admin.Drift{Added: r.Added, Changed: r.Changed, Purged: r.Purged}
}

func timeOf(unixMilli int64) time.Time {
	if unixMilli == 0 {
		return time.Time{}
	}
	return time.UnixMilli(unixMilli).UTC()
}
