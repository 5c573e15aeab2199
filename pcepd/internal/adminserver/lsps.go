package adminserver

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/describe"
	"github.com/pce-operator/pce-operator/internal/storage/etcdstore"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

const (
	defaultPage = 1000
	// maxPage cuts a greater limit.
	maxPage = 10_000
	// pagingTime is how long a snapshot is kept for its next page.
	pagingTime = 10 * time.Second
)

func (h *handler) lsps(r *http.Request) (any, error) {
	id, errPeer := required(r, "peer")
	limit, errLimit := number(r, "limit", defaultPage, 1, math.MaxUint32)
	after, errAfter := number(r, "after", 0, 0, pcep.MaxPLSPID)
	matches, errFilter := filterOf(r.URL.Query())
	if err := errors.Join(errPeer, errLimit, errAfter, errFilter); err != nil {
		return nil, err
	}
	snapshot, err := h.snapshot(r.Context(), id, after != 0)
	if err != nil {
		return nil, err
	}
	page := admin.LSPPage{LSPs: []admin.LSP{}}
	first, _ := slices.BinarySearch(snapshot.plspIDs, after+1)
	for _, plspID := range snapshot.plspIDs[first:] {
		lsp := describe.Tunnel(plspID, snapshot.Table.Get(plspID))
		if !matches(&lsp) {
			continue
		}
		if n := len(page.LSPs); n == int(min(limit, maxPage)) {
			page.Next = strconv.FormatUint(uint64(page.LSPs[n-1].PLSPID), 10)
			h.last.keep(snapshot)
			break
		}
		lsp.Via, lsp.Control = snapshot.via, snapshot.control(&lsp)
		page.LSPs = append(page.LSPs, lsp)
	}
	return page, nil
}

func filterOf(query url.Values) (func(*admin.LSP) bool, error) {
	name, state, setupType := query.Get("name"), query.Get("state"), query.Get("setupType")
	destination, delegated := query.Get("destination"), query.Get("delegated")
	is := func(wanted, value string) bool { return wanted == "" || strings.EqualFold(wanted, value) }
	for _, p := range []struct {
		name    string
		choices []string
	}{
		{"state", []string{"Down", "Up", "Active", "GoingDown", "GoingUp"}},
		{"setupType", []string{"RSVP", "SR", "SRv6", "PCECC"}},
		{"delegated", []string{"true", "false"}},
	} {
		if given := query.Get(p.name); !slices.ContainsFunc(p.choices, func(choice string) bool { return is(given, choice) }) {
			return nil, fail(http.StatusBadRequest, "%s is %q, not one of %s", p.name, given, strings.Join(p.choices, ", "))
		}
	}
	return func(l *admin.LSP) bool {
		return strings.Contains(l.Name, name) && is(state, l.State) && is(setupType, l.SetupType) &&
			is(destination, l.Destination) && is(delegated, strconv.FormatBool(l.Delegated))
	}, nil
}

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
