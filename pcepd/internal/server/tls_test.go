package server

import (
	"crypto/tls"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/pki"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/internal/tools/cli"
	"github.com/pce-operator/pce-operator/internal/tools/fleet"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcc"
)

func (c *cluster) authority() *pki.Authority {
	ca, err := pki.KeepAuthority(pki.Pair{}, "test", time.Now())
	c.must(err)
	return ca
}

// issue writes a certificate by signer, and trusted as the CA of its peers.
func (c *cluster) issue(dir, name string, signer, trusted *pki.Authority) cli.TLSFiles {
	pair, err := signer.Keep(pki.Pair{}, name, []string{name}, time.Now())
	c.must(err)
	files := cli.TLSFiles{Cert: filepath.Join(dir, "crt"), Key: filepath.Join(dir, "key"), CA: filepath.Join(dir, "ca")}
	for path, content := range map[string][]byte{files.Cert: pair.Cert, files.Key: pair.Key, files.CA: trusted.Cert} {
		c.must(os.WriteFile(path, content, 0o600))
	}
	return files
}

// securedRouter is pcc1, with a certificate for a name.
func (c *cluster) securedRouter(name string, signer, trusted *pki.Authority, version uint16) *fleet.Fleet {
	router := quick
	var err error
	router.TLS, err = c.issue(c.t.TempDir(), name, signer, trusted).Load()
	c.must(err)
	router.TLS.ServerName, router.TLS.MaxVersion = "pce.example", version
	return fleet.New(fleet.Options{PCCs: 1, LSPs: 3, Router: router})
}

func (c *cluster) refused(f *fleet.Fleet, by *instance, reason string) {
	c.t.Helper()
	defer f.Start(c.t.Context(), pcc.TCP(by.Addr()))()
	c.refuses(by, reason)
}

func TestStrictTLS(t *testing.T) {
	c := newCluster(t, func(cfg *settings.Config) {
		cfg.TLS, cfg.Peers = settings.TLSStrict, []settings.Peer{{Name: "pcc1", SpeakerEntityID: "pcc1", CertificateName: "pcc1.example"}}
	})
	ca, other, dir := c.authority(), c.authority(), t.TempDir()
	a := c.start("a", func(o *Options) { o.TLS = c.issue(dir, "pce.example", ca, ca).Load })

	c.raw(a).send(pceptest.Open("pcc1", "US", 0)).expect("PCErr 1/1", "EOF")
	c.raw(a).send(pceptest.Keepalive).expect("PCErr 25/2", "EOF")
	c.refused(c.securedRouter("pcc1.example", other, ca, 0), a, "TLS handshake")
	c.refused(c.securedRouter("pcc2.example", ca, ca, 0), a, `needs a certificate for "pcc1.example"`)
	c.peerIs("pcc1", func(p admin.Peer) bool { return p.ID == "" })

	c.connect(c.securedRouter("pcc1.example", ca, ca, tls.VersionTLS12), a)()
	c.issue(dir, "pce.example", other, other)
	c.connect(c.securedRouter("pcc1.example", other, other, tls.VersionTLS13), a)
	c.peerIs("pcc1", func(p admin.Peer) bool { return p.TLS })
}

func TestOptionalTLS(t *testing.T) {
	c := newCluster(t, func(cfg *settings.Config) { cfg.TLS = settings.TLSOptional })
	ca := c.authority()
	a := c.start("a", func(o *Options) { o.TLS = c.issue(t.TempDir(), "pce.example", ca, ca).Load })
	c.connect(c.securedRouter("pcc1.example", ca, ca, 0), a)
	plain := c.raw(a).open("clear", "U").sync()
	c.peerIs("clear", func(p admin.Peer) bool { return synced(p) && !p.TLS })
	c.configure(func(cfg *settings.Config) { cfg.TLS = settings.TLSStrict })
	plain.expect("Close 1", "EOF")
}
