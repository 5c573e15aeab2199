package server

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/pce-operator/pce-operator/internal/tools/fleet"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/adminserver"
)

func TestResyncAndResetReachTheOwner(t *testing.T) {
	c := newCluster(t, nil)
	f := fleet.New(fleet.Options{PCCs: 1, LSPs: 5, Router: quick})
	c.connect(f, c.start("a"))
	c.must(c.api.Resync(t.Context(), "pcc1", 3))
	c.peerIs("pcc1", func(p admin.Peer) bool { return p.LastResync != nil && p.LastResync.PLSPID == 3 })
	c.must(c.api.Resync(t.Context(), "pcc1", 0))
	c.peerIs("pcc1", func(p admin.Peer) bool { return p.LastResync.PLSPID == 0 && p.LastResync.Drift == admin.Drift{} })
	c.must(c.api.Reset(t.Context(), "pcc1"))
	c.peerIs("pcc1", func(p admin.Peer) bool { return synced(p) && p.LastSync.Mode == admin.Skipped })
}

func TestLargePCCIsPagedAndFiltered(t *testing.T) {
	c := newCluster(t, nil)
	c.connect(fleet.New(fleet.Options{PCCs: 1, LSPs: 2500, Router: quick}), c.start("a"))
	q := admin.LSPQuery{Peer: "pcc1", Name: "lsp250", SetupType: "rsvp", Delegated: new(false), Limit: 1}
	for _, want := range []string{"250 250", "2500 "} {
		page, err := c.api.LSPPage(t.Context(), q)
		if c.must(err); len(page.LSPs) != 1 || fmt.Sprint(page.LSPs[0].PLSPID, " ", page.Next) != want {
			t.Fatalf("page %+v, want %q", page, want)
		}
		q.After = page.Next
	}
}

func TestErrorsAreJSONWithACause(t *testing.T) {
	c := newCluster(t, nil)
	a := c.start("a")
	c.raw(a).open("plain", "U").sync()
	c.must(c.raw(a).open("gone", "UT").Close())
	c.peerIs("plain", synced)
	c.peerIs("gone", func(p admin.Peer) bool { return p.Session == admin.Down && !p.Since.IsZero() })
	open, guarded := adminserver.New(c.store, &c.newest, ""), adminserver.New(c.store, &c.newest, "token")
	for _, r := range []struct {
		api         http.Handler
		method, url string
		origin      string
		want        int
	}{
		{guarded, "GET", "http://localhost/v1/peers", "", 401},
		{open, "GET", "http://rebound.example/v1/peers", "", 403},
		{open, "POST", "http://localhost/v1/reset?peer=plain", "http://site.example", 403},
		{open, "GET", "http://localhost/v2", "", 404},
		{open, "GET", "http://localhost/v1/resync?peer=plain", "", 405},
		{open, "GET", "http://localhost/v1/lsps", "", 400},
		{open, "GET", "http://localhost/v1/lsps?peer=plain&limit=0", "", 400},
		{open, "GET", "http://localhost/v1/lsps?peer=plain&after=x", "", 400},
		{open, "GET", "http://localhost/v1/lsps?peer=plain&state=sideways", "", 400},
		{open, "GET", "http://localhost/v1/lsps?peer=nobody", "", 404},
		{open, "POST", "http://localhost/v1/resync?peer=nobody", "", 404},
		{open, "POST", "http://localhost/v1/resync?peer=plain&plspID=1048576", "", 400},
		{open, "POST", "http://localhost/v1/resync?peer=plain", "", 409},
		{open, "POST", "http://localhost/v1/resync?peer=gone", "", 409},
	} {
		request, response := httptest.NewRequestWithContext(t.Context(), r.method, r.url, nil), httptest.NewRecorder()
		request.Header.Set("Origin", r.origin)
		r.api.ServeHTTP(response, request)
		var answer admin.Error
		if err := json.Unmarshal(response.Body.Bytes(), &answer); err != nil || answer.Cause == "" || response.Code != r.want {
			t.Errorf("%s %s: %d %s, want %d", r.method, r.url, response.Code, response.Body, r.want)
		}
	}
}
