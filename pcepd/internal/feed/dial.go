package feed

import (
	"context"
	"math/rand/v2"
	"net"
	"net/netip"
	"syscall"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/pcepd/internal/feed/database"
)

const (
	dialTimeout = 5 * time.Second
	// The pause between attempts to dial doubles from minDialPause to maxDialPause.
	minDialPause, maxDialPause = 500 * time.Millisecond, 8 * time.Second
)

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
