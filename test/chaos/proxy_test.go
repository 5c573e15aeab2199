//go:build chaos

package chaos

import (
	"io"
	"net"
	"regexp"
	"sync"
	"testing"
)

// proxy passes TCP connections on, and holds their bytes while a partition lasts.
type proxy struct {
	address string
	cond    *sync.Cond
	// cut has the etcd members, by ID, whose connections are held. "" is all connections.
	cut map[string]bool
}

// sender is how etcd's members name themselves to each other.
var sender = regexp.MustCompile(`X-Server-From: ([0-9a-f]+)`)

func newProxy(t *testing.T, target string) *proxy {
	socket, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { _ = socket.Close() })
	p := &proxy{address: socket.Addr().String(), cond: sync.NewCond(&sync.Mutex{}), cut: map[string]bool{}}
	go func() {
		for conn, err := socket.Accept(); err == nil; conn, err = socket.Accept() {
			go func() {
				defer func() { _ = conn.Close() }()
				if far, err := new(net.Dialer).DialContext(t.Context(), "tcp", target); err == nil {
					p.join(conn, far)
					_ = far.Close()
				}
			}()
		}
	}()
	return p
}

func (p *proxy) join(near, far net.Conn) {
	var from string
	done := make(chan struct{}, 2)
	pass := func(to io.Writer, source io.Reader) {
		defer func() { done <- struct{}{} }()
		for buf := make([]byte, 32<<10); ; {
			n, err := source.Read(buf)
			p.cond.L.Lock()
			if from == "" {
				if match := sender.FindSubmatch(buf[:min(n, 1024)]); match != nil {
					from = string(match[1])
				}
			}
			for p.cut[""] || p.cut[from] {
				p.cond.Wait()
			}
			p.cond.L.Unlock()
			if _, errWrite := to.Write(buf[:n]); err != nil || errWrite != nil {
				return
			}
		}
	}
	go pass(far, near)
	go pass(near, far)
	<-done
}

func (p *proxy) set(member string, cut bool) {
	p.cond.L.Lock()
	defer p.cond.L.Unlock()
	p.cut[member] = cut
	p.cond.Broadcast()
}
