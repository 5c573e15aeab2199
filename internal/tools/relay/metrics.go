package relay

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/internal/tools/cli"
)

// Why a router's connection ended.
const (
	endNoPCE   = "no_pce"
	endRefused = "refused"
	endLimit   = "limit"
	endOther   = "other"
)

// maxHTTPConnections are open at once.
const maxHTTPConnections = 64

// metrics has no series for a single router.
type metrics struct {
	registry                                   *prometheus.Registry
	sessions, failovers, failedAttempts        prometheus.Counter
	reportsReceived, syncReports, reportsSaved prometheus.Counter
	syncs, ends                                *prometheus.CounterVec
}

func newMetrics(r *Relay) *metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	auto := promauto.With(registry)
	counter := func(name, help string) prometheus.Counter {
		return auto.NewCounter(prometheus.CounterOpts{Name: name, Help: help})
	}
	counters := func(name, help, label string, values ...string) *prometheus.CounterVec {
		vec := auto.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, []string{label})
		for _, value := range values {
			vec.WithLabelValues(value)
		}
		return vec
	}
	sum := func(name, help string, of func(*connection) int64) {
		auto.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, func() (total float64) {
			for _, c := range r.connections.All() {
				total += float64(of(c))
			}
			return total
		})
	}
	sum("pcerelay_sessions", "Routers whose session is up.", func(c *connection) int64 { return oneIf(c.up.Load()) })
	sum("pcerelay_sessions_held", "Routers whose session is up, and whose LSPs no PCE instance has in sync.",
		func(c *connection) int64 { return oneIf(c.up.Load() && !c.relaying.Load()) })
	sum("pcerelay_lsps", "LSPs of the connected routers.", func(c *connection) int64 { return c.lsps.Load() })
	return &metrics{
		registry:        registry,
		sessions:        counter("pcerelay_sessions_established_total", "Routers' sessions that came up."),
		failovers:       counter("pcerelay_pce_sessions_lost_total", "Sessions with a PCE instance that ended while the router's was up."),
		failedAttempts:  counter("pcerelay_pce_attempts_failed_total", "Attempts to open a session with a PCE instance that failed."),
		reportsReceived: counter("pcerelay_reports_received_total", "State reports from routers, with end-of-sync markers."),
		syncReports:     counter("pcerelay_sync_reports_sent_total", "State reports sent to the PCE in synchronizations."),
		reportsSaved:    counter("pcerelay_reports_saved_total", "State reports that skips and deltas did not need to send."),
		syncs: counters("pcerelay_syncs_total", "Synchronizations with the PCE.", "mode",
			lspsync.Full.String(), lspsync.Delta.String(), lspsync.Skipped.String()),
		ends: counters("pcerelay_sessions_ended_total", "Routers' connections that ended or were turned away.", "reason",
			endNoPCE, endRefused, endLimit, endOther),
	}
}

func oneIf(b bool) int64 {
	if b {
		return 1
	}
	return 0
}

func (r *Relay) serveHTTP() (stop func()) {
	mux := cli.Monitoring(promhttp.HandlerFor(r.metrics.registry, promhttp.HandlerOpts{}), r.Ready)
	return cli.ServeHTTP(r.http, maxHTTPConnections, mux, r.opts.Log)
}
