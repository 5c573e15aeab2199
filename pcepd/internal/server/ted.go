package server

import (
	"context"
	"net/netip"

	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/internal/feed"
)

func newFeeds(s *Server) *feed.Service {
	return feed.New(feed.Options{
		Listen: s.opts.BGPListen, Store: s.opts.Store, Self: s.self, Log: s.opts.Log, Metrics: s.opts.Metrics,
		SetTED: s.setTED, Refused: func(address netip.Addr, cause error) { s.refuse("", address, cause) },
	})
}

// TED returns the instance's latest TED, or nil if it has none.
func (s *Server) TED() *ted.Graph { return s.feeds.TED() }

// awaitTED returns once the stored configuration and TED are in force, so that
// no router is answered as if there were no topology. It is false if ctx or work ends first.
func (s *Server) awaitTED(ctx, work context.Context) bool {
	for _, done := range []<-chan struct{}{s.configured, s.feeds.Loaded()} {
		select {
		case <-done:
		case <-work.Done():
			return false
		case <-ctx.Done():
			return false
		}
	}
	return true
}
