package fleet

import (
	"context"
	"errors"
	"math/rand/v2"
	"net"
	"net/netip"
	"strconv"
	"strings"

	"github.com/pce-operator/pce-operator/pcepd/pcc"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Dial returns a dialer that tries addresses, from a random one on, as a load
// balancer would. An address without a port has PCEP's. Source may be the zero Addr.
func Dial(addresses []string, source netip.Addr) pcc.Dialer {
	var dialer net.Dialer
	if source.IsValid() {
		dialer.LocalAddr = net.TCPAddrFromAddrPort(netip.AddrPortFrom(source, 0))
	}
	return func(ctx context.Context) (net.Conn, error) {
		var errs []error
		first := rand.IntN(len(addresses))
		for i := range addresses {
			conn, err := dialer.DialContext(ctx, "tcp", WithPort(addresses[(first+i)%len(addresses)]))
			if err == nil {
				return conn, nil
			}
			errs = append(errs, err)
		}
		return nil, errors.Join(errs...)
	}
}

// WithPort adds PCEP's port to an address that has none.
func WithPort(address string) string {
	if _, _, err := net.SplitHostPort(address); err == nil {
		return address
	}
	return net.JoinHostPort(strings.Trim(address, "[]"), strconv.Itoa(pcep.Port))
}
