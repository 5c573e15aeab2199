//go:build e2e

package e2e

import (
	"crypto/tls"
	"crypto/x509"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/pki"
)

func newAuthority(t *testing.T) *pki.Authority {
	t.Helper()
	authority, err := pki.KeepAuthority(pki.Pair{}, "test", time.Now())
	must(t, err)
	return authority
}

// issue returns the data of a Secret with a certificate for name, which trusts its own issuer.
func issue(t *testing.T, authority *pki.Authority, name string) map[string][]byte {
	t.Helper()
	pair, err := authority.Keep(pki.Pair{}, name, []string{name}, time.Now())
	must(t, err)
	return map[string][]byte{"ca.crt": authority.Cert, "tls.crt": pair.Cert, "tls.key": pair.Key}
}

func clientTLS(t *testing.T, secret map[string][]byte, server string) *tls.Config {
	t.Helper()
	pair, err := tls.X509KeyPair(secret["tls.crt"], secret["tls.key"])
	must(t, err)
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(secret["ca.crt"])
	return &tls.Config{Certificates: []tls.Certificate{pair}, RootCAs: roots, ServerName: server}
}
