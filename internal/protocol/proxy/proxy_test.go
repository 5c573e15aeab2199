package proxy

import (
	"bytes"
	"crypto/tls"
	"encoding/hex"
	"net"
	"net/netip"
	"reflect"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
)

const signature = "0d0a0d0a000d0a515549540a"

func TestHeadersRoundTrip(t *testing.T) {
	v4, v6 := netip.MustParseAddrPort("192.0.2.1:4189"), netip.MustParseAddrPort("[2001:db8::1]:50000")
	since := time.UnixMilli(1_800_000_000_000)
	for _, want := range []Header{
		{Source: v4, Destination: v4},
		{Relay: &Relay{Name: "relay-1", Since: since, SharedKey: true}},
		{Source: v6, Destination: v6, Relay: &Relay{Name: "r", Since: since, CertificateNames: []string{}, Payload: PCESession, Via: v4.Addr()}},
		{Source: v4, Destination: v4, Relay: &Relay{Name: "r", Since: since, CertificateNames: []string{"a", "b"}, MD5Proof: ProveMD5([]byte("k"), v4.Addr())}},
	} {
		encoded, err := want.Encode()
		stream := bytes.NewBuffer(append(bytes.Clone(encoded), "PCEP"...))
		got, raw, errRead := Read(stream)
		if err != nil || errRead != nil || !reflect.DeepEqual(got, want) || !bytes.Equal(raw, encoded) || stream.String() != "PCEP" {
			t.Errorf("%+v became %+v (%v, %v), before %q", want, got, err, errRead, stream)
		}
	}
}

func TestHeadersOfOthers(t *testing.T) {
	const addresses = "c0000201 c6336401 105d 105d"
	// A load balancer's own TLVs, one of them under the type that a relay uses.
	h, _, err := Read(bytes.NewReader(pceptest.Hex(signature + "2111 0016" + addresses + "e8000201 02 e9000261 62")))
	if err != nil || h.Source.String() != "192.0.2.1:4189" || h.Relay != nil {
		t.Errorf("%+v, %v", h, err)
	}
	relay := hex.EncodeToString([]byte(relayMagic)) + "0000"
	for name, digits := range map[string]string{
		"signature":      "0d0a0d0a000d0a515549540b 2111 000c" + addresses,
		"UDP":            signature + "2112 000c" + addresses,
		"short":          signature + "2111 000c c0000201",
		"long":           signature + "2111 ffff" + addresses,
		"cut TLV":        signature + "2111 000f" + addresses + "e80009",
		"no name":        signature + "2111 0021" + addresses + "e80012" + relay + "0000000000000001",
		"escape in name": signature + "2111 0022" + addresses + "e80013" + relay + "0000000000000001 1b",
		"far future":     signature + "2111 0022" + addresses + "e80013" + relay + "7000000000000001 61",
	} {
		if h, _, err := Read(bytes.NewReader(pceptest.Hex(digits))); err == nil {
			t.Errorf("%s: read as %+v", name, h)
		}
	}
}

func TestMD5ProofIsForOneKeyAndRouter(t *testing.T) {
	router, key := netip.MustParseAddr("192.0.2.1"), []byte("sesame")
	r := &Relay{MD5Proof: ProveMD5(key, router)}
	if !r.SignedWith(key, router) || r.SignedWith([]byte("other"), router) || r.SignedWith(key, router.Next()) ||
		new(Relay).SignedWith(key, router) || (*Relay)(nil).SignedWith(key, router) {
		t.Error("the proof does not tell keys or routers apart")
	}
}

func TestSharedKeyHandshake(t *testing.T) {
	const key, other = "0123456789abcdef", "fedcba9876543210"
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = listener.Close() }()
	for _, c := range []struct {
		name, key, header string
		// trusting makes the relay accept any PCE, so that the PCE's own check is what counts.
		trusting, accepted bool
	}{
		{"same", key, "header", false, true},
		{"another key", other, "header", false, false},
		{"another key, trusting", other, "header", true, false},
		{"another header", key, "altered", false, false},
	} {
		relay, _ := SharedKeyTLS([]byte(c.key))
		pce, _ := SharedKeyTLS([]byte(key))
		if c.trusting {
			relay.VerifyConnection = nil
		}
		result := make(chan error)
		go func() {
			conn, err := listener.Accept()
			if err == nil {
				err = tls.Server(conn, BindServer(pce, []byte("header"))).HandshakeContext(t.Context())
				_ = conn.Close()
			}
			result <- err
		}()
		conn, errRelay := (&tls.Dialer{Config: BindClient(relay, []byte(c.header))}).DialContext(t.Context(), "tcp", listener.Addr().String())
		if errPCE := <-result; (errPCE == nil) != c.accepted || !c.trusting && (errRelay == nil) != c.accepted {
			t.Errorf("%s: the relay says %v, and the PCE %v", c.name, errRelay, errPCE)
		}
		if conn != nil {
			_ = conn.Close()
		}
	}
	if _, err := SharedKeyTLS([]byte("short")); err == nil {
		t.Error("a short key is accepted")
	}
}
