package feed

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"golang.org/x/time/rate"

	"github.com/pce-operator/pce-operator/internal/ted"
)

type metrics struct {
	sessions                     *prometheus.GaugeVec
	updates, malformed, failures *prometheus.CounterVec
	written                      prometheus.Counter
	builds                       prometheus.Histogram
	// logRate bounds the log lines about failed connections.
	logRate *rate.Limiter
}

func newMetrics(s *Service) *metrics {
	auto, byFeed := promauto.With(s.opts.Metrics), []string{"feed"}
	counters := func(name, help string) *prometheus.CounterVec {
		return auto.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, byFeed)
	}
	ofTED := func(name, help string, value func(*ted.Graph) float64) {
		auto.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, func() float64 {
			if g := s.TED(); g != nil {
				return value(g)
			}
			return 0
		})
	}
	ofTED("pcepd_ted_version", "The version of this instance's TED.", func(g *ted.Graph) float64 { return float64(g.Version) })
	ofTED("pcepd_ted_nodes", "Nodes in the TED.", func(g *ted.Graph) float64 { return float64(len(g.Nodes)) })
	ofTED("pcepd_ted_links", "Links in the TED, each with its two directions.", func(g *ted.Graph) float64 { return float64(len(g.Links) / 2) })
	auto.NewGaugeFunc(prometheus.GaugeOpts{
		Name: "pcepd_ted_stale", Help: "1 while some of the TED is known only from a lost feed, or there are feeds and no TED.",
	}, func() float64 {
		if g, cfg := s.TED(), s.config.Load(); g != nil && g.Stale() || g == nil && cfg != nil && len(cfg.Feeds) > 0 {
			return 1
		}
		return 0
	})
	return &metrics{
		sessions:  auto.NewGaugeVec(prometheus.GaugeOpts{Name: "pcepd_feed_sessions", Help: "Established BGP-LS sessions of this instance."}, byFeed),
		updates:   counters("pcepd_feed_updates_total", "BGP UPDATEs received."),
		malformed: counters("pcepd_feed_malformed_total", "Attributes, TLVs and NLRIs that were dropped as malformed."),
		failures:  counters("pcepd_feed_failures_total", "Attempts at a BGP-LS session that failed."),
		written:   auto.NewCounter(prometheus.CounterOpts{Name: "pcepd_ted_written_bytes_total", Help: "Keys and values of the learned TED that this instance wrote to etcd."}),
		builds: auto.NewHistogram(prometheus.HistogramOpts{
			Name: "pcepd_ted_build_seconds", Help: "Time to make a new TED of stored changes.", Buckets: prometheus.ExponentialBuckets(0.001, 4, 8),
		}),
		logRate: rate.NewLimiter(1, 20),
	}
}

// forget drops the counters of a feed that is deleted.
func (m *metrics) forget(feed string) {
	for _, counters := range []*prometheus.CounterVec{m.updates, m.malformed, m.failures} {
		counters.DeleteLabelValues(feed)
	}
}
