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
	next := s.config.Load()
	if stored != nil {
		next = peer.NewConfig(stored, s.opts.Store.Keys, next)
	} else if next == nil {
		return
	}
	next = next.With(s.TED(), s.legacyInstances.Load()).At(time.Now())
	if t := next.Network.TED; t != nil && t.Limited {
		s.paths.watch.NeedLSPs()
	}
	if s.config.Swap(next) == nil {
		close(s.configured)
	}
	s.wakeConnections()
}
