package feed

import (
	"context"
	"math/rand/v2"
	"net"
	"net/netip"
	"strings"
	"sync"
	"syscall"
	"time"

	"golang.org/x/time/rate"

	"github.com/pce-operator/pce-operator/internal/protocol/bgpls"
	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/pcepd/internal/feed/database"
	"github.com/pce-operator/pce-operator/pcepd/internal/feed/rib"
)

const (
	// maxRate is the NLRIs a second that are read from one feed. TCP holds back the rest.
	maxRate = 200_000

	dialTimeout = 5 * time.Second
	// The pause between attempts to dial doubles from minDialPause to maxDialPause.
	minDialPause, maxDialPause = 500 * time.Millisecond, 8 * time.Second
	maxCause                   = 400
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

// dial keeps a session with a speaker while no other instance has one. The lock
// is given up after each attempt, since another instance may be able to reach it.
func (s *Service) dial(sp *speaker) {
	for pause := time.Duration(0); sleep(sp.ctx, pause/2+rand.N(pause/2+1)); {
		registration, taken := s.registration.Load(), false
		s.with(func(db *database.Database) { taken = db.HasSession(sp.Name) })
		if registration == nil || taken {
			pause = minDialPause
			continue
		}
		pause = min(max(2*pause, minDialPause), maxDialPause)
		if locked, _ := registration.LockDialer(sp.ctx, sp.Name); !locked {
			continue
		}
		began := time.Now()
		if tcp, err := sp.connect(); err != nil {
			s.failed(sp, err)
		} else if s.serve(sp, tcp) && time.Since(began) > maxDialPause {
			pause = minDialPause
		}
		ctx, cancel := context.WithTimeout(context.WithoutCancel(sp.ctx), time.Second)
		registration.UnlockDialer(ctx, sp.Name)
		cancel()
	}
}

func (sp *speaker) connect() (net.Conn, error) {
	dialer := net.Dialer{Timeout: dialTimeout}
	if sp.MD5Key != nil {
		dialer.Control = func(_, _ string, socket syscall.RawConn) error {
			return session.SetMD5Key(socket, hostPrefix(sp.Address), sp.MD5Key)
		}
	}
	return dialer.DialContext(sp.ctx, "tcp", netip.AddrPortFrom(sp.Address, sp.Port).String())
}
