package session

import (
	"crypto/tls"
	"net"
)

// CertificateNames returns the names in the peer's verified certificate. The result is nil only without TLS.
func CertificateNames(conn net.Conn) []string {
	secured, ok := conn.(*tls.Conn)
	if !ok {
		return nil
	}
	names, chains := []string{}, secured.ConnectionState().VerifiedChains
	if len(chains) == 0 {
		return names
	}
	cert := chains[0][0]
	names = append(names, cert.DNSNames...)
	for _, ip := range cert.IPAddresses {
		names = append(names, ip.String())
	}
	for _, uri := range cert.URIs {
		names = append(names, uri.String())
	}
	if len(names) == 0 { // the common name counts only without alternative names (RFC 8253 section 3.4)
		names = append(names, cert.Subject.CommonName)
	}
	return names
}
