// Package feed keeps an instance's TED: it follows the stored one, takes BGP-LS
// sessions, and stores what they announce. It is the shell of sockets, timers
// and etcd around packages database, rib and merge.
package feed

import (
	"context"
	"log/slog"
	"math/rand/v2"
	"net/netip"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/etcdstore"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/internal/feed/database"
)

// Options describes a Service.
type Options struct {
	// Listen is the address for BGP, or empty for none.
	Listen string
	Store  *etcdstore.Store
	Self   store.Instance
	// SetTED is given each new TED, or nil for none, from one goroutine.
	SetTED func(*ted.Graph)
	// Refused is told of each connection that is turned away.
	Refused func(netip.Addr, error)
	Log     *slog.Logger
	Metrics prometheus.Registerer
}

// Service is safe for concurrent use.
type Service struct {
	opts     Options
	metrics  *metrics
	speakers speakers
	graph    atomic.Pointer[ted.Graph]
	// registration is nil while etcd is out of reach.
	registration atomic.Pointer[etcdstore.Registration]
	// revision is that of the last change that the database has seen.
	revision atomic.Int64
	// loaded is closed once SetTED has had the stored TED.
	loaded chan struct{}
	// stored, announced and rebuild each wake one loop.
	stored, announced, rebuild signal

	// mu guards the rest. It may be held for seconds, so neither sessions nor Configure take it on their way.
	mu     sync.Mutex
	db     *database.Database
	listed bool
	config atomic.Pointer[settings.Config]
	// configured is what db was last given.
	configured *settings.Config
}

type signal chan struct{}

func (s signal) send() {
	select {
	case s <- struct{}{}:
	default:
	}
}

// New returns a Service that is not running yet.
func New(opts Options) *Service {
	s := &Service{
		opts: opts, db: database.New(opts.Store.Keys, opts.Self, rand.Uint64), loaded: make(chan struct{}),
		stored: make(signal, 1), announced: make(signal, 1), rebuild: make(signal, 1),
	}
	s.speakers.byName, s.metrics = map[string]*speaker{}, newMetrics(s)
	return s
}

// TED returns the latest TED, or nil.
func (s *Service) TED() *ted.Graph { return s.graph.Load() }

// Loaded is closed once SetTED has had the stored TED.
func (s *Service) Loaded() <-chan struct{} { return s.loaded }

// Configure takes a stored configuration, which must not change afterwards.
func (s *Service) Configure(cfg *settings.Config) {
	s.config.Store(cfg)
	s.configureSpeakers(cfg.Feeds)
	s.rebuild.send()
}

// with calls f with the database, which has the latest configuration.
func (s *Service) with(f func(*database.Database)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if cfg := s.config.Load(); cfg != s.configured {
		s.db.Configure(cfg)
		s.configured = cfg
	}
	f(s.db)
}

// Build gives SetTED each new TED, until ctx ends. Changes that come meanwhile make one TED.
func (s *Service) Build(ctx context.Context) {
	loaded, lastErr := sync.OnceFunc(func() { close(s.loaded) }), ""
	for {
		select {
		case <-s.rebuild:
		case <-ctx.Done():
			return
		}
		var index func() *ted.Graph
		var err error
		ready, began := false, time.Now()
		s.with(func(db *database.Database) {
			if ready = s.listed && s.configured != nil; ready {
				index, err = db.Graph(), db.Err()
			}
		})
		if err == nil {
			lastErr = ""
		} else if err.Error() != lastErr {
			lastErr = err.Error()
			s.opts.Log.Error("keeping the last good topology", "cause", err)
		}
		if index != nil {
			s.publish(index())
			s.metrics.builds.Observe(time.Since(began).Seconds())
		}
		if ready {
			loaded()
		}
	}
}

func (s *Service) publish(g *ted.Graph) {
	before := s.graph.Swap(g)
	switch {
	case g == nil && before == nil:
		return
	case g == nil:
		s.opts.Log.Warn("there is no topology any more; no LSP will be moved")
	case g.Stale() && (before == nil || !before.Stale()):
		s.opts.Log.Warn("some of the topology is stale, since a feed is lost", "version", g.Version)
	default:
		s.opts.Log.Debug("new topology", "version", g.Version, "nodes", len(g.Nodes), "links", len(g.Links)/2)
	}
	s.opts.SetTED(g)
}

// Follow keeps up with the stored TED, and writes to it, until the registration ends.
func (s *Service) Follow(ctx context.Context, registration *etcdstore.Registration) {
	var tasks sync.WaitGroup
	defer tasks.Wait()
	defer s.registration.Store(nil)
	// Nothing is written on the view of an earlier registration.
	var listing sync.WaitGroup
	listing.Add(2)
	listedTED, listedInstances := sync.OnceFunc(listing.Done), sync.OnceFunc(listing.Done)
	tasks.Go(func() {
		defer listedTED()
		registration.FollowTED(ctx, func(c etcdstore.TEDChanges) {
			s.with(func(db *database.Database) {
				db.Apply(c.Values, c.Reset, c.Version)
				s.listed = true
			})
			s.revision.Store(c.Revision)
			listedTED()
			s.rebuild.send()
			s.stored.send()
		})
	})
	tasks.Go(func() {
		defer listedInstances()
		registration.FollowInstances(ctx, func(instances []store.Instance) {
			s.with(func(db *database.Database) { db.SetInstances(instances) })
			listedInstances()
			if slices.ContainsFunc(instances, store.Instance.IsLegacy) {
				if err := s.opts.Store.CopyTopologyToConfig(ctx); err != nil && ctx.Err() == nil {
					s.opts.Log.Warn("an instance of an earlier release may have no topology", "cause", err)
				}
			}
		})
	})
	listing.Wait()
	s.registration.Store(registration)
	s.write(ctx)
}
