package server

import (
	"crypto/tls"
	"crypto/x509"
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
	getConfig := c.server.opts.TLS
	if getConfig == nil {
		getConfig = func() (*tls.Config, error) { return nil, errors.New("this instance was given no certificate") }
	}
	conn, err := session.AcceptTLS(c.leaving, c.socket, c.config.TLS == settings.TLSStrict, getConfig)
	if _, answered := errors.AsType[*pcep.Error](err); answered || errors.Is(err, session.ErrHandshake) {
		c.server.refuse("", c.address, err)
	}
	if secured, ok := conn.(*tls.Conn); ok {
		env.CertificateNames = []string{}
		if chain := secured.ConnectionState().VerifiedChains; len(chain) > 0 {
			env.CertificateNames = namesOf(chain[0][0])
		}
	}
	return conn, err
}

// namesOf falls back on the common name only without alternative names (RFC 8253 section 3.4).
func namesOf(cert *x509.Certificate) []string {
	names := append([]string{}, cert.DNSNames...)
	for _, ip := range cert.IPAddresses {
		names = append(names, ip.String())
	}
	for _, uri := range cert.URIs {
		names = append(names, uri.String())
	}
	if len(names) == 0 {
		names = append(names, cert.Subject.CommonName)
	}
	return names
}
