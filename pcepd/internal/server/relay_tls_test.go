package server

import (
	"bytes"
	"net/netip"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/proxy"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/internal/tools/relay"
	"github.com/pce-operator/pce-operator/pcepd/admin"
)

func TestRelayDoesNotWaiveCertificates(t *testing.T) {
	key := bytes.Repeat([]byte("k"), proxy.MinKey)
	c := newCluster(t, func(cfg *settings.Config) {
		trustLoopback(cfg)
		cfg.TLS, cfg.RelayKey = settings.TLSStrict, key
		cfg.Peers = []settings.Peer{{Name: "pcc1", SpeakerEntityID: "pcc1", CertificateName: "pcc1.example"}}
	})
	ca := c.authority()
	files := c.issue(t.TempDir(), "pce.example", ca, ca)
	i := c.start("a", func(o *Options) { o.TLS = files.Load })

	// This relay's own certificate has the name that the PCCPeer wants.
	own := c.startRelay("own", func(o *relay.Options) {
		o.TLS, o.PCETLS, o.PCEServerName = files, c.issue(t.TempDir(), "pcc1.example", ca, ca), "pce.example"
	}, i)
	managed := c.startRelay("managed", func(o *relay.Options) { o.TLS, o.KeyFile = files, c.write("key", key) }, i)
	for name, r := range map[string]*relay.Relay{"own": own, "managed": managed} {
		c.rawTo(r.Addr()).send(pceptest.Open("pcc1", "U", 0)).expect("PCErr 1/3", "EOF")
		stop := c.connectVia(c.securedRouter(name+".example", ca, ca, 0), r)
		c.awaitRefusal(i, "pcc1", `the router showed ["`+name+`.example"]`)
		stop()

		stop = c.connectVia(c.securedRouter("pcc1.example", ca, ca, 0), r)
		c.peerIs("pcc1", func(p admin.Peer) bool { return synced(p) && p.TLS && p.Relay.Name == name })
		stop()
	}

	// Over a plain leg, a relay's word about a certificate counts for nothing.
	source := netip.MustParseAddrPort("192.0.2.1:4189")
	header, err := proxy.Header{Source: source, Destination: source, Relay: &proxy.Relay{
		Name: "plain", Since: time.Now(), CertificateNames: []string{"pcc1.example"},
	}}.Encode()
	c.must(err)
	r := c.raw(i)
	_, err = r.Write(header)
	c.must(err)
	r.send(pceptest.Open("pcc1", "U", 0)).expect("PCErr 1/3", "EOF")
}
