package feed

import (
	"net"
	"net/netip"

	"github.com/pce-operator/pce-operator/internal/protocol/bgpls"
	"github.com/pce-operator/pce-operator/internal/protocol/session"
)

const (
	// maxConnections bounds one speaker's connections, of which one can be established.
	maxConnections = 4
	// maxRefusing bounds the connections that are being told why they are refused. More are just closed.
	maxRefusing = 64
)

func (s *Service) accept() {
	refusing := make(chan struct{}, maxRefusing)
	session.AcceptAll(s.speakers.listener, s.opts.Log, func(tcp net.Conn) {
		sp, refusal := s.admit(addressOf(tcp.RemoteAddr()))
		if refusal == nil {
			s.serveAdmitted(sp, tcp)
			return
		}
		s.opts.Refused(addressOf(tcp.RemoteAddr()), refusal)
		select {
		case refusing <- struct{}{}:
			s.speakers.tasks.Go(func() {
				bgpls.Refuse(tcp, refusal)
				<-refusing
			})
		default:
			_ = tcp.Close()
		}
	})
}

// admit returns the speaker that may connect from an address, and counts the connection.
func (s *Service) admit(address netip.Addr) (*speaker, *bgpls.Error) {
	s.speakers.mu.Lock()
	defer s.speakers.mu.Unlock()
	refusal := bgpls.Cease(bgpls.Rejected, "no TopologyFeed declares this BGP speaker")
	for _, sp := range s.speakers.byName {
		switch {
		case sp.Address != address:
		case sp.Connect:
			refusal = bgpls.Cease(bgpls.Rejected, "TopologyFeed %s has connect, so the PCE dials this BGP speaker", sp.Name)
		case sp.Suspended != "":
			refusal = bgpls.Cease(bgpls.Rejected, "TopologyFeed %s: %s", sp.Name, sp.Suspended)
		default:
			select {
			case sp.connections <- struct{}{}:
				return sp, nil
			default:
				return nil, bgpls.Cease(bgpls.Rejected, "TopologyFeed %s already has %d connections", sp.Name, maxConnections)
			}
		}
	}
	return nil, refusal
}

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
	s.serveAdmitted(sp, conn)
}

// serveAdmitted serves, in the background, a connection that admit has counted.
func (s *Service) serveAdmitted(sp *speaker, tcp net.Conn) {
	s.speakers.tasks.Go(func() {
		defer func() { <-sp.connections }()
		s.serve(sp, tcp)
	})
}
