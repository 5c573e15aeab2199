package relay

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/proxy"
	"github.com/pce-operator/pce-operator/internal/protocol/session"
)

// acceptanceRetry is the time between a managed relay's first attempts to reach its PCE.
const acceptanceRetry = time.Second

// describe returns the relay's own part of a header, for a connection that begins now.
func (r *Relay) describe() *proxy.Relay {
	keyed := r.opts.KeyFile != ""
	return &proxy.Relay{Name: r.opts.Name, Since: time.Now(), StartsTLS: keyed || r.opts.PCETLS.Given(), SharedKey: keyed}
}

// connect returns a connection to the first instance that answers, after the PROXY header and any TLS handshake.
func (r *Relay) connect(ctx context.Context, header proxy.Header) (net.Conn, netip.AddrPort, error) {
	encoded, err := header.Encode()
	if err != nil {
		return nil, netip.AddrPort{}, err
	}
	var errs []error
	for _, to := range r.instances.inOrder() {
		conn, err := r.connectTo(ctx, to, encoded)
		if err == nil || ctx.Err() != nil {
			return conn, to.address, err
		}
		r.instances.failed(to.address)
		errs = append(errs, fmt.Errorf("%s: %w", to.address, err))
	}
	return nil, netip.AddrPort{}, cmp.Or(errors.Join(errs...), errors.New("no name in --pce has an address yet"))
}

func (r *Relay) connectTo(ctx context.Context, to instance, header []byte) (net.Conn, error) {
	config, err := r.opts.pceTLS(to.host)
	if err != nil {
		return nil, err
	}
	// A Service goes on sending connections to a lost node, so giving up early finds a live pod sooner.
	dialer := net.Dialer{Timeout: r.opts.PCETimeout / 2}
	conn, err := dialer.DialContext(ctx, "tcp", to.address.String())
	if err != nil {
		return nil, err
	}
	if _, err := conn.Write(header); err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	if config == nil {
		return conn, nil
	}
	ctx, cancel := context.WithTimeout(ctx, r.opts.PCETimeout)
	defer cancel()
	if conn, err = session.StartTLS(ctx, conn, proxy.BindClient(config, header)); err != nil && ctx.Err() != nil {
		err = fmt.Errorf("no TLS handshake within %v", r.opts.PCETimeout)
	}
	return conn, err
}

// pceTLS returns nil if the PCE's leg is plain. It reads the files each time, so that renewing them needs no restart.
func (o *Options) pceTLS(host string) (*tls.Config, error) {
	switch {
	case o.KeyFile != "":
		key, err := os.ReadFile(o.KeyFile)
		if err != nil {
			return nil, fmt.Errorf("the relay key: %w", err)
		}
		return proxy.SharedKeyTLS(proxy.ParseKey(key))
	case o.PCETLS.Given():
		config, err := o.PCETLS.Load()
		if err == nil {
			config.ServerName = cmp.Or(o.PCEServerName, host)
		}
		return config, err
	default:
		return nil, nil
	}
}

// awaitAcceptance makes a managed relay ready once an instance has shown that it has the same key.
// Until then the operator sends no router here, which protects a cluster whose pods are too old for relays.
func (r *Relay) awaitAcceptance(ctx context.Context) {
	local := proxy.Header{Relay: r.describe()}
	for last := ""; !r.accepted.Load() && ctx.Err() == nil; {
		conn, _, err := r.connect(ctx, local)
		if err == nil {
			_ = conn.Close()
			r.accepted.Store(true)
			r.opts.Log.Info("the PCE accepts this relay")
			return
		}
		if err.Error() != last {
			last = err.Error()
			r.warn("not ready: no PCE instance accepts this relay yet", "cause", err)
		}
		select {
		case <-time.After(acceptanceRetry):
		case <-ctx.Done():
		}
	}
}
