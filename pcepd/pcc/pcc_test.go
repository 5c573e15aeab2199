package pcc

import (
	"context"
	"errors"
	"net"
	"net/netip"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestReconnectsBackOff(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, stop := context.WithCancel(t.Context())
		refused := errors.New("refused")
		var attempts []time.Time
		r := New(Config{MinBackoff: time.Second, MaxBackoff: 8 * time.Second})
		r.Run(ctx, func(context.Context) (net.Conn, error) {
			if attempts = append(attempts, time.Now()); len(attempts) == 7 {
				stop()
			}
			return nil, refused
		})
		for i, longest := range []time.Duration{1, 2, 4, 8, 8, 8} {
			if wait := attempts[i+1].Sub(attempts[i]); wait < longest*time.Second/2 || wait > longest*time.Second {
				t.Errorf("wait %d is %v", i+1, wait)
			}
		}
		if err := r.Status().LastError; !errors.Is(err, refused) {
			t.Errorf("last error: %v", err)
		}
	})
}

func TestLSPThatCannotBeReportedIsRefused(t *testing.T) {
	address := netip.MustParseAddr("192.0.2.1")
	for want, spoil := range map[string]func(*LSP){
		"PLSP-ID 0":    func(l *LSP) { l.PLSPID = 0 },
		"needs a name": func(l *LSP) { l.Name = "" },
		"wrong family": func(l *LSP) { l.Destination = netip.IPv6Loopback() },
		"its report":   func(l *LSP) { l.Name = strings.Repeat("x", 65_480) },
	} {
		r, lsp := New(Config{}), LSP{PLSPID: 1, Name: "a", Source: address, Destination: address}
		spoil(&lsp)
		if err := r.Set(lsp); err == nil || !strings.Contains(err.Error(), want) || len(r.LSPs()) > 0 {
			t.Errorf("%.80v, want %s", err, want)
		}
	}
}
