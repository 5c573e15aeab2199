package sites

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"net"
	"net/netip"
	"syscall"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/session"
	"github.com/pce-operator/pce-operator/internal/settings"
)

// dialTimeout bounds TCP's handshake, and then that of TLS.
const dialTimeout = 5 * time.Second

func (h *holder) dial(ctx context.Context) {
	conn, credentials, err := h.connect(ctx, h.config.Load())
	taken := h.post(ctx, func(now time.Time) {
		if err == nil {
			h.link, h.dialed = session.NewLink(conn, h.opts.SendQueue), true
		}
		h.machine.Dialed(now, credentials, err)
	})
	if !taken && err == nil {
		_ = conn.Close()
	}
}

// connect uses PCEPS whenever the cluster has TLS. It never falls back on the clear.
func (h *holder) connect(ctx context.Context, cfg *settings.Config) (net.Conn, settings.Credentials, error) {
	pce := cfg.PCE(h.pce)
	if pce == nil {
		return nil, settings.Credentials{}, errors.New("no PCEPeer declares this PCE any more")
	}
	dialer := net.Dialer{Timeout: dialTimeout, Control: func(_, address string, socket syscall.RawConn) error {
		remote, err := netip.ParseAddrPort(address)
		if err != nil || len(pce.MD5Key) == 0 {
			return err
		}
		return session.SetMD5Key(socket, netip.PrefixFrom(remote.Addr(), remote.Addr().BitLen()), pce.MD5Key)
	}}
	dialer.SetMultipathTCP(false) // MPTCP has no TCP-MD5
	credentials := settings.Credentials{SignedWith: func(key []byte) bool { return bytes.Equal(key, pce.MD5Key) }}
	var config *tls.Config
	if cfg.TLS != settings.TLSOff {
		var err error
		if config, err = h.clientTLS(pce); err != nil {
			return nil, credentials, err
		}
	}
	conn, err := dialer.DialContext(ctx, "tcp", pce.Address)
	if err != nil || config == nil {
		return conn, credentials, err
	}
	ctx, cancel := context.WithTimeout(ctx, dialTimeout)
	defer cancel()
	credentials.CertificateNames = []string{config.ServerName}
	conn, err = session.StartTLS(ctx, conn, config)
	return conn, credentials, err
}

// clientTLS wants a certificate for the PCE's certificateName, or without one for its address.
func (h *holder) clientTLS(pce *settings.PCE) (*tls.Config, error) {
	if h.opts.TLS == nil {
		return nil, errors.New("this instance was given no certificate")
	}
	config, err := h.opts.TLS()
	if err != nil {
		return nil, err
	}
	host, _, _ := net.SplitHostPort(pce.Address)
	config = config.Clone()
	config.ServerName = cmp.Or(pce.CertificateName, host)
	return config, nil
}
