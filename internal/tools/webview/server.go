// Package webview serves a read-only page that shows a cluster: its map, LSPs and sessions.
//
// The browser talks only to this server, which holds the admin token and passes
// on the admin API's read routes.
package webview

import (
	"context"
	"embed"
	"encoding/json"
	"errors"
	"io/fs"
	"net"
	"net/http"
	"slices"
	"time"

	"golang.org/x/net/netutil"

	"github.com/pce-operator/pce-operator/internal/tools/cli"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

//go:embed page
var page embed.FS

// maxConnections bounds the browsers' open connections.
const maxConnections = 64

// Connect returns a client for some running instance. The client is used until ctx ends.
type Connect func(ctx context.Context) (*admin.Client, error)

// Serve serves the view of the cluster called title until ctx ends. It connects anew whenever an instance fails.
func Serve(ctx context.Context, socket net.Listener, title string, connect Connect) error {
	s := &http.Server{
		Handler: newHandler(ctx, title, connect), ReadTimeout: 10 * time.Second, WriteTimeout: time.Minute,
		IdleTimeout: time.Minute, MaxHeaderBytes: 64 << 10,
	}
	defer context.AfterFunc(ctx, func() { _ = s.Close() })()
	if err := s.Serve(netutil.LimitListener(socket, maxConnections)); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

// readRoutes are the admin API's routes that the page may call.
var readRoutes = []string{"peers", "routers", "instances", "intents", "find", "lsp", "path", "feeds", "pces", "maintenances", "what-if"}

func newHandler(ctx context.Context, title string, connect Connect) http.Handler {
	cluster := &upstream{lifetime: ctx, connect: connect}
	files, _ := fs.Sub(page, "page")
	mux := http.NewServeMux()
	mux.Handle("GET /", http.FileServerFS(files))
	memory := &mapMemory{title: title}
	mux.HandleFunc("GET /api/map", func(w http.ResponseWriter, r *http.Request) {
		m, err := memory.refresh(r.Context(), cluster)
		reply(w, m, err)
	})
	for _, route := range readRoutes {
		mux.HandleFunc("GET /api/"+route, func(w http.ResponseWriter, r *http.Request) {
			var answer json.RawMessage
			err := cluster.get(r.Context(), "/v1/"+route, r.URL.RawQuery, &answer)
			reply(w, answer, err)
		})
	}
	return guard(mux)
}

// guard refuses requests from other web pages. Those can reach loopback, also by DNS rebinding.
func guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'")
		h.Set("Cross-Origin-Resource-Policy", "same-origin")
		h.Set("Cross-Origin-Opener-Policy", "same-origin")
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Cache-Control", "no-store")
		origin := r.Header.Get("Origin")
		foreign := !slices.Contains([]string{"", "none", "same-origin"}, r.Header.Get("Sec-Fetch-Site")) || origin != "" && origin != "http://"+r.Host
		// A link on another page may open the view, which that page cannot read.
		opened := r.URL.Path == "/" && r.Header.Get("Sec-Fetch-Dest") == "document"
		if !cli.IsLoopback(r.Host) || foreign && !opened {
			http.Error(w, "the view answers only its own page, at a loopback address", http.StatusForbidden)
			return
		}
		next.ServeHTTP(w, r)
	})
}

func reply(w http.ResponseWriter, answer any, err error) {
	w.Header().Set("Content-Type", "application/json")
	if err != nil {
		failure, ok := errors.AsType[*admin.Error](err)
		if !ok {
			failure = &admin.Error{Status: http.StatusBadGateway, Cause: cli.ExplainAdminError(err).Error()}
		}
		w.WriteHeader(failure.Status)
		answer = failure
	}
	_ = json.NewEncoder(w).Encode(answer) //nolint:errchkjson // the browser has gone
}
