package server

import (
	"crypto/tls"
	"errors"
	"net"

	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/pcepd/internal/peer"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// secure runs StartTLS if the configuration has it, and notes who the router proved to be.
func (c *connection) secure(env *peer.Env) (net.Conn, error) {
	if c.config.TLS == settings.TLSOff {
		return c.socket, nil
	}
	conn, err := c.acceptTLS(c.config.TLS == settings.TLSStrict, c.server.certificate)
	env.CertificateNames = session.CertificateNames(conn)
	return conn, err
}

func (c *connection) acceptTLS(strict bool, getConfig func() (*tls.Config, error)) (net.Conn, error) {
	conn, err := session.AcceptTLS(c.leaving, c.socket, strict, getConfig)
	if _, answered := errors.AsType[*pcep.Error](err); answered || errors.Is(err, session.ErrHandshake) {
		c.server.refuse("", c.address, err)
	}
	return conn, err
}

func (s *Server) certificate() (*tls.Config, error) {
	if s.opts.TLS == nil {
		return nil, errors.New("this instance was given no certificate")
	}
	return s.opts.TLS()
}
