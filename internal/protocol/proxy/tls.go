package proxy

import (
	"bytes"
	"crypto/ed25519"
	"crypto/hkdf"
	"crypto/rand"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"slices"
)

// MinKey is the shortest relay key, in bytes.
const MinKey = 16

// ParseKey returns the relay key in the contents of a file or a Secret.
func ParseKey(content []byte) []byte { return bytes.TrimSpace(content) }

// SharedKeyTLS returns the TLS configuration for either end of a connection
// between a managed relay and its PCE. Both derive one key pair from the
// cluster's relay key, and accept no other. So there is no CA, and nothing expires.
func SharedKeyTLS(key []byte) (*tls.Config, error) {
	if len(key) < MinKey {
		return nil, fmt.Errorf("the relay key has %d bytes, fewer than %d", len(key), MinKey)
	}
	seed, err := hkdf.Key(sha256.New, key, nil, "pcerelay TLS identity", ed25519.SeedSize)
	if err != nil {
		return nil, err
	}
	private := ed25519.NewKeyFromSeed(seed)
	public, _ := private.Public().(ed25519.PublicKey)
	certificate, err := x509.CreateCertificate(rand.Reader, &x509.Certificate{}, &x509.Certificate{}, public, private)
	if err != nil {
		return nil, err
	}
	return &tls.Config{
		Certificates: []tls.Certificate{{Certificate: [][]byte{certificate}, PrivateKey: private}},
		MinVersion:   tls.VersionTLS13, ClientAuth: tls.RequireAnyClientCert, SessionTicketsDisabled: true,
		InsecureSkipVerify: true, // VerifyConnection takes the place of a chain and a name
		VerifyConnection: func(state tls.ConnectionState) error {
			if len(state.PeerCertificates) == 0 || !public.Equal(state.PeerCertificates[0].PublicKey) {
				return errors.New("the peer has another relay key")
			}
			return nil
		},
	}, nil
}

// The header crosses the network before TLS begins. The relay therefore repeats
// its digest as an ALPN protocol name, which the handshake authenticates.
func digestOf(header []byte) string { return fmt.Sprintf("pcerelay/%x", sha256.Sum256(header)) }

// BindClient returns config for a relay that has sent header.
func BindClient(config *tls.Config, header []byte) *tls.Config {
	config = config.Clone()
	config.NextProtos = []string{digestOf(header)}
	return config
}

// BindServer returns config for a PCE that has received header. The handshake fails if the relay sent another.
func BindServer(config *tls.Config, header []byte) *tls.Config {
	config = config.Clone()
	config.GetConfigForClient = func(hello *tls.ClientHelloInfo) (*tls.Config, error) {
		if !slices.Contains(hello.SupportedProtos, digestOf(header)) {
			return nil, errors.New("the PROXY header is not the one that the relay sent")
		}
		return nil, nil
	}
	return config
}
