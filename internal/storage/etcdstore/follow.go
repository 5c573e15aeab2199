package etcdstore

import (
	"context"

	"go.etcd.io/etcd/api/v3/mvccpb"
	clientv3 "go.etcd.io/etcd/client/v3"
)

// change is a key's value as of a revision, or nil for its deletion.
type change struct {
	key      string
	value    []byte
	revision int64
}

// changeOf gives an empty value as such, and not as nil.
func changeOf(kv *mvccpb.KeyValue) change {
	c := change{string(kv.Key), kv.Value, kv.ModRevision}
	if c.value == nil {
		c.value = []byte{}
	}
	return c
}

// changesOf returns a watch's changes, and the revision that it has reached with them.
func changesOf(response clientv3.WatchResponse) (changes []change, revision int64) {
	changes, revision = make([]change, len(response.Events)), response.Header.Revision
	for i, event := range response.Events {
		if changes[i], revision = changeOf(event.Kv), event.Kv.ModRevision; event.Type == clientv3.EventTypeDelete {
			changes[i].value = nil
		}
	}
	return changes, revision
}

// valuesOfChanges returns each key's last value.
func valuesOfChanges(changes []change) map[string][]byte {
	values := make(map[string][]byte, len(changes))
	for _, c := range changes {
		values[c.key] = c.value
	}
	return values
}

// list reads a range as it was at a revision, or with 0 at the latest, and returns
// that revision. Each request reads one page of keys, or with 0 all of them.
func (s *Store) list(ctx context.Context, from, end string, pageKeys, revision int64) (all []change, _ int64, _ error) {
	for {
		response, err := s.read(ctx, clientv3.OpGet(from, clientv3.WithRange(end), clientv3.WithLimit(pageKeys), clientv3.WithRev(revision)))
		if err != nil {
			return nil, 0, err
		}
		if revision == 0 {
			revision = response.Header.Revision
		}
		page := response.Responses[0].GetResponseRange()
		for _, kv := range page.Kvs {
			all = append(all, changeOf(kv))
		}
		if !page.More {
			return all, revision, nil
		}
		from = all[len(all)-1].key + "\x00"
	}
}

// follow calls apply with all keys under a prefix, and then with each batch of
// changes, until ctx ends. Whenever the watch breaks it lists again, with reset set.
//
// A wiped etcd turns revisions back and would leave the watch silent, so ctx
// must be that of a Registration, which ends then.
func (s *Store) follow(ctx context.Context, prefix string, apply func(changes []change, reset bool)) {
	s.followPaged(ctx, prefix, 0, func(changes []change, reset bool, _ int64) { apply(changes, reset) })
}

// followPaged is follow with pages as in list. It also says which revision the changes lead to.
func (s *Store) followPaged(ctx context.Context, prefix string, pageKeys int64, apply func(changes []change, reset bool, revision int64)) {
	for {
		if all, revision, err := s.list(ctx, prefix, clientv3.GetPrefixRangeEnd(prefix), pageKeys, 0); err == nil {
			apply(all, true, revision)
			s.watch(ctx, prefix, revision+1, apply)
		}
		if !pause(ctx, retryPause) {
			return
		}
	}
}

func (s *Store) watch(ctx context.Context, prefix string, from int64, apply func([]change, bool, int64)) {
	ctx, cancel := context.WithCancel(clientv3.WithRequireLeader(ctx))
	defer cancel()
	for response := range s.client.Watch(ctx, prefix, clientv3.WithPrefix(), clientv3.WithRev(from)) {
		if response.Err() != nil {
			return
		}
		// A progress notification has no events.
		if changes, revision := changesOf(response); len(changes) > 0 {
			apply(changes, false, revision)
		}
	}
}
