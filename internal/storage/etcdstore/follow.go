package etcdstore

import (
	"context"

	clientv3 "go.etcd.io/etcd/client/v3"
)

// change is a key's new value, or nil for its deletion.
type change struct {
	key   string
	value []byte
}

// follow calls apply with all keys under a prefix, and then with each batch of
// changes, until ctx ends. Whenever the watch breaks it lists again, with reset set.
//
// A wiped etcd turns revisions back and would leave the watch silent, so ctx
// must be that of a Registration, which ends then.
func (s *Store) follow(ctx context.Context, prefix string, apply func(changes []change, reset bool)) {
	for {
		if list, err := s.read(ctx, getPrefix(prefix)); err == nil {
			var changes []change
			for key, value := range valuesOf(list, 0) {
				changes = append(changes, change{key, append([]byte{}, value...)})
			}
			apply(changes, true)
			s.watch(ctx, prefix, list.Header.Revision+1, apply)
		}
		if !pause(ctx, retryPause) {
			return
		}
	}
}

func (s *Store) watch(ctx context.Context, prefix string, from int64, apply func([]change, bool)) {
	ctx, cancel := context.WithCancel(clientv3.WithRequireLeader(ctx))
	defer cancel()
	for response := range s.client.Watch(ctx, prefix, clientv3.WithPrefix(), clientv3.WithRev(from)) {
		if response.Err() != nil {
			return
		}
		changes := make([]change, len(response.Events))
		for i, event := range response.Events {
			changes[i].key = string(event.Kv.Key)
			if event.Type == clientv3.EventTypePut {
				changes[i].value = append([]byte{}, event.Kv.Value...)
			}
		}
		apply(changes, false)
	}
}
