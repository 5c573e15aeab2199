package feed

import (
	"net"
	"net/netip"

	"github.com/pce-operator/pce-operator/internal/protocol/bgpls"
)

// AcceptRelayed takes over a connection that a relay passes on for the speaker at an address.
func (s *Service) AcceptRelayed(conn net.Conn, address netip.Addr) {
	sp, refusal := s.admit(address)
	if refusal == nil && sp.MD5Key != nil {
		<-sp.connections
		refusal = bgpls.Cease(bgpls.Rejected, "TopologyFeed %s has a TCP-MD5 key, which cannot cross a relay", sp.Name)
	}
	if refusal != nil {
		s.opts.Refused(address, refusal)
		bgpls.Refuse(conn, refusal)
		return
	}
	// Under the lock, Stop has either not begun to wait for the tasks, or has ended the speaker.
	s.speakers.mu.Lock()
	defer s.speakers.mu.Unlock()
	if sp.ctx.Err() != nil {
		_ = conn.Close()
		return
	}
	s.speakers.tasks.Go(func() {
		defer func() { <-sp.connections }()
		s.serve(sp, conn)
	})
}
