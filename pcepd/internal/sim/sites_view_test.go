package sim

import (
	"bytes"
	"maps"

	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/storage/store"
)

// mergedView is a site's routers as path control has them: each once, followed through every change of source.
type mergedView struct {
	merger    *store.Merger
	seen      map[string][]byte
	followers map[string]*store.Follower
	tables    map[string]*lspdb.Table
}

func newMergedView() *mergedView {
	return &mergedView{merger: store.NewMerger(keys), followers: map[string]*store.Follower{}, tables: map[string]*lspdb.Table{}}
}

func (v *mergedView) follow(etcd map[string][]byte) {
	shown, _ := v.merger.Apply(changesOf(v.seen, etcd))
	v.seen = maps.Clone(etcd)
	for id, commit := range keys.Commits(shown) {
		if v.followers[id] == nil {
			v.followers[id], v.tables[id] = &store.Follower{}, &lspdb.Table{}
		}
		v.followers[id].Follow(keys, commit, func() { v.tables[id] = &lspdb.Table{} },
			func(plspID uint32, tunnel lspdb.Tunnel) { v.tables[id].Restore(plspID, tunnel) })
	}
}

// changesOf returns what a watch would bring, with nil for a deletion.
func changesOf(before, after map[string][]byte) map[string][]byte {
	changes := maps.Clone(after)
	for key, value := range before {
		if now := changes[key]; now == nil {
			changes[key] = nil
		} else if bytes.Equal(now, value) {
			delete(changes, key)
		}
	}
	return changes
}
