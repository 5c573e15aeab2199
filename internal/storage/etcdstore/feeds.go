package etcdstore

import (
	"cmp"
	"context"
	"net/url"
	"slices"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/storage/tedstore"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

// Feeds returns the state of every declared feed, by name.
func (s *Store) Feeds(ctx context.Context) ([]admin.Feed, error) {
	response, err := s.read(ctx, clientv3.OpGet(s.Keys.Config()))
	if err != nil {
		return nil, err
	}
	cfg, err := decodeConfig(valueOf(response, 0))
	if cfg == nil {
		return []admin.Feed{}, err
	}
	return s.FeedsOf(ctx, cfg.Feeds)
}

// FeedsOf returns the state of some feeds, by name.
func (s *Store) FeedsOf(ctx context.Context, declared []settings.Feed) ([]admin.Feed, error) {
	feeds := []admin.Feed{}
	if len(declared) == 0 {
		return feeds, nil
	}
	response, err := s.read(ctx, getPrefix(s.TEDKeys().Heads()))
	if err != nil {
		return nil, err
	}
	heads := valuesOf(response, 0)
	for _, feed := range declared {
		var head tedstore.Head
		if value, ok := heads[s.TEDKeys().Head(tedstore.Feed(feed.Name))]; ok {
			if head, err = store.Decode[tedstore.Head](value); err != nil {
				head.Feed.Error = err.Error()
			}
		}
		feeds = append(feeds, head.Describe(feed))
	}
	slices.SortFunc(feeds, func(a, b admin.Feed) int { return cmp.Compare(a.Name, b.Name) })
	return feeds, nil
}

func (t *Registration) dialerKey(feed string) string {
	return string(t.Keys) + "ted-dialers/" + url.PathEscape(feed)
}

// LockDialer reports whether this instance is the one that may dial a feed,
// until UnlockDialer or the end of the registration.
func (t *Registration) LockDialer(ctx context.Context, feed string) (bool, error) {
	return t.lock(ctx, t.dialerKey(feed), store.Encode(t.incarnation))
}

// UnlockDialer lets another instance dial a feed. If it fails, this one goes on dialling.
func (t *Registration) UnlockDialer(ctx context.Context, feed string) {
	ctx, cancel := request(ctx)
	defer cancel()
	key := t.dialerKey(feed)
	_, _ = t.client.Txn(ctx).If(clientv3.Compare(clientv3.LeaseValue(key), "=", t.lease)).Then(clientv3.OpDelete(key)).Commit()
}
