package sites

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/etcdstore"
)

// The directions.
const received, sent = "received", "sent"

type metrics struct {
	synced, lsps          *prometheus.GaugeVec
	syncs, reports, bytes *prometheus.CounterVec
	// shown has the PCEs that the gauges have.
	shown map[string]bool
}

func newMetrics(registry prometheus.Registerer) *metrics {
	auto := promauto.With(registry)
	gauge := func(name, help string) *prometheus.GaugeVec {
		return auto.NewGaugeVec(prometheus.GaugeOpts{Name: name, Help: help}, []string{"pce"})
	}
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return auto.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, append([]string{"pce", "direction"}, labels...))
	}
	return &metrics{
		synced:  gauge("pcepd_pce_synced", "1 while any instance has a synchronized state-sync session with a declared PCE."),
		lsps:    gauge("pcepd_pce_lsps", "LSPs that the cluster has from another PCE."),
		syncs:   counter("pcepd_pce_syncs_total", "Finished synchronizations with another PCE.", "mode"),
		reports: counter("pcepd_pce_sync_reports_total", "Reports in synchronizations with another PCE."),
		bytes:   counter("pcepd_pce_bytes_total", "Bytes of state-sync sessions."),
		shown:   map[string]bool{},
	}
}

// show sets the gauges. They come from etcd, so that a PCE that no instance has a session with is there too.
func (m *metrics) show(cfg *settings.Config, records map[string]etcdstore.StoredPCE) {
	for id := range m.shown {
		if cfg.PCE(id) == nil {
			m.synced.DeleteLabelValues(id)
			m.lsps.DeleteLabelValues(id)
			delete(m.shown, id)
		}
	}
	for i := range cfg.PCEs {
		id, synced := cfg.PCEs[i].ID(), 0.0
		if records[id].Synced && records[id].Owned {
			synced = 1
		}
		m.synced.WithLabelValues(id).Set(synced)
		m.lsps.WithLabelValues(id).Set(float64(records[id].LSPs))
		m.shown[id] = true
	}
}
