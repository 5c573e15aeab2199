// Package adminserver serves the admin API. Every answer comes from etcd, or from
// the instance's watch on it, so it shows only what is committed.
package adminserver

import (
	"context"
	"crypto/subtle"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/pce-operator/pce-operator/internal/storage/etcdstore"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/tools/cli"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/bandwidth"
	"github.com/pce-operator/pce-operator/pcepd/internal/control/network"
)

// maxRequests are served at once; more wait.
const maxRequests = 8

// Instance is what the API needs of the instance that serves it.
type Instance interface {
	// Network is nil before there is a configuration.
	Network() *network.Network
	Load(context.Context, *network.Network) (*bandwidth.Load, error)
	// Search runs a job among those of the routers.
	Search(ctx context.Context, job func(context.Context)) error
}

type handler struct {
	store    *etcdstore.Store
	instance Instance
	token    string
	routes   map[string]route
	slots    chan struct{}
	origins  http.CrossOriginProtection
	last     lastSnapshot
}

type route struct {
	method string
	serve  func(*http.Request) (any, error)
}

// New returns the API. Without a token it is for loopback only.
func New(s *etcdstore.Store, instance Instance, token string) http.Handler {
	h := &handler{store: s, instance: instance, token: token, slots: make(chan struct{}, maxRequests)}
	h.routes = map[string]route{
		"/v1/peers":          {http.MethodGet, h.peers},
		"/v1/pces":           {http.MethodGet, h.pces},
		"/v1/instances":      {http.MethodGet, h.instances},
		"/v1/routers":        {http.MethodGet, h.routers},
		"/v1/find":           {http.MethodGet, h.find},
		"/v1/lsp":            {http.MethodGet, h.lsp},
		"/v1/lsps":           {http.MethodGet, h.lsps},
		"/v1/intents":        {http.MethodGet, h.intents},
		"/v1/feeds":          {http.MethodGet, h.feeds},
		"/v1/labels":         {http.MethodGet, h.labels},
		"/v1/topology":       {http.MethodGet, h.topology},
		"/v1/path":           {http.MethodGet, h.path},
		"/v1/disjoint-paths": {http.MethodGet, h.disjointPaths},
		"/v1/what-if":        {http.MethodGet, h.whatIf},
		"/v1/maintenances":   {http.MethodGet, h.maintenances},
		"/v1/resync":         {http.MethodPost, h.resync},
		"/v1/reset":          {http.MethodPost, h.reset},
	}
	return h
}

func (h *handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	status := http.StatusOK
	if r.Method == http.MethodPost {
		status = http.StatusAccepted
	}
	answer, err := h.serve(w.Header(), r)
	if err != nil {
		failure := failureOf(err)
		status, answer = failure.Status, failure
	}
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(answer) //nolint:errchkjson // the client has gone
}

func (h *handler) serve(header http.Header, r *http.Request) (any, error) {
	if err := h.authorize(header, r); err != nil {
		return nil, err
	}
	route, ok := h.routes[r.URL.Path]
	if !ok {
		return nil, fail(http.StatusNotFound, "no route %q", r.URL.Path)
	}
	if r.Method != route.method {
		header.Set("Allow", route.method)
		return nil, fail(http.StatusMethodNotAllowed, "%s takes %s", r.URL.Path, route.method)
	}
	select {
	case h.slots <- struct{}{}:
		defer func() { <-h.slots }()
		return route.serve(r)
	case <-r.Context().Done():
		return nil, r.Context().Err()
	}
}

// authorize keeps web pages, which can reach loopback too, from an API without a token.
func (h *handler) authorize(header http.Header, r *http.Request) error {
	if h.token != "" {
		given, _ := strings.CutPrefix(r.Header.Get("Authorization"), "Bearer ")
		if subtle.ConstantTimeCompare([]byte(given), []byte(h.token)) != 1 {
			header.Set("WWW-Authenticate", "Bearer")
			return fail(http.StatusUnauthorized, "the admin token is missing or wrong")
		}
		return nil
	}
	if !cli.IsLoopback(r.Host) || h.origins.Check(r) != nil {
		return fail(http.StatusForbidden, "without a token, only requests for a loopback address and from no other site are served")
	}
	return nil
}

func fail(status int, format string, args ...any) error {
	return &admin.Error{Status: status, Cause: fmt.Sprintf(format, args...)}
}

func failureOf(err error) *admin.Error {
	if failure, ok := errors.AsType[*admin.Error](err); ok {
		return failure
	}
	status := http.StatusServiceUnavailable
	switch _, refused := errors.AsType[*etcdstore.RefusedError](err); {
	case refused:
		status = http.StatusConflict
	case errors.Is(err, etcdstore.ErrUnknownPeer):
		status = http.StatusNotFound
	case errors.Is(err, store.ErrDamaged), errors.Is(err, store.ErrNewerFormat):
		status = http.StatusInternalServerError
	}
	return &admin.Error{Status: status, Cause: err.Error()}
}
