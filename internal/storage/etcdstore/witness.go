package etcdstore

import (
	"errors"
	"fmt"
	"sync/atomic"

	"go.etcd.io/etcd/api/v3/etcdserverpb"
	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pce-operator/pce-operator/internal/storage/store"
)

// storedHistory is the history record as one linearizable read found it.
type storedHistory struct {
	store.History
	// value is nil if there is no record.
	value []byte
	err   error
	// writes is etcd's count of writes to the key, and written the revision of the last.
	writes, written int64
	header          *etcdserverpb.ResponseHeader
}

// historyOf decodes get i of a response.
func historyOf(response *clientv3.TxnResponse, i int) storedHistory {
	h := storedHistory{value: valueOf(response, i), header: response.Header}
	if h.value != nil {
		kv := response.Responses[i].GetResponseRange().GetKvs()[0]
		h.writes, h.written = kv.Version, kv.ModRevision
		h.History, h.err = store.Decode[store.History](h.value)
	}
	if errors.Is(h.err, store.ErrNewerFormat) {
		h.ClusterID = h.header.ClusterId // a later release keeps the record
	}
	return h
}

// witness is what this process has seen of etcd within one generation. It catches
// the restores that leave no trace in etcd, such as a copy of the members' disks.
// A nil witness has seen nothing.
type witness struct {
	generation int64
	// revision and writes are the highest seen: etcd's, and the history key's.
	revision, writes atomic.Int64
	wentBack         atomic.Bool
}

// observe is called before a linearizable request, and its result with the response's
// revision. That cannot be below one that was seen before the request was sent.
func (w *witness) observe() func(revision int64) {
	if w == nil {
		return func(int64) {}
	}
	floor := w.revision.Load()
	return func(revision int64) {
		if revision < floor {
			w.wentBack.Store(true)
		}
		for seen := w.revision.Load(); revision > seen && !w.revision.CompareAndSwap(seen, revision); {
			seen = w.revision.Load()
		}
	}
}

// historyWrites is the floor for the history key's writes in a read that is sent next.
func (w *witness) historyWrites() int64 {
	if w == nil {
		return 0
	}
	return w.writes.Load()
}

// restored says why etcd must have gone back in time, or returns "".
func (w *witness) restored(h storedHistory, writesFloor int64) string {
	switch {
	case errors.Is(h.err, store.ErrDamaged):
		return "the history record is damaged"
	case h.value != nil && h.ClusterID != h.header.ClusterId:
		return fmt.Sprintf("the data was written in etcd cluster %x, and is now in %x", h.ClusterID, h.header.ClusterId)
	case w == nil || h.Generation > w.generation || h.err != nil:
		return "" // what this process saw has been dealt with
	case h.Generation < w.generation || h.writes < writesFloor:
		return "etcd has lost writes that it had acknowledged"
	case w.wentBack.Load():
		return "etcd's revision has gone back"
	}
	return ""
}
