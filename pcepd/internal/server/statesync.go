package server

import (
	"context"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/statesync"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/pcepd/internal/control"
	"github.com/pce-operator/pce-operator/pcepd/internal/sites"
)

func (s *Server) newSites() *sites.Sites {
	o := s.opts
	return sites.New(sites.Options{
		Store: o.Store, Self: s.self, TLS: o.TLS, MaxRouters: o.Limits.Peers, SendQueue: o.Limits.SendQueue, Log: o.Log, Metrics: o.Metrics,
		NewPlacer: s.newPlacer,
	})
}

// newPlacer gives another PCE one router's share of the CPU (invariant 11).
func (s *Server) newPlacer(pce string) sites.Placer {
	lsps := &control.Subdelegations{Shared: s.paths.shared, PCE: pce}
	return func(ctx context.Context) (placed map[statesync.LSPRef]statesync.Update) {
		// An error is ctx's, and then nothing is placed.
		_ = s.paths.workers.Run(ctx, "pce "+pce, func(ctx context.Context) { placed = lsps.Place(ctx, s.Network(), time.Now()) })
		return placed
	}
}

// configureSites also has path control follow what other PCEs report, once any is declared.
func (s *Server) configureSites(cfg *settings.Config) {
	if s.sites.Configure(cfg); len(cfg.PCEs) > 0 {
		s.paths.shared.FollowPCEs()
		s.paths.watch.NeedPCEs()
		s.paths.watch.NeedLSPs()
	}
}

// serveStateSync runs the connection to its end, if it has turned out to be another PCE's.
func (c *connection) serveStateSync(ctx context.Context) {
	opened, shown := c.machine.StateSync()
	if opened == nil {
		return
	}
	s := c.server
	s.conns.Opened(c.claim)
	c.up.Store(true)
	defer context.AfterFunc(ctx, func() { c.leave(context.Cause(ctx)) })()
	if err := s.sites.Serve(c.leaving, c.link, opened, shown); err != nil { //nolint:contextcheck // it ends with ctx too
		s.refuse(c.machine.ID(), c.address, err)
	}
}
