// Package sites runs an instance's state-sync sessions with the PCEs of other
// sites: the shell of sockets, timers and etcd around package pcepeer.
package sites

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/etcdstore"
	"github.com/pce-operator/pce-operator/internal/storage/store"
)

const (
	// scanInterval is how soon a session that has lost its owner gets the next. Without PCEs, scans are idleInterval apart.
	scanInterval, idleInterval = 500 * time.Millisecond, 10 * time.Second
	// maxBytes bounds the LSPs that one other PCE reports.
	maxBytes = 2<<30 - 1
)

// Options describes the instance.
type Options struct {
	Store *etcdstore.Store
	Self  store.Instance
	// TLS is called for each PCEPS handshake. It may be nil.
	TLS func() (*tls.Config, error)
	// MaxRouters bounds the routers that one other PCE reports, and SendQueue the bytes that wait for it.
	MaxRouters, SendQueue int
	// NewPlacer is called for each claim on a session.
	NewPlacer func(pce string) Placer
	Log       *slog.Logger
	Metrics   prometheus.Registerer
}

// Sites is an instance's part in its cluster's state-sync sessions.
type Sites struct {
	opts    Options
	metrics *metrics
	config  atomic.Pointer[settings.Config]
	rescan  chan struct{}

	mu      sync.Mutex
	holders map[*holder]bool
}

// New returns Sites that must be configured before they are used.
func New(opts Options) *Sites {
	return &Sites{opts: opts, metrics: newMetrics(opts.Metrics), rescan: make(chan struct{}, 1), holders: map[*holder]bool{}}
}

// Configure applies a configuration, which must not change afterwards.
func (s *Sites) Configure(cfg *settings.Config) {
	s.config.Store(cfg)
	signal(s.rescan)
	s.mu.Lock()
	defer s.mu.Unlock()
	for h := range s.holders {
		signal(h.reconfigured)
	}
}

func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func (s *Sites) holds(matches func(*holder) bool) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	for h := range s.holders {
		if matches(h) {
			return true
		}
	}
	return false
}

// Run takes up the sessions that this cluster dials and no instance has, and
// forgets PCEs that are gone. When ctx ends, it hands those sessions over.
func (s *Sites) Run(ctx context.Context) {
	var dialing sync.WaitGroup
	defer dialing.Wait()
	var expiry store.Expiry
	for {
		interval, cfg := scanInterval, s.config.Load()
		if records, err := s.opts.Store.PCERecords(ctx); err != nil {
			expiry = store.Expiry{}
		} else {
			s.cleanUp(ctx, cfg, records, &expiry)
			s.dialUnowned(ctx, cfg, records, &dialing)
			if s.metrics.show(cfg, records); len(cfg.PCEs)+len(records) == 0 {
				interval = idleInterval
			}
		}
		select {
		case <-time.After(interval/2 + rand.N(interval)):
		case <-s.rescan:
		case <-ctx.Done():
			return
		}
	}
}

// dialUnowned dials the PCEs whose sessions have no live owner. Of instances that race, one claim succeeds.
func (s *Sites) dialUnowned(ctx context.Context, cfg *settings.Config, records map[string]etcdstore.StoredPCE, dialing *sync.WaitGroup) {
	for i := range cfg.PCEs {
		id := cfg.PCEs[i].ID()
		record := records[id]
		if !cfg.Dials(&cfg.PCEs[i]) || record.Owned || errors.Is(record.Err, store.ErrNewerFormat) || s.holds(func(h *holder) bool { return h.pce == id }) {
			continue
		}
		h := s.newHolder(id)
		dialing.Go(func() {
			defer h.close()
			if err := h.claim(ctx, cfg, record); err == nil {
				h.loop(ctx)
			} else if !errors.Is(err, store.ErrPCEFenced) && ctx.Err() == nil {
				h.log(slog.LevelWarn, "cannot take up the state-sync session", "cause", err)
			}
		})
	}
}

// cleanUp releases this instance's claims that outlived their session, and forgets a
// PCE that is no longer declared, or has been away for its state timeout. Each
// step compares the record that it saw; the next scan repeats one that fails.
func (s *Sites) cleanUp(ctx context.Context, cfg *settings.Config, records map[string]etcdstore.StoredPCE, expiry *store.Expiry) {
	etcd, now := s.opts.Store, time.Now()
	defer expiry.EndScan()
	for id, r := range records {
		var cause string
		switch pce := cfg.PCE(id); {
		case errors.Is(r.Err, store.ErrNewerFormat):
		case r.Owner == s.opts.Self.Incarnation && !s.holds(func(h *holder) bool { return h.number == r.Claim }):
			_, _ = etcd.Commit(ctx, new(etcd.Keys.ReleasePCE(r.PCERecord, r.Value, now.UnixMilli())))
		case pce == nil && !r.Owned:
			cause = "no PCEPeer declares it"
		case pce == nil, pce.StateTimeout == 0, r.Routers == 0, r.Up && r.Owned:
		case expiry.Idle(id, fmt.Append(nil, r.Since), now) >= pce.StateTimeout:
			cause = "state timeout"
		}
		if cause == "" {
			continue
		}
		if result, _ := etcd.Commit(ctx, new(etcd.Keys.ForgetPCE(id, r.Value))); result.Applied {
			s.opts.Log.Info("forgotten, with its routers", "pce", id, "cause", cause)
		}
	}
}
