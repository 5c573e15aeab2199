package etcdstore

import (
	"cmp"
	"context"
	"maps"
	"slices"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

// Via returns the store of the routers that another PCE has reported, or for "" s itself. It is only for reading.
func (s *Store) Via(pce string) *Store {
	if pce == "" {
		return s
	}
	return &Store{Keys: s.Keys.Via(pce), client: s.client}
}

// AllPeers is Peers with the routers that are known through other PCEs. Each router is there once, by its freshest source.
func (s *Store) AllPeers(ctx context.Context) ([]admin.Peer, error) {
	return s.freshest(ctx, func(k store.Keys) clientv3.Op { return getPrefix(k.Heads()) })
}

// SourceOf returns the PCE whose copy of a router is the freshest, or "" if there is none but the cluster's own.
func (s *Store) SourceOf(ctx context.Context, id string) (string, error) {
	peers, err := s.freshest(ctx, func(k store.Keys) clientv3.Op { return clientv3.OpGet(k.Head(id)) })
	if len(peers) == 0 {
		return "", err
	}
	return peers[0].Via, nil
}

func (s *Store) freshest(ctx context.Context, heads func(store.Keys) clientv3.Op) ([]admin.Peer, error) {
	records, err := s.PCERecords(ctx)
	if err != nil {
		return nil, err
	}
	peers, sources := map[string]admin.Peer{}, map[string]store.Source{}
	for _, via := range append(slices.Collect(maps.Keys(records)), "") {
		list, err := s.peerList(ctx, heads(s.Via(via).Keys))
		if err != nil {
			return nil, err
		}
		record := records[via]
		for i := range list.heads {
			h := &list.heads[i]
			source, peer := store.OwnSource(&h.Head, h.owned), h.peer()
			if via != "" {
				source, peer.Via = store.SourceVia(&record.PCERecord, record.Owned, &h.Head), via
				if peer.Since = timeOf(source.Until); source.Live {
					peer.Session, peer.Since = admin.Up, timeOf(h.Since)
				}
			}
			if other, ok := sources[h.ID]; !ok || source.Fresher(other) {
				peers[h.ID], sources[h.ID] = peer, source
			}
		}
	}
	list := slices.AppendSeq(make([]admin.Peer, 0, len(peers)), maps.Values(peers))
	slices.SortFunc(list, func(a, b admin.Peer) int { return cmp.Compare(a.ID, b.ID) })
	return list, nil
}

// PCEs returns the state-sync session with each PCE that cfg declares, by ID. cfg may be nil.
func (s *Store) PCEs(ctx context.Context, cfg *settings.Config) ([]admin.PCE, error) {
	pces := []admin.PCE{}
	if cfg == nil || len(cfg.PCEs) == 0 {
		return pces, nil
	}
	records, err := s.PCERecords(ctx)
	if err != nil {
		return nil, err
	}
	for i := range cfg.PCEs {
		pces = append(pces, records[cfg.PCEs[i].ID()].describe(&cfg.PCEs[i]))
	}
	slices.SortFunc(pces, func(a, b admin.PCE) int { return cmp.Compare(a.ID, b.ID) })
	return pces, nil
}

func (r StoredPCE) describe(declared *settings.PCE) admin.PCE {
	p := admin.PCE{
		ID: declared.ID(), Name: declared.Name, Address: declared.Address, Session: admin.Down, Sync: admin.Waiting,
		Since: timeOf(r.Since), Instance: r.Instance, Routers: r.Routers, LSPCount: r.LSPs, Priority: declared.Priority,
		LastSync: syncOf(r.LastSync), LastSent: syncOf(r.LastSent),
	}
	if r.Up && r.Owned {
		p.Session, p.Sync, p.TLS, p.LocalPriority, p.Computes = admin.Up, admin.Syncing, r.TLS, &r.LocalPriority, r.Outranks
		if r.Synced {
			p.Sync = admin.Synced
		}
	}
	if r.Err != nil {
		p.LastError = &admin.PeerError{Message: r.Err.Error()}
	} else if r.LastError != "" {
		p.LastError = &admin.PeerError{Message: r.LastError, Time: timeOf(r.LastErrorTime)}
	}
	return p
}
