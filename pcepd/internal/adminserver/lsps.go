package adminserver

import (
	"errors"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/pce-operator/pce-operator/internal/protocol/describe"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

const (
	defaultPage = 1000
	// maxPage cuts a greater limit.
	maxPage = 10_000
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
	for _, plspID := range snapshot.after(after) {
		lsp := describe.Tunnel(plspID, snapshot.Table.Get(plspID))
		if !matches(&lsp) {
			continue
		}
		if n := len(page.LSPs); n == int(min(limit, maxPage)) {
			page.Next = strconv.FormatUint(uint64(page.LSPs[n-1].PLSPID), 10)
			h.last.keep(snapshot)
			break
		}
		snapshot.annotate(&lsp)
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
