package relay

import (
	"context"
	"io"
	"log/slog"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/proxy"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/internal/tools/cli"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
)

// The tests with a real PCE are in pcepd/internal/server.

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// withPCE returns options whose PCE is a socket of the test.
func withPCE(t *testing.T) (Options, net.Listener) {
	pce, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { _ = pce.Close() })
	o := DefaultOptions()
	o.Name, o.Listen, o.PCEs, o.Log = "test", "127.0.0.1:0", []string{pce.Addr().String()}, slog.New(slog.DiscardHandler)
	o.Hold, o.PCETimeout = time.Hour, time.Hour
	return o, pce
}

func TestMistakesInTheFlags(t *testing.T) {
	keys := func(content string) func(*Options) {
		return func(o *Options) {
			o.MD5KeysFile = filepath.Join(t.TempDir(), "keys")
			must(t, os.WriteFile(o.MD5KeysFile, []byte(content), 0o600))
		}
	}
	for want, change := range map[string]func(*Options){
		"--pce and --listen":      func(o *Options) { o.PCEs = nil },
		"not HOST or HOST:PORT":   func(o *Options) { o.PCEs = []string{"127.0.0.1:pcep"} },
		"--hold":                  func(o *Options) { o.Hold = 0 },
		"--pce-timeout":           func(o *Options) { o.PCETimeout = time.Second },
		"not one word":            func(o *Options) { o.Name = "pop 1" },
		"the --pce-tls files too": func(o *Options) { o.TLS = cli.TLSFiles{Cert: "crt"} },
		"the relay key":           func(o *Options) { o.KeyFile = filepath.Join(t.TempDir(), "missing") },
		"keys:2: the line":        keys("# routers\nsesame 192.0.2.1\n"),
		"keys:1: the key has 0":   keys("192.0.2.1\n"),
		"keys:2: 192.0.2.0/24":    keys("192.0.2.0/24 sesame\n192.0.2.9/24 sesame\n"),
	} {
		o, _ := withPCE(t)
		change(&o)
		if _, err := Listen(t.Context(), o); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "sesame") {
			t.Errorf("got %v, want %q and no key", err, want)
		}
	}
}

func TestFailedInstancesAreTriedLast(t *testing.T) {
	is, err := newInstances([]string{"192.0.2.1", "192.0.2.2:5000", "2001:db8::3"})
	must(t, err)
	is.failedAt[netip.MustParseAddrPort("192.0.2.1:4189")] = time.Now().Add(time.Hour)
	is.failedAt[netip.MustParseAddrPort("192.0.2.2:5000")] = time.Now().Add(time.Minute)
	if all := is.inOrder(); all[0].address.String() != "[2001:db8::3]:4189" || all[1].address.Port() != 5000 {
		t.Errorf("the order is %v", all)
	}
}

func TestSilentConnectionsYieldToARouterAndTheLimitHolds(t *testing.T) {
	o, pce := withPCE(t)
	o.MaxSessions = 1
	r, err := Listen(t.Context(), o)
	must(t, err)
	ctx, stop := context.WithCancel(t.Context())
	served := make(chan struct{})
	go func() { defer close(served); r.Serve(ctx) }()
	defer func() { stop(); <-served }()
	dial := func() net.Conn {
		conn, err := pcc.TCP(r.Addr())(ctx)
		must(t, err)
		t.Cleanup(func() { _ = conn.Close() })
		must(t, conn.SetDeadline(time.Now().Add(time.Minute)))
		return conn
	}

	silent, router := dial(), dial()
	_, err = router.Write(pceptest.Bytes(pceptest.Open("r1", "U", 0)))
	must(t, err)
	_, err = io.ReadAll(silent)
	must(t, err)
	// On a busy machine the relay may first have dialed for a router that seemed to wait for its Open.
	for opened := false; !opened; {
		upstream, err := pce.Accept()
		must(t, err)
		defer func() { _ = upstream.Close() }()
		header, _, err := proxy.Read(upstream)
		_, errOpen := upstream.Read(make([]byte, 1))
		opened = err == nil && errOpen == nil && header.Source.String() == router.LocalAddr().String()
	}
	if answer, err := io.ReadAll(dial()); err != nil || len(answer) > 0 {
		t.Errorf("beyond the limit, a connection got %x, %v", answer, err)
	}
}
