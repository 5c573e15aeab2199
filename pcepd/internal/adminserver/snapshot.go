package adminserver

import (
	"context"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/storage/etcdstore"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

// pagingTime is how long a snapshot is kept for its next page.
const pagingTime = 10 * time.Second

// sortedSnapshot is one PCC's stored state, with its PLSP-IDs in order.
type sortedSnapshot struct {
	*store.Snapshot
	plspIDs []uint32
	// via is the other PCE whose copy this is, or "".
	via     string
	reasons func() map[uint32]store.LSPReasons
}

// snapshot reads a PCC's LSPs, from their freshest source. A later page reads only the head, if that has not changed.
func (h *handler) snapshot(ctx context.Context, id string, laterPage bool) (*sortedSnapshot, error) {
	via, err := h.store.SourceOf(ctx, id)
	if err != nil {
		return nil, err
	}
	source := h.store.Via(via)
	if kept := h.last.get(); laterPage && kept != nil && kept.Head.ID == id {
		if head, err := source.Head(ctx, id); err == nil && head == kept.Head {
			return kept, nil
		}
	}
	snapshot, err := source.Load(ctx, id)
	switch {
	case err != nil:
		return nil, err
	case !snapshot.Known():
		return nil, fmt.Errorf("%w: %q", etcdstore.ErrUnknownPeer, id)
	case snapshot.Err != nil:
		return nil, snapshot.Err
	}
	return &sortedSnapshot{snapshot, snapshot.Table.PLSPIDs(), via, sync.OnceValue(func() map[uint32]store.LSPReasons { return reasonsOf(snapshot.Plan) })}, nil
}

// annotate adds to an LSP what its reports do not say.
func (s *sortedSnapshot) annotate(lsp *admin.LSP) { lsp.Via, lsp.Control = s.via, s.control(lsp) }

// after returns the PLSP-IDs that are greater than one.
func (s *sortedSnapshot) after(plspID uint32) []uint32 {
	first, _ := slices.BinarySearch(s.plspIDs, plspID+1)
	return s.plspIDs[first:]
}

// readLSP reads one LSP, and its PCC's snapshot.
func (h *handler) readLSP(ctx context.Context, id string, plspID uint32) (*sortedSnapshot, *lspstate.LSP, error) {
	snapshot, err := h.snapshot(ctx, id, false)
	if err != nil {
		return nil, nil, err
	}
	tunnel := snapshot.Table.Get(plspID)
	if tunnel == nil {
		return nil, nil, fail(http.StatusNotFound, "%q has no LSP with PLSP-ID %d", id, plspID)
	}
	return snapshot, new(lspstate.Read(plspID, tunnel)), nil
}

// lastSnapshot is the one snapshot that someone is paging through.
type lastSnapshot struct {
	mu       sync.Mutex
	snapshot *sortedSnapshot
}

func (l *lastSnapshot) get() *sortedSnapshot {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.snapshot
}

func (l *lastSnapshot) keep(s *sortedSnapshot) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.snapshot == s {
		return
	}
	l.snapshot = s
	head := s.Head
	time.AfterFunc(pagingTime, func() {
		l.mu.Lock()
		defer l.mu.Unlock()
		if l.snapshot != nil && l.snapshot.Head == head {
			l.snapshot = nil
		}
	})
}
