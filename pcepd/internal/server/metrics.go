package server

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
)

type metrics struct {
	reports, reportsSaved, bytesSaved, refusals, takeovers prometheus.Counter
	syncs, errors, drift                                   *prometheus.CounterVec
	updates, labelSyncs                                    *prometheus.CounterVec
	labelSyncUpdates                                       prometheus.Counter
	syncDuration                                           *prometheus.HistogramVec
	commitLag                                              prometheus.Histogram
}

func newMetrics(s *Server) *metrics {
	auto := promauto.With(s.opts.Metrics)
	counter := func(name, help string) prometheus.Counter {
		return auto.NewCounter(prometheus.CounterOpts{Name: name, Help: help})
	}
	counters := func(name, help string, labels ...string) *prometheus.CounterVec {
		return auto.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	gauge := func(name, help string, labels prometheus.Labels, value func() int64) {
		auto.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help, ConstLabels: labels}, func() float64 { return float64(value()) })
	}
	sum := func(of func(*connection) int64) func() int64 {
		return func() (total int64) {
			for _, c := range s.conns.All() {
				total += of(c)
			}
			return total
		}
	}

	const sessionsHelp = "PCEP connections of this instance."
	gauge("pcepd_sessions", sessionsHelp, prometheus.Labels{"state": "up"}, sum(func(c *connection) int64 { return one(c.up.Load()) }))
	gauge("pcepd_sessions", sessionsHelp, prometheus.Labels{"state": "opening"}, sum(func(c *connection) int64 { return one(!c.up.Load()) }))
	gauge("pcepd_lsps", "LSPs of this instance's sessions.", nil, sum(func(c *connection) int64 { return c.lsps.Load() }))
	gauge("pcepd_etcd_up", "1 while this instance is registered in etcd.", nil, func() int64 { return one(s.registered.Load()) })
	gauge("pcepd_syncs_waiting", "Sessions that wait for a slot to be triggered.", nil, func() int64 { return int64(s.slots.Waiting()) })

	s.opts.Metrics.MustRegister(labelCollector{s})

	m := &metrics{
		reports:          counter("pcepd_reports_total", "State reports received, end markers included."),
		reportsSaved:     counter("pcepd_sync_reports_saved_total", "Reports that skipped and delta syncs did not need."),
		bytesSaved:       counter("pcepd_sync_bytes_saved_total", "Bytes that skipped and delta syncs did not need, by the stored size of the LSPs."),
		refusals:         counter("pcepd_refusals_total", "Connections turned away."),
		takeovers:        counter("pcepd_takeovers_total", "PCCs taken over from another instance."),
		syncs:            counters("pcepd_syncs_total", "Finished LSP synchronizations.", "mode"),
		updates:          counters("pcepd_updates_total", "PCUpd and PCInitiate messages sent.", "reason"),
		labelSyncs:       counters("pcepd_label_syncs_total", "Label synchronizations sent or skipped.", "mode"),
		labelSyncUpdates: counter("pcepd_label_sync_updates_total", "Label updates sent in synchronizations."),
		errors:           counters("pcepd_errors_total", "PCErr messages.", "direction", "type", "value"),
		drift:            counters("pcepd_resync_drift_total", "LSPs that resyncs found to differ.", "kind"),
		syncDuration: auto.NewHistogramVec(prometheus.HistogramOpts{
			Name: "pcepd_sync_duration_seconds", Help: "Time from a sync's start or trigger to its end marker.",
			Buckets: prometheus.ExponentialBuckets(0.001, 4, 10),
		}, []string{"mode"}),
		commitLag: auto.NewHistogram(prometheus.HistogramOpts{
			Name: "pcepd_commit_lag_seconds", Help: "Age of a commit's oldest change when etcd has it.",
			Buckets: []float64{.005, .01, .025, .05, .1, .15, .2, .25, .3, .4, .5, .75, 1, 1.25, 1.5, 2, 3, 5, 10, 30, 60},
		}),
	}
	for _, mode := range []lspsync.Mode{lspsync.Full, lspsync.Delta, lspsync.Skipped} {
		m.syncs.WithLabelValues(mode.String())
	}
	return m
}

func one(b bool) int64 {
	if b {
		return 1
	}
	return 0
}
