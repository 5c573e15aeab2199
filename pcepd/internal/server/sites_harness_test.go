package server

import (
	"errors"
	"io"
	"net"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

// twoSites is two clusters with an etcd each. East dials west, through service.
type twoSites struct {
	east, west *cluster
	service    *service
}

func newTwoSites(t *testing.T, change func(*settings.Config)) twoSites {
	east, west := newCluster(t, nil), addCluster(t, nil)
	s := twoSites{east, west, newService(east)}
	for c, ids := range map[*cluster][2]string{east: {"east", "west"}, west: {"west", "east"}} {
		c.cfg.SpeakerEntityID = ids[0]
		c.cfg.PCEs = []settings.PCE{{Peer: settings.Peer{Name: ids[1], SpeakerEntityID: ids[1]}, Address: s.service.Addr().String()}}
		c.configure(change)
	}
	return s
}

// pceIs waits for the state of the session with the one other PCE.
func (c *cluster) pceIs(want func(admin.PCE) bool) (pce admin.PCE) {
	c.t.Helper()
	c.eventually(func() error {
		pces, err := c.api.PCEs(c.t.Context())
		if err != nil || len(pces) != 1 {
			return errors.Join(err, expect(false, "the PCEs are %+v", pces))
		}
		pce = pces[0]
		return expect(want(pce), "the PCE is %+v, after %+v, with %+v", pce, pce.LastSync, pce.LastError)
	})
	return pce
}

func pceSynced(p admin.PCE) bool { return p.Session == admin.Up && p.Sync == admin.Synced }

// service forwards connections to one instance, as a Kubernetes Service would.
type service struct {
	net.Listener
	backend atomic.Pointer[instance]
	// stalled, while it is locked, keeps the backend from getting any bytes.
	stalled sync.RWMutex

	mu    sync.Mutex
	conns []net.Conn
}

func newService(c *cluster) *service {
	listener, err := new(net.ListenConfig).Listen(c.t.Context(), "tcp", "127.0.0.1:0")
	c.must(err)
	s := &service{Listener: listener}
	c.t.Cleanup(func() { _ = listener.Close(); s.sendTo(nil) })
	go func() {
		for in, err := listener.Accept(); err == nil; in, err = listener.Accept() {
			s.forward(c, in)
		}
	}()
	return s
}

func (s *service) forward(c *cluster, in net.Conn) {
	s.mu.Lock()
	defer s.mu.Unlock()
	var out net.Conn
	if to := s.backend.Load(); to != nil {
		out, _ = new(net.Dialer).DialContext(c.t.Context(), "tcp", to.Addr())
	}
	if out == nil {
		_ = in.Close()
		return
	}
	s.conns = append(s.conns, in, out)
	go func() { _, _ = io.Copy(in, out); _ = in.Close() }()
	go func() { _, _ = io.Copy(stallable{out, &s.stalled}, in); _ = out.Close() }()
}

// sendTo breaks all connections, and sends the next ones to an instance, or with nil nowhere.
func (s *service) sendTo(i *instance) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.backend.Store(i)
	for _, conn := range s.conns {
		_ = conn.Close()
	}
	s.conns = nil
}

type stallable struct {
	io.Writer
	stalled *sync.RWMutex
}

func (w stallable) Write(b []byte) (int, error) {
	w.stalled.RLock()
	defer w.stalled.RUnlock()
	return w.Writer.Write(b)
}
