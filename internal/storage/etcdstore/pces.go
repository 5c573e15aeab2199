package etcdstore

import (
	"context"
	"maps"
	"slices"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pce-operator/pce-operator/internal/storage/store"
)

// pageKeys keys are read at once: at most 128 MiB, and with real LSPs a few.
const pageKeys = 256

// StoredPCE is the record of another PCE.
type StoredPCE struct {
	store.PCERecord
	// Value is nil if there is none. With Err, the record has only its ID.
	Value []byte
	Err   error
	// Owned means that its owner is registered.
	Owned bool
}

// PCERecords returns the record of each PCE that the cluster has had a session with, or dials, by ID.
func (s *Store) PCERecords(ctx context.Context) (map[string]StoredPCE, error) {
	response, err := s.read(ctx, getPrefix(s.Keys.PCEs()), clientv3.OpGet(s.Keys.Instances(), clientv3.WithPrefix(), clientv3.WithKeysOnly()))
	if err != nil {
		return nil, err
	}
	records, instances := map[string]StoredPCE{}, valuesOf(response, 1)
	for key, value := range valuesOf(response, 0) {
		r := StoredPCE{Value: append([]byte{}, value...)}
		r.PCERecord, r.Err = store.DecodePCERecord(store.IDOf(key), value)
		_, r.Owned = instances[s.Keys.Instance(r.Owner)]
		records[r.ID] = r
	}
	return records, nil
}

// LoadPCE reads what is stored for another PCE, page by page. The caller's claim keeps it from changing.
func (s *Store) LoadPCE(ctx context.Context, id string) (map[string][]byte, error) {
	values := map[string][]byte{}
	for _, prefix := range []string{s.Keys.Sent(id), string(s.Keys.Via(id))} {
		for from, more := prefix, true; more; {
			response, err := s.read(ctx, clientv3.OpGet(from, clientv3.WithRange(store.PrefixEnd(prefix)), clientv3.WithLimit(pageKeys)))
			if err != nil {
				return nil, err
			}
			page := response.Responses[0].GetResponseRange()
			for _, kv := range page.GetKvs() {
				values[string(kv.Key)], from = append([]byte{}, kv.Value...), string(kv.Key)+"\x00"
			}
			more = page.GetMore()
		}
	}
	return values, nil
}

// ReadRouters reads, at one revision, the head of each of up to 64 PCCs, and its chunks from a sequence number on.
func (s *Store) ReadRouters(ctx context.Context, from map[string]uint64) (map[string]store.Raw, error) {
	ids := slices.Collect(maps.Keys(from))
	var gets []clientv3.Op
	for _, id := range ids {
		key, end := s.Keys.ChunksFrom(id, from[id])
		gets = append(gets, clientv3.OpGet(s.Keys.Head(id)), clientv3.OpGet(key, clientv3.WithRange(end)))
	}
	response, err := s.read(ctx, gets...)
	if err != nil {
		return nil, err
	}
	routers := make(map[string]store.Raw, len(ids))
	for i, id := range ids {
		routers[id] = store.Raw{Head: valueOf(response, 2*i), Chunks: valuesOf(response, 2*i+1)}
	}
	return routers, nil
}

// WatchHeads calls apply with every PCC's head, and then with those that change,
// until ctx ends. Each is by ID, and nil once it is deleted. The watch may fall
// silent when etcd is restored, so ctx should not last long.
func (s *Store) WatchHeads(ctx context.Context, apply func(heads map[string][]byte, reset bool)) {
	s.follow(ctx, s.Keys.Heads(), func(changes []change, reset bool) {
		heads := make(map[string][]byte, len(changes))
		for _, c := range changes {
			heads[store.IDOf(c.key)] = c.value
		}
		apply(heads, reset)
	})
}
