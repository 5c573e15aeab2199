package server

import (
	"cmp"
	"context"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/pce-operator/pce-operator/internal/storage/etcdstore"
	"github.com/pce-operator/pce-operator/internal/storage/store"
)

const (
	// The last refusal of each of maxRefusals routers is kept. They are published at most once in publishInterval.
	maxRefusals     = 32
	publishInterval = time.Second
	maxReason       = 400
)

// refusals is who was turned away lately. It is published with the instance's
// own record, so a refused router causes no write to any PCC's state.
type refusals struct {
	changed chan struct{}

	mu      sync.Mutex
	latest  []store.Refusal
	logRate *rate.Limiter
}

func (s *Server) refuse(id string, address netip.Addr, cause error) {
	reason := cause.Error()
	refusal := store.Refusal{
		ID: cmp.Or(id, address.String()), Address: address.String(), Time: time.Now().UnixMilli(),
		Reason: strings.ToValidUTF8(reason[:min(len(reason), maxReason)], ""),
	}
	s.metrics.refusals.Inc()
	r := &s.refusals
	if r.logRate.Allow() {
		s.opts.Log.Warn("refused", "peer", refusal.ID, "address", refusal.Address, "cause", refusal.Reason)
	}

	r.mu.Lock()
	r.latest = slices.DeleteFunc(r.latest, func(old store.Refusal) bool { return old.ID == refusal.ID })
	r.latest = append(r.latest[max(0, len(r.latest)+1-maxRefusals):], refusal)
	r.mu.Unlock()
	select {
	case r.changed <- struct{}{}:
	default:
	}
}

// record returns what the instance publishes about itself.
func (s *Server) record() store.Instance {
	s.refusals.mu.Lock()
	defer s.refusals.mu.Unlock()
	record := s.self
	record.Refusals = slices.Clone(s.refusals.latest)
	return record
}

func (s *Server) publishRefusals(ctx context.Context, registration *etcdstore.Registration) {
	pace := rate.NewLimiter(rate.Every(publishInterval), 1)
	for pace.Wait(ctx) == nil {
		select {
		case <-s.refusals.changed:
			// If this fails, the next refusal or registration publishes them all.
			_ = registration.Publish(ctx, s.record())
		case <-ctx.Done():
		}
	}
}
