package cli

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"os"
	"strings"
)

// ReadToken reads a token from a file, as an editor or `echo` leaves it. No path gives no token.
func ReadToken(path string) (string, error) {
	if path == "" {
		return "", nil
	}
	content, err := os.ReadFile(path)
	if err != nil {
		return "", fmt.Errorf("the admin token: %w", err)
	}
	token := strings.TrimSpace(strings.TrimPrefix(string(content), "\ufeff"))
	if token == "" || strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return "", fmt.Errorf("the admin token in %s is not one word of printable ASCII", path)
	}
	return token, nil
}

// TLSFiles names PEM files: our certificate and key, and the CAs of our peers.
type TLSFiles struct{ Cert, Key, CA string }

// Given reports whether any file is named.
func (f TLSFiles) Given() bool { return f != TLSFiles{} }

// Load reads the files, for either end of a mutually authenticated connection.
func (f TLSFiles) Load() (*tls.Config, error) {
	if f.Cert == "" || f.Key == "" || f.CA == "" {
		return nil, fmt.Errorf("TLS needs a certificate, a key and a CA file, and got %q, %q and %q", f.Cert, f.Key, f.CA)
	}
	pair, err := tls.LoadX509KeyPair(f.Cert, f.Key)
	if err != nil {
		return nil, fmt.Errorf("certificate %s: %w", f.Cert, err)
	}
	bundle, err := os.ReadFile(f.CA)
	if err != nil {
		return nil, err
	}
	authorities := x509.NewCertPool()
	if !authorities.AppendCertsFromPEM(bundle) {
		return nil, fmt.Errorf("%s has no PEM certificate", f.CA)
	}
	return &tls.Config{
		Certificates: []tls.Certificate{pair}, RootCAs: authorities, ClientCAs: authorities,
		ClientAuth: tls.RequireAndVerifyClientCert, MinVersion: tls.VersionTLS12,
		// A resumed session would outlive the CA that it was checked against.
		SessionTicketsDisabled: true,
	}, nil
}
