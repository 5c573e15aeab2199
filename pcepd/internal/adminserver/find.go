package adminserver

import (
	"context"
	"errors"
	"math"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/describe"
	"github.com/pce-operator/pce-operator/internal/storage/etcdstore"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

// findTime is how long one call of /v1/find searches. It then returns what it has, and where to go on.
const findTime = 3 * time.Second

// finder fills one page with the LSPs of any router.
type finder struct {
	admin.FoundLSPs
	limit   int
	matches func(*admin.LSP) bool
	where   *routeFilter
	// last is the place after the page's last LSP.
	last cursor
}

// cursor is the place after one LSP of a router, or after all of them.
type cursor struct {
	peer   string
	plspID uint32
}

// format leaves the router out of a search within it, so that the cursor is that of /v1/lsps.
func (c cursor) format(onlyPeer string) string {
	if onlyPeer != "" {
		return strconv.FormatUint(uint64(c.plspID), 10)
	}
	return c.peer + ":" + strconv.FormatUint(uint64(c.plspID), 10)
}

func parseCursor(text, onlyPeer string) (cursor, error) {
	if text == "" {
		return cursor{peer: onlyPeer}, nil
	}
	i := strings.LastIndexByte(text, ':')
	plspID, err := strconv.ParseUint(text[i+1:], 10, 31)
	if err != nil || (i < 0) != (onlyPeer != "") {
		return cursor{}, fail(http.StatusBadRequest, "after is %q, which is not the next of an earlier page", text)
	}
	return cursor{onlyPeer + text[:max(i, 0)], uint32(plspID)}, nil
}

func (h *handler) find(r *http.Request) (any, error) {
	only := r.URL.Query().Get("peer")
	limit, errLimit := number(r, "limit", defaultPage, 1, math.MaxUint32)
	after, errAfter := parseCursor(r.URL.Query().Get("after"), only)
	matches, errFilter := filterOf(r.URL.Query())
	where, errRoute := h.routeFilterOf(r)
	if err := errors.Join(errLimit, errAfter, errFilter, errRoute); err != nil {
		return nil, err
	}
	ids, err := h.peersFrom(r.Context(), after.peer, only)
	if err != nil {
		return nil, err
	}
	f := finder{FoundLSPs: admin.FoundLSPs{LSPs: []admin.FoundLSP{}}, limit: int(min(limit, maxPage)), matches: matches, where: where}
	deadline := time.Now().Add(findTime)
	for i, id := range ids {
		if after.peer != id {
			after = cursor{peer: id}
		}
		if i > 0 && time.Now().After(deadline) {
			f.Next = after.format(only)
			break
		}
		snapshot, err := h.snapshot(r.Context(), id, after.plspID != 0)
		if errors.Is(err, etcdstore.ErrUnknownPeer) && only == "" {
			continue // its state has timed out since it was listed
		} else if err != nil {
			return nil, err
		}
		if full := f.search(snapshot, after); full {
			f.Next = f.last.format(only)
			h.last.keep(snapshot)
			break
		}
	}
	return f.FoundLSPs, nil
}

// peersFrom returns the IDs from first on of the routers that have LSPs, or just the only one.
func (h *handler) peersFrom(ctx context.Context, first, only string) (ids []string, err error) {
	if only != "" {
		return []string{only}, nil
	}
	peers, err := h.store.AllPeers(ctx)
	for _, p := range peers {
		if p.ID >= first && p.LSPCount > 0 {
			ids = append(ids, p.ID)
		}
	}
	return ids, err
}

// search adds a router's matching LSPs to the page, and reports whether one did not fit.
func (f *finder) search(s *sortedSnapshot, after cursor) (full bool) {
	onRoute := f.where.of(s)
	for _, plspID := range s.after(after.plspID) {
		if !onRoute(plspID) {
			continue
		}
		lsp := describe.Tunnel(plspID, s.Table.Get(plspID))
		if !f.matches(&lsp) {
			continue
		} else if len(f.LSPs) == f.limit {
			return true
		}
		s.annotate(&lsp)
		f.LSPs, f.last = append(f.LSPs, admin.FoundLSP{Peer: after.peer, LSP: lsp}), cursor{after.peer, plspID}
	}
	return false
}
