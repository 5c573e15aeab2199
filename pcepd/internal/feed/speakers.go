package feed

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"reflect"
	"slices"
	"sync"
	"syscall"

	"github.com/pce-operator/pce-operator/internal/protocol/bgpls"
	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/settings"
)

// speakers is the declared feeds, and the socket on which they connect.
type speakers struct {
	mu     sync.Mutex
	byName map[string]*speaker
	// ctx is nil until Start, and stop is not nil from then on.
	ctx      context.Context
	stop     context.CancelCauseFunc
	tasks    sync.WaitGroup
	listener *net.TCPListener
}

// speaker is one version of a feed's settings. Its sessions end with it.
type speaker struct {
	settings.Feed
	ctx         context.Context
	stop        context.CancelCauseFunc
	connections chan struct{}
}

// Start listens and dials. It needs a configuration.
func (s *Service) Start(ctx context.Context) error {
	all := &s.speakers
	all.mu.Lock()
	defer all.mu.Unlock()
	feeds := s.config.Load().Feeds
	if s.opts.Listen != "" {
		// The keys are set before the socket accepts anything.
		lc := net.ListenConfig{Control: func(_, _ string, socket syscall.RawConn) error { return setKeys(socket, nil, feeds) }}
		lc.SetMultipathTCP(false) // MPTCP has no TCP-MD5
		listener, err := lc.Listen(ctx, "tcp", s.opts.Listen)
		if err != nil {
			return fmt.Errorf("BGP-LS: %w", err)
		}
		all.listener, _ = listener.(*net.TCPListener)
		s.opts.Log.Info("listening for BGP-LS", "address", listener.Addr().String())
		all.tasks.Go(s.accept)
	}
	all.ctx, all.stop = context.WithCancelCause(context.WithoutCancel(ctx))
	s.replaceSpeakers(feeds)
	return nil
}

// Stop closes every session, so that the speakers go to another instance.
func (s *Service) Stop() {
	all := &s.speakers
	all.mu.Lock()
	if all.stop != nil {
		all.stop(bgpls.Cease(bgpls.Shutdown, "instance %s stopped", s.opts.Self.Name))
	}
	if all.listener != nil {
		_ = all.listener.Close()
	}
	all.mu.Unlock()
	all.tasks.Wait()
}

// Addr returns the address that BGP listens on, or "" if it does not.
func (s *Service) Addr() string {
	s.speakers.mu.Lock()
	defer s.speakers.mu.Unlock()
	if s.speakers.listener == nil {
		return ""
	}
	return s.speakers.listener.Addr().String()
}

func (s *Service) configureSpeakers(feeds []settings.Feed) {
	all := &s.speakers
	all.mu.Lock()
	defer all.mu.Unlock()
	if all.ctx == nil || all.ctx.Err() != nil {
		return
	}
	if all.listener != nil {
		var before []settings.Feed
		for _, sp := range all.byName {
			before = append(before, sp.Feed)
		}
		socket, err := all.listener.SyscallConn()
		if err == nil {
			err = setKeys(socket, before, feeds)
		}
		if err != nil {
			s.opts.Log.Error("cannot set a TCP-MD5 key, so feeds with one are refused", "cause", err)
			feeds = slices.DeleteFunc(slices.Clone(feeds), signed)
		}
	}
	s.replaceSpeakers(feeds)
}

func (s *Service) replaceSpeakers(feeds []settings.Feed) {
	all, old := &s.speakers, s.speakers.byName
	all.byName = map[string]*speaker{}
	for _, feed := range feeds {
		feed.StaleTimeout = 0 // a change of it needs no new session
		if sp := old[feed.Name]; sp != nil && reflect.DeepEqual(sp.Feed, feed) {
			all.byName[feed.Name] = sp
			delete(old, feed.Name)
			continue
		}
		sp := &speaker{Feed: feed, connections: make(chan struct{}, maxConnections)}
		sp.ctx, sp.stop = context.WithCancelCause(all.ctx)
		all.byName[feed.Name] = sp
		if feed.Connect && feed.Suspended == "" {
			all.tasks.Go(func() { s.dial(sp) })
		} else if !feed.Connect && all.listener == nil {
			s.opts.Log.Warn("this instance has no --bgp-listen, so the feed cannot connect to it", "feed", feed.Name)
		}
	}
	for name, sp := range old {
		sp.stop(bgpls.Cease(bgpls.ConfigChanged, "TopologyFeed %s was changed or deleted", name))
		if all.byName[name] == nil {
			s.metrics.forget(name)
		}
	}
}

// signed reports whether a feed connects to the listening socket with TCP-MD5.
func signed(f settings.Feed) bool { return !f.Connect && f.MD5Key != nil }

// setKeys gives a listening socket the TCP-MD5 keys of the feeds that connect to it.
func setKeys(socket syscall.RawConn, before, now []settings.Feed) (err error) {
	for _, old := range before {
		if signed(old) && !slices.ContainsFunc(now, func(f settings.Feed) bool { return signed(f) && f.Address == old.Address }) {
			err = errors.Join(err, session.SetMD5Key(socket, hostPrefix(old.Address), nil))
		}
	}
	for _, feed := range now {
		if signed(feed) {
			err = errors.Join(err, session.SetMD5Key(socket, hostPrefix(feed.Address), feed.MD5Key))
		}
	}
	return err
}

func hostPrefix(address netip.Addr) netip.Prefix { return netip.PrefixFrom(address, address.BitLen()) }

func addressOf(a net.Addr) netip.Addr {
	tcp, _ := a.(*net.TCPAddr)
	return tcp.AddrPort().Addr().Unmap().WithZone("")
}
