package daemon

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/http/pprof"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"golang.org/x/net/netutil"

	"github.com/pce-operator/pce-operator/pcepd/internal/server"
)

// maxHTTPConnections are open at once on each HTTP port.
const maxHTTPConnections = 512

func listen(ctx context.Context, log *slog.Logger, what, address string) (net.Listener, error) {
	socket, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", what, err)
	}
	log.Info("listening for "+what, "address", socket.Addr().String())
	return netutil.LimitListener(socket, maxHTTPConnections), nil
}

func serveHTTP(socket net.Listener, handler http.Handler, log *slog.Logger) (stop func()) {
	s := &http.Server{
		Handler: handler, ReadTimeout: 10 * time.Second, WriteTimeout: time.Minute, IdleTimeout: time.Minute,
		MaxHeaderBytes: 16 << 10, ErrorLog: slog.NewLogLogger(log.Handler(), slog.LevelWarn),
	}
	go func() {
		if err := s.Serve(socket); !errors.Is(err, http.ErrServerClosed) {
			log.Error("HTTP has stopped", "address", socket.Addr().String(), "cause", err)
		}
	}()
	return func() { _ = s.Close() }
}

// health answers probes. Liveness depends on nothing (invariant 7).
type health struct{ server atomic.Pointer[server.Server] }

func (h *health) handler(metrics prometheus.Gatherer, profiling bool) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(metrics, promhttp.HandlerOpts{}))
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { _, _ = fmt.Fprintln(w, "ok") })
	mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, _ *http.Request) {
		err := errors.New("waiting for etcd")
		if s := h.server.Load(); s != nil {
			err = s.Ready()
		}
		if err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
			return
		}
		_, _ = fmt.Fprintln(w, "ok")
	})
	if profiling {
		mux.HandleFunc("GET /debug/pprof/", pprof.Index)
		mux.HandleFunc("GET /debug/pprof/profile", pprof.Profile)
	}
	return mux
}
