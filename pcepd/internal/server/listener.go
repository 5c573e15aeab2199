package server

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"syscall"

	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/settings"
)

// listener is the PCEP socket and its TCP-MD5 keys.
type listener struct {
	mu          sync.Mutex
	tcp         *net.TCPListener
	wanted, set session.MD5Keys
}

// Addr returns the address that PCEP listens on, or "" until it does.
func (s *Server) Addr() string {
	l := &s.listener
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.tcp == nil {
		return ""
	}
	return l.tcp.Addr().String()
}

// listen sets the keys before the socket accepts anything.
func (s *Server) listen(ctx context.Context) error {
	l := &s.listener
	l.mu.Lock()
	defer l.mu.Unlock()
	lc := net.ListenConfig{Control: func(_, _ string, socket syscall.RawConn) error { return l.applyKeys(socket) }}
	lc.SetMultipathTCP(false) // MPTCP has no TCP-MD5
	ln, err := lc.Listen(ctx, "tcp", s.opts.Listen)
	if err != nil {
		return fmt.Errorf("PCEP: %w", err)
	}
	l.tcp, _ = ln.(*net.TCPListener)
	s.opts.Log.Info("listening for PCEP", "address", ln.Addr().String())
	return nil
}

func (l *listener) close() { _ = l.tcp.Close() }

func (l *listener) setMD5Keys(cfg *settings.Config) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.wanted = session.MD5Keys{}
	for _, peer := range cfg.PeersAndPCEs() {
		for _, prefix := range peer.Addresses {
			if prefix = prefix.Masked(); len(peer.MD5Key) > 0 && l.wanted[prefix] == nil {
				l.wanted[prefix] = peer.MD5Key
			}
		}
	}
	if l.tcp == nil {
		return nil
	}
	socket, err := l.tcp.SyscallConn()
	if err != nil {
		return err
	}
	return l.applyKeys(socket)
}

func (l *listener) applyKeys(socket syscall.RawConn) error {
	var errs []error
	set := session.MD5Keys{}
	for prefix := range l.set {
		if l.wanted[prefix] == nil {
			errs = append(errs, session.SetMD5Key(socket, prefix, nil))
		}
	}
	for prefix, key := range l.wanted {
		if !bytes.Equal(key, l.set[prefix]) {
			if err := session.SetMD5Key(socket, prefix, key); err != nil {
				errs = append(errs, fmt.Errorf("TCP-MD5 for %v: %w", prefix, err))
				continue
			}
		}
		set[prefix] = key
	}
	l.set = set
	return errors.Join(errs...)
}

func (l *listener) md5Key(address netip.Addr) []byte {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.set.Of(address)
}

func (s *Server) accept(ctx context.Context, tasks *sync.WaitGroup) {
	session.AcceptAll(s.listener.tcp, s.opts.Log, func(socket net.Conn) {
		c := s.newConnection(socket)
		if !s.conns.Add(c.claim, c, c.leave) {
			_ = socket.Close()
			s.refuse("", c.address, fmt.Errorf("the instance has its limit of %d sessions", s.conns.Max))
			return
		}
		tasks.Go(func() { c.serve(ctx) })
	})
}
