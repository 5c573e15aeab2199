package store

import (
	"bytes"
	"net/url"
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/protocol/statesync"
)

// Beside a second-hand router's head and chunks, Via has two more kinds of key, by router.
const (
	// subdelegatedKind holds the PLSP-IDs that the other PCE has sub-delegated, so that readers need not unpack chunks to find them.
	subdelegatedKind = "subdelegated"
	// updatesKind holds the other PCE's updates for the LSPs of one of the cluster's own routers. They last for one session.
	updatesKind = "updates"

	// MaxSubdelegated is the most LSPs of one router that the cluster computes for another site.
	MaxSubdelegated = 1024
)

func (k Keys) ofRouter(kind, id string) string { return string(k) + kind + "/" + url.PathEscape(id) }

// planSubdelegations writes a router's two keys, where they have changed.
func (w *PCEWriter) planSubdelegations(id string, c *statesync.Copy) (ops []Op) {
	put := func(kind string, record any, present bool) {
		key, value := w.keys.Via(w.record.ID).ofRouter(kind, id), []byte(nil)
		if present {
			value = Encode(record)
		}
		if !bytes.Equal(value, w.subdelegations[key]) {
			ops = append(ops, Op{Key: key, Value: value})
		}
		if w.subdelegations[key] = value; !present {
			delete(w.subdelegations, key)
		}
	}
	var plspIDs []uint32
	if r := c.Routers[id]; r != nil {
		for plspID, tunnel := range r.Table.All() {
			if lspstate.Delegated(tunnel) {
				plspIDs = append(plspIDs, plspID)
			}
		}
	}
	slices.Sort(plspIDs)
	put(subdelegatedKind, plspIDs[:min(len(plspIDs), MaxSubdelegated)], len(plspIDs) > 0)
	put(updatesKind, c.Updates[id], len(c.Updates[id]) > 0)
	return ops
}
