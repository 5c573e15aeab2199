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

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/pce-operator/pce-operator/internal/tools/cli"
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
	return socket, nil
}

// health answers probes.
type health struct{ server atomic.Pointer[server.Server] }

func (h *health) handler(metrics prometheus.Gatherer, profiling bool) http.Handler {
	mux := cli.Monitoring(promhttp.HandlerFor(metrics, promhttp.HandlerOpts{}), func() error {
		if s := h.server.Load(); s != nil {
			return s.Ready()
		}
		return errors.New("waiting for etcd")
	})
	if profiling {
		mux.HandleFunc("GET /debug/pprof/", pprof.Index)
		mux.HandleFunc("GET /debug/pprof/profile", pprof.Profile)
	}
	return mux
}
