// Package server is one PCE instance: the shell of sockets, timers and etcd
// around package peer.
package server

import (
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"golang.org/x/time/rate"

	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/etcdstore"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/pcepd/internal/feed"
	"github.com/pce-operator/pce-operator/pcepd/internal/peer"
	"github.com/pce-operator/pce-operator/pcepd/internal/sites"
)

// Limits bounds what routers can make an instance hold.
type Limits struct {
	// Sessions counts all connections, and HalfOpen those that have sent no Open.
	Sessions, HalfOpen int
	// Peers is how many PCCs the cluster remembers.
	Peers int
	// SendQueue is the bytes that may wait for one slow reader.
	SendQueue int
}

// DefaultLimits is well above what real networks bring.
var DefaultLimits = Limits{Sessions: 10_000, HalfOpen: 4096, Peers: 50_000, SendQueue: 16 << 20}

// Unconfigured says what an instance does while no configuration is stored or given.
type Unconfigured uint8

// The choices.
const (
	// Fail ends the instance with ErrNoConfig.
	Fail Unconfigured = iota
	// Wait leaves it not ready, and not listening.
	Wait
	// AdmitAny runs it with the defaults, for any PCC.
	AdmitAny
)

// ErrNoConfig is the end of an instance that may neither wait nor admit any PCC.
var ErrNoConfig = errors.New("no configuration is stored or given")

// Options describes an instance.
type Options struct {
	Name   string
	Listen string
	// BGPListen is the address for BGP-LS, or empty for none.
	BGPListen string
	Store     *etcdstore.Store
	// Config, if not nil, replaces the stored configuration.
	Config       *settings.Config
	Unconfigured Unconfigured
	// TLS is called for each PCEPS handshake. It may be nil.
	TLS    func() (*tls.Config, error)
	Limits Limits
	// DrainDelay is how long a stopping instance serves on while it is not
	// ready, and DrainPeriod how long it then takes to close its sessions.
	DrainDelay, DrainPeriod time.Duration
	Log                     *slog.Logger
	Metrics                 prometheus.Registerer
}

// Server is a PCE instance.
type Server struct {
	opts    Options
	self    store.Instance
	metrics *metrics
	slots   *etcdstore.Slots
	feeds   *feed.Service
	sites   *sites.Sites
	paths   pathControl

	// config is nil until configured is closed.
	config        atomic.Pointer[peer.Config]
	configured    chan struct{}
	reconfiguring sync.Mutex
	// legacyInstances is as in network.Network.
	legacyInstances atomic.Bool
	listener        listener
	conns           session.Connections[uint64, *connection] // by claim
	refusals        refusals

	registered, draining atomic.Bool
	// registrations counts registrations. After each, every session checks that it still owns its PCC.
	registrations atomic.Uint64
	remembered    atomic.Int64
	sessionIDs    atomic.Uint32
}

// New returns an instance that is not running yet.
func New(opts Options) *Server {
	s := &Server{
		opts:       opts,
		self:       store.Instance{Incarnation: nonZero(), Name: opts.Name, Started: time.Now().UnixMilli(), Features: store.FeatureTED},
		slots:      etcdstore.NewSlots(),
		paths:      newPathControl(opts.Store.Keys),
		configured: make(chan struct{}),
		conns:      session.Connections[uint64, *connection]{Max: opts.Limits.Sessions, MaxHalfOpen: opts.Limits.HalfOpen},
		refusals:   refusals{changed: make(chan struct{}, 1), logRate: rate.NewLimiter(20, 200)},
	}
	s.metrics, s.feeds, s.sites = newMetrics(s), newFeeds(s), s.newSites()
	return s
}

func nonZero() uint64 { return rand.Uint64() | 1 }

// Run serves until ctx ends, and then hands its sessions over.
func (s *Server) Run(ctx context.Context) error {
	// The work outlasts ctx, to drain.
	work, stop := context.WithCancelCause(context.WithoutCancel(ctx))
	var tasks sync.WaitGroup
	defer tasks.Wait()
	defer stop(nil)
	tasks.Go(func() { s.stayRegistered(work, stop) })
	tasks.Go(func() { s.followWindows(work) })
	tasks.Go(func() { s.feeds.Build(work) })
	tasks.Go(func() { s.book(work) })

	if !s.awaitTED(ctx, work) {
		return context.Cause(work)
	}
	defer s.feeds.Stop()
	if err := s.feeds.Start(work); err != nil {
		return err
	}
	if err := s.listen(work); err != nil {
		return err
	}
	tasks.Go(func() { s.sites.Run(ctx) })
	accepting := make(chan struct{})
	go func() {
		defer close(accepting)
		s.accept(work, &tasks)
	}()

	<-ctx.Done()
	s.draining.Store(true)
	s.opts.Log.Info("stopping", "delay", s.opts.DrainDelay)
	time.Sleep(s.opts.DrainDelay)
	s.listener.close()
	s.feeds.Stop()
	<-accepting
	s.drain()
	return nil
}

// drain closes the sessions one after another, so that the routers do not all reconnect at once.
func (s *Server) drain() {
	const maxPace, grace = 20 * time.Millisecond, 4 * time.Second
	conns, began := s.conns.All(), time.Now()
	pace := min(maxPace, s.opts.DrainPeriod/time.Duration(len(conns)+1))
	for i, c := range conns {
		time.Sleep(time.Until(began.Add(time.Duration(i) * pace)))
		c.leave(errors.New("the instance is stopping"))
	}
	timeout := time.After(grace)
	for _, c := range conns {
		select {
		case <-c.closed:
		case <-timeout:
			return
		}
	}
}
