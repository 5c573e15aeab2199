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
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/settings"
)

// listener is the PCEP socket and its TCP-MD5 keys.
type listener struct {
	mu          sync.Mutex
	tcp         *net.TCPListener
	wanted, set map[netip.Prefix][]byte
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
	l.wanted = map[netip.Prefix][]byte{}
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
	set := map[netip.Prefix][]byte{}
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

// md5Key returns the key that the kernel demands of an address: that of the longest prefix.
func (l *listener) md5Key(address netip.Addr) []byte {
	l.mu.Lock()
	defer l.mu.Unlock()
	for bits := address.BitLen(); bits >= 0 && len(l.set) > 0; bits-- {
		if key := l.set[netip.PrefixFrom(address, bits).Masked()]; key != nil {
			return key
		}
	}
	return nil
}

func (s *Server) accept(ctx context.Context, tasks *sync.WaitGroup) {
	for {
		socket, err := s.listener.tcp.AcceptTCP()
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil {
			// Most likely out of file descriptors, until a session ends.
			s.opts.Log.Error("cannot accept a connection", "cause", err)
			time.Sleep(time.Second)
			continue
		}
		c := s.newConnection(socket)
		if err := s.conns.add(c); err != nil {
			_ = socket.Close()
			s.refuse("", c.address, err)
			continue
		}
		tasks.Go(func() { c.serve(ctx) })
	}
}
