package server

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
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

// errNoSessionHere ends a connection that carries no PCEP session: a relay's own check, or BGP.
var errNoSessionHere = errors.New("no PCEP session")

// establish reads what comes before PCEP: a PROXY header, and StartTLS. It puts
// into env who the router is and what it has proved. After an error the socket is not the caller's to close.
func (c *connection) establish(env *peer.Env) (net.Conn, error) {
	wait := firstByteTimeout
	if c.config.TrustsProxy(c.address) {
		wait = headerTimeout
	}
	header, raw, silent, err := proxy.Accept(c.leaving, c.socket, wait, headerTimeout)
	if c.spoke = !silent; err != nil {
		return nil, c.turnAway(pcep.Errorf(pcep.ErrInvalidOpen, "the PROXY header cannot be read: %v", err))
	} else if raw == nil {
		return c.secure(env)
	}
	if err := c.acceptHeader(env, header, raw); err != nil {
		return nil, err
	}
	// A relay behind this proxy is judged as if it had connected by itself.
	if inner, raw, err := c.innerHeader(header); err != nil {
		return nil, c.turnAway(pcep.Errorf(pcep.ErrNotNegotiable, "the second PROXY header: %v", err))
	} else if raw != nil {
		if err := c.acceptHeader(env, inner, raw); err != nil {
			return nil, err
		}
		header = inner
	}
	switch {
	case header.Relay == nil: // a load balancer passes the router's own TLS through
		return c.secure(env)
	case !header.Source.IsValid():
		_ = c.socket.Close()
		return nil, errNoSessionHere
	case header.Relay.Payload == proxy.BGPSession:
		c.server.feeds.AcceptRelayed(c.socket, c.address)
		return nil, errNoSessionHere
	}
	return c.socket, nil
}

// innerHeader returns the header of a relay that has come through a load balancer or another relay, or no bytes.
func (c *connection) innerHeader(outer proxy.Header) (header proxy.Header, raw []byte, err error) {
	switch {
	case outer.Relay == nil:
		header, raw, _, err = proxy.Accept(c.leaving, c.socket, firstByteTimeout, headerTimeout)
	case outer.Relay.Payload == proxy.RelayConnection:
		_ = c.socket.SetReadDeadline(time.Now().Add(headerTimeout))
		header, raw, err = proxy.Read(c.socket)
		_ = c.socket.SetReadDeadline(time.Time{})
	}
	if err == nil && raw != nil && (header.Relay == nil || header.Relay.Payload == proxy.RelayConnection) {
		err = errors.New("it is not that of the relay that holds the session")
	}
	return header, raw, err
}

// acceptHeader checks a header's sender. The connection then stands for the header's source, and is in a relay's TLS if that has any.
func (c *connection) acceptHeader(env *peer.Env, header proxy.Header, raw []byte) error {
	env.Proxy, env.CertificateNames = peer.Proxy{Address: c.address, Relay: header.Relay}, nil
	managed := header.Relay != nil && header.Relay.SharedKey && header.Relay.StartsTLS
	if managed {
		env.Proxy.Key = c.config.RelayKey
	}
	// A managed relay's handshake is its proof, and must come first for it to understand a refusal.
	if err := env.Proxy.Check(c.config.Config); err != nil && !managed {
		return c.turnAway(pcep.Errorf(pcep.ErrNotNegotiable, "%v", err))
	}
	if header.Relay != nil && header.Relay.StartsTLS {
		conn, err := c.secureRelay(managed, raw)
		if err != nil {
			return err
		}
		// The relay's own certificate is never the router's, and a plain leg cannot vouch for one.
		c.socket, env.CertificateNames = conn, header.Relay.CertificateNames
	}
	if err := env.Proxy.Check(c.config.Config); err != nil {
		return c.turnAway(pcep.Errorf(pcep.ErrNotNegotiable, "%v", err))
	}
	if header.Source.IsValid() {
		// A key that the kernel has checked is the proxy's.
		c.address, env.Address, env.MD5Key = header.Source.Addr(), header.Source.Addr(), nil
	}
	return nil
}

// secureRelay runs StartTLS with a relay. A managed relay must prove the cluster's relay key.
// Another shows a certificate, as a router would.
func (c *connection) secureRelay(managed bool, header []byte) (net.Conn, error) {
	return c.acceptTLS(true, func() (config *tls.Config, err error) {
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

// turnAway records the refusal under the socket's own address: the one in the header is not trusted.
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
