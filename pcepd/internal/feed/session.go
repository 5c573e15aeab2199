package feed

import (
	"context"
	"net"
	"net/netip"
	"strings"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/pce-operator/pce-operator/internal/protocol/bgpls"
	"github.com/pce-operator/pce-operator/pcepd/internal/feed/database"
	"github.com/pce-operator/pce-operator/pcepd/internal/feed/rib"
)

const (
	// maxRate is the NLRIs a second that are read from one feed. TCP holds back the rest.
	maxRate = 200_000
	// maxCause bounds the bytes of an error in a feed's status.
	maxCause = 400
)

// dummyID is our BGP Identifier where the connection gives none (RFC 7600).
var dummyID = netip.AddrFrom4([4]byte{192, 0, 0, 8})

// serve runs one connection to its end, and reports whether a session was established.
func (s *Service) serve(sp *speaker, tcp net.Conn) bool {
	config := bgpls.Config{LocalASN: sp.LocalASN, PeerASN: sp.ASN, ID: dummyID}
	if local := addressOf(tcp.LocalAddr()); local.Is4() && local.IsGlobalUnicast() && local != sp.Address {
		config.ID = local
	}
	conn, err := bgpls.Establish(sp.ctx, tcp, config)
	if err != nil {
		s.failed(sp, err)
		return false
	}
	defer conn.Wait()
	s.opts.Log.Info("feed is up", "feed", sp.Name, "routerID", conn.PeerID.String())
	s.metrics.sessions.WithLabelValues(sp.Name).Inc()

	// The database may be busy for seconds, so the session is read meanwhile.
	routes := rib.New(rib.DefaultLimits, conn.SendsEndOfRIB)
	var attached *database.Session
	var attaching sync.WaitGroup
	attaching.Go(func() {
		s.with(func(db *database.Database) {
			attached = db.Attach(time.Now(), sp.Name, conn.PeerID.String(), routes, conn.Stop)
		})
		s.announced.send()
	})
	err = s.receive(sp, conn, routes)
	conn.Stop(err)
	attaching.Wait()

	s.opts.Log.Warn("feed is lost", "feed", sp.Name, "cause", err)
	s.metrics.sessions.WithLabelValues(sp.Name).Dec()
	s.with(func(db *database.Database) { db.Detach(attached, causeOf(err)) })
	s.announced.send()
	return true
}

func (s *Service) receive(sp *speaker, conn *bgpls.Conn, routes *rib.RIB) error {
	pace := rate.NewLimiter(maxRate, maxRate)
	updates, malformed := s.metrics.updates.WithLabelValues(sp.Name), s.metrics.malformed.WithLabelValues(sp.Name)
	for {
		u, err := conn.Next()
		if err != nil {
			return err
		}
		updates.Inc()
		malformed.Add(float64(u.Malformed))
		if err := routes.Apply(time.Now(), u); err != nil {
			return err
		}
		s.announced.send()
		if pace.WaitN(sp.ctx, max(1, len(u.Announced)+len(u.Withdrawn)+u.Malformed)) != nil {
			return context.Cause(sp.ctx)
		}
	}
}

func causeOf(err error) string {
	text := err.Error()
	return strings.ToValidUTF8(text[:min(len(text), maxCause)], "")
}

func (s *Service) failed(sp *speaker, err error) {
	if sp.ctx.Err() == nil {
		s.metrics.failures.WithLabelValues(sp.Name).Inc()
		if s.metrics.logRate.Allow() {
			s.opts.Log.Warn("feed cannot be established", "feed", sp.Name, "cause", err)
		}
		s.with(func(db *database.Database) { db.Failed(sp.Name, causeOf(err)) })
	}
}
