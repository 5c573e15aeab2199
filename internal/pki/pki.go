// Package pki keeps a small certificate authority and its certificates current.
package pki

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/hex"
	"encoding/pem"
	"slices"
	"time"
)

const (
	year         = 365 * 24 * time.Hour
	caLifetime   = 10 * year
	leafLifetime = year
	// clockSkew is how far behind another machine's clock may be.
	clockSkew = time.Hour
)

// Pair is a certificate and its private key, in PEM.
type Pair struct{ Cert, Key []byte }

// Authority signs certificates.
type Authority struct {
	Pair
	cert *x509.Certificate
	key  *ecdsa.PrivateKey
}

// KeepAuthority returns current, renewed if it is due, or a new authority if
// current is unusable. A renewal keeps the name and the key, so that the old
// certificate and the new one each verify all that the other signed.
func KeepAuthority(current Pair, name string, now time.Time) (*Authority, error) {
	cert, key := current.parse()
	if cert == nil || !cert.IsCA {
		cert, key = nil, nil
	}
	if cert == nil || due(cert, now) {
		template := &x509.Certificate{
			Subject: pkix.Name{CommonName: name}, KeyUsage: x509.KeyUsageCertSign,
			IsCA: true, BasicConstraintsValid: true, MaxPathLenZero: true,
		}
		var err error
		if current, err = sign(template, key, nil, now, caLifetime); err != nil {
			return nil, err
		}
		cert, key = current.parse()
	}
	return &Authority{Pair: current, cert: cert, key: key}, nil
}

// KeyID stays the same across renewals.
func (a *Authority) KeyID() string { return hex.EncodeToString(a.cert.SubjectKeyId) }

// Keep returns current if a signed it for these names and it is not yet due, or
// else a new pair. It is good for a client, and with hosts for a server too.
func (a *Authority) Keep(current Pair, name string, hosts []string, now time.Time) (Pair, error) {
	cert, _ := current.parse()
	if cert != nil && cert.CheckSignatureFrom(a.cert) == nil && !due(cert, now) &&
		cert.Subject.CommonName == name && slices.Equal(cert.DNSNames, hosts) {
		return current, nil
	}
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: name}, DNSNames: hosts,
		KeyUsage: x509.KeyUsageDigitalSignature, ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth},
	}
	if len(hosts) > 0 {
		template.ExtKeyUsage = append(template.ExtKeyUsage, x509.ExtKeyUsageServerAuth)
	}
	return sign(template, nil, a, now, leafLifetime)
}

// due reports whether cert is in the last third of its life.
func due(cert *x509.Certificate, now time.Time) bool {
	return cert.NotAfter.Sub(now) < cert.NotAfter.Sub(cert.NotBefore)/3
}

// sign makes a key if key is nil, and signs with that key if issuer is nil.
func sign(template *x509.Certificate, key *ecdsa.PrivateKey, issuer *Authority, now time.Time, lifetime time.Duration) (Pair, error) {
	if key == nil {
		var err error
		if key, err = ecdsa.GenerateKey(elliptic.P256(), rand.Reader); err != nil {
			return Pair{}, err
		}
	}
	if issuer == nil {
		issuer = &Authority{cert: template, key: key}
	}
	template.NotBefore, template.NotAfter = now.Add(-clockSkew), now.Add(lifetime)
	certDER, err := x509.CreateCertificate(rand.Reader, template, issuer.cert, key.Public(), issuer.key)
	if err != nil {
		return Pair{}, err
	}
	keyDER, err := x509.MarshalPKCS8PrivateKey(key)
	if err != nil {
		return Pair{}, err
	}
	return Pair{
		Cert: pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certDER}),
		Key:  pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: keyDER}),
	}, nil
}

// parse returns nils unless p is a certificate with its own ECDSA key.
func (p Pair) parse() (*x509.Certificate, *ecdsa.PrivateKey) {
	parsed, _ := tls.X509KeyPair(p.Cert, p.Key)
	if key, ok := parsed.PrivateKey.(*ecdsa.PrivateKey); ok {
		return parsed.Leaf, key
	}
	return nil, nil
}
