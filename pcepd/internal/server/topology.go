package server

import (
	"time"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/internal/peer"
)

// setTED gives path control a new TED, or nil for none.
func (s *Server) setTED(*ted.Graph) { s.reconfigure(nil) }

// reconfigure puts the latest TED in force, with a new configuration or, for nil, the last.
func (s *Server) reconfigure(stored *settings.Config) {
	s.reconfiguring.Lock()
	defer s.reconfiguring.Unlock()
	last := s.config.Load()
	if stored == nil {
		stored = last.Config
	}
	cfg := *stored
	if cfg.Topology = nil; s.TED() != nil {
		cfg.Topology = s.TED().Topology()
	}
	indexed, err := peer.NewConfig(&cfg, s.opts.Store.Keys, last, time.Now())
	if err != nil {
		s.opts.Log.Error("keeping the last good topology", "cause", err)
	}
	if s.config.Swap(indexed) == nil {
		close(s.configured)
	}
	s.conns.wakeAll()
}
