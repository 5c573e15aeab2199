package server

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/etcdstore"
	"github.com/pce-operator/pce-operator/internal/storage/store"
)

// rejoinPause is the time between attempts to register.
const rejoinPause = 250 * time.Millisecond

// stayRegistered registers the instance in etcd, and again whenever a registration ends, until ctx ends.
func (s *Server) stayRegistered(ctx context.Context, fail context.CancelCauseFunc) {
	m := member{Server: s, fail: fail, identity: fmt.Sprintf("pce-%012x", s.self.Incarnation>>16), unstored: s.opts.Config != nil}
	var last string
	for {
		err := m.serveRegistration(ctx)
		if ctx.Err() != nil {
			return
		}
		if err.Error() != last {
			last = err.Error()
			s.opts.Log.Warn("without etcd; sessions go on, new ones are turned away", "cause", err)
		}
		select {
		case <-time.After(rejoinPause):
		case <-ctx.Done():
		}
	}
}

// member is the state that an instance carries from registration to registration.
type member struct {
	*Server
	fail     context.CancelCauseFunc
	identity string
	// unstored means that the given configuration has not replaced the stored one yet.
	unstored bool
}

func (m *member) serveRegistration(ctx context.Context) error {
	etcd := m.opts.Store
	identity, err := etcd.Identity(ctx, m.identity)
	if err != nil {
		return err
	}
	m.identity = identity
	registration, err := etcd.Register(ctx, m.record())
	if err != nil {
		return err
	}
	if err := m.storeGivenConfig(ctx); err != nil {
		registration.Resign(ctx)
		return err
	}
	m.opts.Log.Info("registered in etcd", "prefix", string(etcd.Keys))
	m.registrations.Add(1)
	m.wakeConnections()
	m.registered.Store(true)

	leaseCtx, end := context.WithCancel(ctx)
	var tasks sync.WaitGroup
	// The configuration comes after the plans and the list of instances, so that both are known before the first router is served.
	followConfig := sync.OnceFunc(func() {
		tasks.Go(func() {
			registration.FollowConfig(leaseCtx, func(c *settings.Config, err error) { m.stored(leaseCtx, c, err) })
		})
	})
	followPlans := sync.OnceFunc(func() {
		tasks.Go(func() {
			registration.FollowControl(leaseCtx, m.paths.watch, func(values map[string][]byte, reset bool) {
				if m.paths.shared.Apply(values, reset) {
					m.wakeConnections()
				}
				followConfig()
			})
		})
	})
	tasks.Go(func() {
		registration.FollowInstances(leaseCtx, func(instances []store.Instance) {
			if present := slices.ContainsFunc(instances, store.Instance.IsLegacy); m.legacyInstances.Swap(present) != present {
				m.reconfigure(nil)
			}
			followPlans()
		})
	})
	tasks.Go(func() { m.feeds.Follow(leaseCtx, registration) })
	tasks.Go(func() { registration.AnswerRequests(leaseCtx, m.answer) })
	tasks.Go(func() { m.surveyMaintenances(leaseCtx, registration) })
	tasks.Go(func() { registration.ShareSlots(leaseCtx, m.slots) })
	tasks.Go(func() { m.publishRefusals(leaseCtx, registration) })
	tasks.Go(func() {
		select {
		case <-m.configured:
			registration.Reap(leaseCtx, reaper{m.Server})
		case <-leaseCtx.Done():
		}
	})
	err = registration.Hold(leaseCtx)
	m.registered.Store(false)
	end()
	tasks.Wait()
	if ctx.Err() != nil {
		registration.Resign(ctx)
	}
	return err
}

// storeGivenConfig comes after registering, since what is stored depends on the releases that run.
func (m *member) storeGivenConfig(ctx context.Context) error {
	if !m.unstored {
		return nil
	}
	err := m.opts.Store.PutConfig(ctx, m.opts.Config)
	if errors.Is(err, etcdstore.ErrConfigTooLarge) || errors.Is(err, store.ErrNewerFormat) {
		m.fail(err) // no retry would help
	}
	m.unstored = err != nil
	return err
}

// stored takes the stored configuration. If it is gone or unreadable, the last one stays in force.
func (m *member) stored(ctx context.Context, cfg *settings.Config, err error) {
	switch {
	case err != nil:
		m.opts.Log.Error("keeping the last configuration", "cause", err)
	case cfg != nil:
		m.configure(cfg)
	case m.opts.Config != nil:
		if err := m.opts.Store.RestoreConfig(ctx, m.opts.Config); err != nil {
			m.opts.Log.Warn("cannot store the configuration again", "cause", err)
		}
	case m.config.Load() != nil, m.opts.Unconfigured == Wait:
	case m.opts.Unconfigured == AdmitAny:
		m.opts.Log.Warn("no configuration: using the defaults and admitting any PCC")
		cfg = settings.Default()
		cfg.AdmitAny = true
		m.configure(cfg)
	default:
		m.fail(ErrNoConfig)
	}
}

func (m *member) configure(cfg *settings.Config) {
	if cfg.SpeakerEntityID == "" {
		cfg.SpeakerEntityID = m.identity
	}
	// The keys come first, so that no router is admitted without its own.
	if err := m.listener.setMD5Keys(cfg); err != nil {
		m.opts.Log.Error("cannot set a TCP-MD5 key", "cause", err)
	}
	m.slots.SetLimit(cfg.Policy.MaxConcurrentSyncs)
	m.configureSites(cfg)
	m.reconfigure(cfg)
	m.feeds.Configure(cfg)
	m.opts.Log.Info("configured", "speakerEntityID", cfg.SpeakerEntityID, "peers", len(cfg.Peers), "admitAny", cfg.AdmitAny)
	if cfg.TLS == settings.TLSOptional {
		m.opts.Log.Warn("TLS is optional: routers may connect in the clear")
	}
}

var errNoSession = errors.New("the session is down")

// answer does what another instance, or the operator, asks about one of our sessions.
func (s *Server) answer(ctx context.Context, req store.Request) error {
	c := s.conns.Get(req.Claim)
	switch {
	case c == nil:
		return errNoSession
	case req.Action == store.Probe:
		return c.probe(ctx)
	case req.Action == store.Resync:
		return c.call(ctx, func(now time.Time) error { return c.machine.Resync(now, req.PLSPID) })
	case req.Action == store.Reset:
		c.leave(errors.New("reset on request"))
		return nil
	default:
		return fmt.Errorf("instance %s does not know request %d", s.opts.Name, req.Action)
	}
}

type reaper struct{ *Server }

func (r reaper) StateTimeout(head *store.Head) time.Duration {
	cfg := r.config.Load()
	declared, _ := cfg.Match(head.ID, head.Addr())
	return cfg.PolicyOf(declared).StateTimeout
}

func (r reaper) Serves(claim uint64) bool { return r.conns.Get(claim) != nil }
func (r reaper) Counted(peers int)        { r.remembered.Store(int64(peers)) }
func (r reaper) Expired(id string)        { r.opts.Log.Info("state timeout: forgotten", "peer", id) }
