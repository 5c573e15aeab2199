package sim

import (
	"maps"
	"slices"

	"github.com/pce-operator/pce-operator/internal/protocol/labelsync"
	"github.com/pce-operator/pce-operator/internal/protocol/lspdb"
	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// contents is an LSP database, read without the help of the code under test.
type contents map[pathID]pathState

type pathID struct {
	plspID uint32
	lspID  uint16
}

type pathState struct {
	name string
	hop  pcep.Subobject
}

func firstHop(objects []pcep.Object) pcep.Subobject {
	if hops := pcep.First[*pcep.ERO](objects).Hops; len(hops) > 0 {
		return hops[0].Subobject
	}
	return nil
}

func (r *router) contents() contents {
	c := contents{}
	for _, plspID := range r.core.Sync.PLSPIDs() {
		for _, path := range r.core.Sync.Paths(plspID) {
			c[pathID{plspID, path.LSPID()}] = pathState{path.LSP.Name(), firstHop(path.Objects)}
		}
	}
	return c
}

func contentsOf(table *lspdb.Table) contents {
	c := contents{}
	for _, plspID := range table.PLSPIDs() {
		tunnel := table.Get(plspID)
		for lspID, report := range tunnel.Paths() {
			objects, _ := pcep.DecodeObjects(report)
			c[pathID{plspID, lspID}] = pathState{string(tunnel.Name()), firstHop(objects)}
		}
	}
	return c
}

func (w *world) checkInvariants() {
	for _, r := range w.routers {
		if r.unchecked {
			r.unchecked = false
			w.checkVersion(r)
		}
	}
}

// checkVersion is invariant 1. A version of an earlier boot may stand only while
// the router cannot offer one of its own, which might equal it.
func (w *world) checkVersion(r *router) {
	stored := w.etcd.Load(keys, r.id)
	if stored.Err != nil && !r.damaged {
		w.failf("invariant 1: what is stored for %s cannot be read: %v", r.id, stored.Err)
	}
	if db, err := store.Decode[labelsync.DB](stored.Labels); err == nil {
		w.checkLabels(r, db.Version, db.Entries)
	}
	version := stored.Head.Version
	if version == 0 {
		return
	}
	boots, held := r.truth, contentsOf(stored.Table)
	if r.introduced {
		boots = boots[len(boots)-1:]
	}
	if !slices.ContainsFunc(boots, func(truth map[pcep.DBVersion]contents) bool {
		return truth[version] != nil && maps.Equal(truth[version], held)
	}) {
		w.failf("invariant 1: etcd holds version %d of %s as\n\t%v\nand the router had\n\t%v", version, r.id, held, boots[len(boots)-1][version])
	}
}

// checkConverged holds once the faults have ended: nothing lost, wrong or left over.
func (w *world) checkConverged(r *router) {
	stored := w.etcd.Load(keys, r.id)
	head := stored.Head
	switch {
	case stored.Err != nil || !head.Up || head.Sync != lspsync.Synced || !r.core.Sync.Synced():
		w.failf("%s has not converged: %+v, %v", r.id, head, stored.Err)
	case !maps.Equal(contentsOf(stored.Table), r.contents()):
		w.failf("in the end etcd holds for %s\n\t%v\nand the router has\n\t%v", r.id, contentsOf(stored.Table), r.contents())
	case r.core.Sync.Terms.Versioned() && head.Version != r.core.Sync.Told:
		w.failf("in the end %s is at version %d, and etcd at %d", r.id, r.core.Sync.Told, head.Version)
	case len(w.etcd.Under(keys.Chunks(r.id))) != int(head.Next-head.First):
		w.failf("%s has orphaned chunks", r.id)
	}
}
