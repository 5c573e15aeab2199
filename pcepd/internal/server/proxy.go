package server

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"syscall"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/proxy"
	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/pcepd/internal/peer"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

const (
	// firstByteTimeout is how long a PROXY header may take to begin. It is as long as our
	// Open waits anyway (invariant 3), so a silent router gets that Open no later.
	firstByteTimeout = time.Second
	// headerTimeout bounds the whole header, and the wait for a trusted proxy's first byte.
	headerTimeout = 5 * time.Second
)

var errNoRouter = errors.New("a relay's own check")

// establish reads what comes before PCEP: a PROXY header, and StartTLS. It puts
// into env who the router is and what it has proved. After an error the socket is closed.
func (c *connection) establish(env *peer.Env) (net.Conn, error) {
	header, raw, err := c.readHeader()
	if err != nil {
		return nil, c.turnAway(pcep.Errorf(pcep.ErrInvalidOpen, "the PROXY header cannot be read: %v", err))
	} else if raw == nil {
		return c.secure(env)
	}
	env.Proxy = peer.Proxy{Address: c.address, Relay: header.Relay}
	managed := header.Relay != nil && header.Relay.SharedKey
	if managed {
		env.Proxy.Key = c.config.RelayKey
	} else if err := env.Proxy.Check(c.config.Config); err != nil {
		return nil, c.turnAway(pcep.Errorf(pcep.ErrNotNegotiable, "%v", err))
	}

	conn := c.socket
	if header.Relay != nil {
		if conn, err = c.secureRelay(managed, raw); err != nil {
			return nil, err
		}
		if !header.Source.IsValid() {
			_ = conn.Close()
			return nil, errNoRouter
		}
		// The relay's own certificate is never the router's, and a plain leg cannot vouch for one.
		if _, secured := conn.(*tls.Conn); secured {
			env.CertificateNames = header.Relay.CertificateNames
		}
	}
	if header.Source.IsValid() {
		// A key that the kernel has checked is the proxy's.
		c.address, env.Address, env.MD5Key = header.Source.Addr(), header.Source.Addr(), nil
	}
	if header.Relay == nil { // a load balancer passes the router's own TLS through
		return c.secure(env)
	}
	return conn, nil
}

// readHeader returns no bytes if the connection does not begin with a header.
func (c *connection) readHeader() (proxy.Header, []byte, error) {
	wait := firstByteTimeout
	if c.config.TrustsProxy(c.address) {
		wait = headerTimeout
	}
	_ = c.socket.SetReadDeadline(time.Now().Add(wait))
	defer func() { _ = c.socket.SetReadDeadline(time.Time{}) }()
	defer context.AfterFunc(c.leaving, func() { _ = c.socket.SetReadDeadline(time.Now()) })()
	first := peek(c.socket)
	if c.spoke = first != 0; first != proxy.FirstByte {
		return proxy.Header{}, nil, nil
	}
	_ = c.socket.SetReadDeadline(time.Now().Add(headerTimeout))
	return proxy.Read(c.socket)
}

// peek returns the first byte without taking it, or 0 if none comes before the read deadline.
func peek(conn net.Conn) byte {
	var first [1]byte
	if socket, ok := conn.(syscall.Conn); ok {
		if raw, err := socket.SyscallConn(); err == nil {
			_ = raw.Read(func(fd uintptr) bool {
				_, _, err := syscall.Recvfrom(int(fd), first[:], syscall.MSG_PEEK)
				return !errors.Is(err, syscall.EAGAIN)
			})
		}
	}
	return first[0]
}

// secureRelay runs StartTLS with a relay. A managed relay must prove the cluster's relay key.
// Another may stay plain: admission then refuses its routers if they need TLS, and says so.
func (c *connection) secureRelay(managed bool, header []byte) (net.Conn, error) {
	return c.acceptTLS(managed, func() (config *tls.Config, err error) {
		switch {
		case managed && len(c.config.RelayKey) == 0:
			err = errors.New("the PCECluster has no managed relays")
		case managed:
			config, err = proxy.SharedKeyTLS(c.config.RelayKey)
		default:
			config, err = c.server.certificate()
		}
		if err != nil {
			return nil, fmt.Errorf("to a relay: %w", err)
		}
		return proxy.BindServer(config, header), nil
	})
}

// turnAway records the refusal under the socket's own address: the one in the header is not believed.
func (c *connection) turnAway(cause *pcep.Error) error {
	c.server.refuse("", c.address, cause)
	link := session.NewLink(c.socket, pcep.MaxMessageLen)
	answer, _ := cause.Answer().AppendBinary(nil)
	link.Send(answer)
	link.Close()
	return cause
}

// routerAnswers reports whether the router is at the other end of the connection, after machine.Probe.
// Its first call into the loop waits for that input's effects, so the Keepalive is queued by then.
func (c *connection) routerAnswers(ctx context.Context) bool {
	const poll = 5 * time.Millisecond
	for {
		var waiting bool
		if c.call(ctx, func(time.Time) error { waiting = c.machine.AwaitsProbeAnswer(); return nil }) != nil {
			return false
		} else if !waiting {
			return c.link.Acknowledged(ctx)
		}
		select {
		case <-time.After(poll):
		case <-ctx.Done():
			return false
		}
	}
}
