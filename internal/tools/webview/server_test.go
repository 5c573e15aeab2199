package webview

import (
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

func TestOnlyTheViewsOwnPageCanReadAndNobodyCanWrite(t *testing.T) {
	const token = "sesame"
	pcepd := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") != "Bearer "+token || r.Method != http.MethodGet || r.URL.Path != "/v1/peers" {
			t.Errorf("pcepd got %s %s with %q", r.Method, r.URL, r.Header.Get("Authorization"))
		}
		w.Header().Set("X-Echo", token)
		_, _ = fmt.Fprint(w, `{"peers": []}`)
	}))
	defer pcepd.Close()
	view := newHandler(t.Context(), "test", func(context.Context) (*admin.Client, error) { return &admin.Client{URL: pcepd.URL, Token: token}, nil })
	for request, want := range map[string]int{
		"GET 127.0.0.1:8190/": http.StatusOK,
		"GET localhost:9000/api/peers Sec-Fetch-Site=same-origin":               http.StatusOK,
		"GET 127.0.0.1:8190/ Sec-Fetch-Site=cross-site Sec-Fetch-Dest=document": http.StatusOK,
		"GET 127.0.0.1:8190/ Sec-Fetch-Site=cross-site Sec-Fetch-Dest=iframe":   http.StatusForbidden,
		"GET 127.0.0.1:8190/api/peers Sec-Fetch-Site=same-site":                 http.StatusForbidden,
		"GET 127.0.0.1:8190/api/peers Origin=http://127.0.0.1:9000":             http.StatusForbidden,
		"GET rebound.example:8190/api/peers Sec-Fetch-Site=same-origin":         http.StatusForbidden,
		"POST 127.0.0.1:8190/api/reset?peer=pe1":                                http.StatusMethodNotAllowed,
		"GET 127.0.0.1:8190/api/reset?peer=pe1":                                 http.StatusNotFound,
	} {
		words := strings.Fields(request)
		r, w := httptest.NewRequestWithContext(t.Context(), words[0], "http://"+words[1], nil), httptest.NewRecorder()
		for _, header := range words[2:] {
			name, value, _ := strings.Cut(header, "=")
			r.Header.Set(name, value)
		}
		view.ServeHTTP(w, r)
		if all := fmt.Sprint(w.Header(), w.Body); w.Code != want || strings.Contains(all, token) || strings.Contains(all, "Access-Control") {
			t.Errorf("%s: %d, want %d: %.300s", request, w.Code, want, all)
		}
	}
	if _, err := Listen(t.Context(), ":0"); err == nil || !strings.Contains(err.Error(), "not on loopback") {
		t.Errorf("listening on every address: %v", err)
	}
}

func TestWhatLeavesTheTopologyIsDownForAnHour(t *testing.T) {
	network := func(nodes string, links ...string) (n admin.Network) {
		for _, name := range nodes {
			n.Nodes = append(n.Nodes, topology.Node{Name: string(name)})
		}
		for _, ends := range links {
			n.Links, n.Booked = append(n.Links, topology.Link{A: ends[:1], B: ends[1:]}), append(n.Booked, [2]uint64{})
		}
		return n
	}
	var m mapMemory
	now := time.Now()
	for _, step := range []struct {
		after time.Duration
		admin.Network
		want string
	}{
		{0, network("abc", "ab", "ab", "bc"), "layout 1, 3 links, down:"},
		{time.Second, network("ab", "ba"), "layout 1, 3 links, down: c a,b,2 b,c"},
		{time.Minute, network("ab", "ab", "ab"), "layout 1, 3 links, down: c b,c"},
		{downFor, network("ab", "ab", "ab"), "layout 1, 2 links, down:"},
		{time.Second, network("abd", "ab", "ab"), "layout 2, 2 links, down:"},
	} {
		now = now.Add(step.after)
		m.update(step.Network, now)
		got := fmt.Sprintf("layout %d, %d links, down:", m.last.Layout, len(m.last.Links))
		for _, node := range m.last.Nodes {
			if !node.DownSince.IsZero() {
				got += " " + node.Name
			}
		}
		for _, link := range m.last.Links {
			if !link.DownSince.IsZero() {
				got += " " + link.Key
			}
		}
		if got != step.want {
			t.Errorf("got %q, want %q", got, step.want)
		}
	}
}
