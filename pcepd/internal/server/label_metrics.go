package server

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/pce-operator/pce-operator/internal/storage/store"
)

var (
	labelCount   = prometheus.NewDesc("pcepd_labels", "Labels that a PCC has been sent.", []string{"peer"}, nil)
	labelVersion = prometheus.NewDesc("pcepd_label_db_version",
		"A PCC's label database version, modulo 2^32: a sample cannot hold all of it.", []string{"peer"}, nil)
	labelLastSync = prometheus.NewDesc("pcepd_label_last_sync_timestamp_seconds",
		"When a PCC's session had its label synchronization.", []string{"peer", "mode"}, nil)
)

type peerLabels struct {
	id string
	store.LabelStatus
}

func (c *connection) noteLabels() {
	switch status, ok := c.machine.Labels(); {
	case !ok:
		c.labels.Store(nil)
	case c.labels.Load() == nil || c.labels.Load().LabelStatus != status:
		c.labels.Store(&peerLabels{c.machine.ID(), status})
	}
}

// labelCollector has series only for sessions with labels, so others cost none.
type labelCollector struct{ *Server }

func (labelCollector) Describe(descriptions chan<- *prometheus.Desc) {
	for _, d := range []*prometheus.Desc{labelCount, labelVersion, labelLastSync} {
		descriptions <- d
	}
}

func (l labelCollector) Collect(samples chan<- prometheus.Metric) {
	// A PCC that has just reconnected may have two connections.
	latest := map[string]*peerLabels{}
	for _, c := range l.conns.All() {
		if p := c.labels.Load(); p != nil && (latest[p.id] == nil || p.LastSync.Time > latest[p.id].LastSync.Time) {
			latest[p.id] = p
		}
	}
	for id, p := range latest {
		samples <- prometheus.MustNewConstMetric(labelCount, prometheus.GaugeValue, float64(p.Count), id)
		samples <- prometheus.MustNewConstMetric(labelVersion, prometheus.GaugeValue, float64(uint32(p.Version)), id)
		samples <- prometheus.MustNewConstMetric(labelLastSync, prometheus.GaugeValue, float64(p.LastSync.Time/1000), id, p.LastSync.Mode.String())
	}
}
