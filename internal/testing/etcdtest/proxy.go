package etcdtest

import (
	"context"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

// Proxy is an endpoint in front of an etcd, which a test can freeze or lead to another etcd.
type Proxy struct {
	URL    string
	frozen atomic.Bool

	mu     sync.Mutex
	target string
	conns  []net.Conn
}

// NewProxy runs a proxy for endpoint until the test ends.
func NewProxy(t testing.TB, endpoint string) *Proxy {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	p := &Proxy{URL: "http://" + listener.Addr().String()}
	p.Redirect(endpoint)
	t.Cleanup(func() {
		_ = listener.Close()
		p.Redirect("")
	})
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			p.serve(context.WithoutCancel(t.Context()), client)
		}
	}()
	return p
}

// Freeze makes the endpoint accept bytes and answer nothing, as a stopped process does.
func (p *Proxy) Freeze() { p.frozen.Store(true) }

// Redirect closes all connections, and leads new ones to endpoint. With "" it closes those too.
func (p *Proxy) Redirect(endpoint string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, conn := range p.conns {
		_ = conn.Close()
	}
	p.target, p.conns = strings.TrimPrefix(endpoint, "http://"), nil
}

func (p *Proxy) serve(ctx context.Context, client net.Conn) {
	p.mu.Lock()
	defer p.mu.Unlock()
	server, err := new(net.Dialer).DialContext(ctx, "tcp", p.target)
	if err != nil {
		_ = client.Close()
		return
	}
	p.conns = append(p.conns, client, server)
	go p.copy(client, server)
	go p.copy(server, client)
}

func (p *Proxy) copy(to, from net.Conn) {
	defer func() { _ = to.Close() }()
	for buffer := make([]byte, 32<<10); ; {
		n, err := from.Read(buffer)
		if err != nil {
			return
		}
		if !p.frozen.Load() {
			_, _ = to.Write(buffer[:n]) // the other direction's read fails too
		}
	}
}
