package server

import (
	"strings"
	"testing"
	"time"

	clientv3 "go.etcd.io/etcd/client/v3"

	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/internal/tools/fleet"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

func routersNamed(prefix string, n, lsps int) *fleet.Fleet {
	return fleet.New(fleet.Options{Prefix: prefix, PCCs: n, LSPs: lsps, Router: quick})
}

// lastSyncIs waits for a session newer than the last, and wants its sync to be so.
func (c *cluster) lastSyncIs(last admin.PCE, mode admin.SyncMode, reports int) admin.PCE {
	c.t.Helper()
	p := c.pceIs(func(p admin.PCE) bool { return pceSynced(p) && p.Since.After(last.Since) })
	if p.LastSync.Mode != mode || p.LastSync.Reports != reports {
		c.t.Fatalf("the sync from %s was %+v, want %s with %d reports", p.ID, *p.LastSync, mode, reports)
	}
	return p
}

func TestStateSyncSkipsOrSendsADeltaWhicheverInstancesHoldIt(t *testing.T) {
	s := newTwoSites(t, nil)
	east, west := s.east, s.west
	dialer := east.start("e1")
	east.pceIs(func(p admin.PCE) bool { return p.Instance == "e1" })
	eastern, western := routersNamed("e", 70, 5), routersNamed("w", 2, 20)
	east.connect(eastern, east.start("e2"))
	west.connect(western, west.start("w1"))
	acceptor := west.start("w2")
	s.service.sendTo(acceptor)

	east.converge(western)
	west.converge(eastern)
	west.peerIs("e1", func(p admin.Peer) bool { return p.Via == "east" && p.DBVersion == "" })
	if lsps, err := west.api.LSPs(t.Context(), "e1"); err != nil || lsps[0].Via != "east" {
		t.Fatalf("%+v, %v", lsps, err)
	}
	if err := west.api.Resync(t.Context(), "e1", 0); err == nil || !strings.Contains(err.Error(), "through the PCE east") {
		t.Fatalf("a resync of the other site's router: %v", err)
	}
	// Nothing second-hand is passed on, or back.
	fromWest := east.pceIs(func(p admin.PCE) bool { return pceSynced(p) && p.Routers == 2 && p.LSPCount == 40 })
	fromEast := west.pceIs(func(p admin.PCE) bool { return pceSynced(p) && p.Routers == 70 && p.LSPCount == 350 })

	dialer.stop()
	fromWest, fromEast = east.lastSyncIs(fromWest, admin.Skipped, 0), west.lastSyncIs(fromEast, admin.Skipped, 0)

	s.service.sendTo(nil)
	acceptor.stop()
	western.Routers[0].Reroute(3)
	western.Routers[1].Remove(western.Routers[1].LSPs()[0].PLSPID, 0)
	west.converge(western)
	s.service.sendTo(west.start("w3"))
	west.lastSyncIs(fromEast, admin.Skipped, 0)
	if fromWest = east.lastSyncIs(fromWest, admin.Delta, 4); fromWest.LastSync.Drift != (admin.Drift{Changed: 3, Purged: 1}) {
		t.Fatalf("the delta was %+v", *fromWest.LastSync)
	}
	east.converge(western)

	// A site that has lost what it sent starts over.
	_, err := west.client.Delete(t.Context(), string(west.store.Keys)+"statesync/", clientv3.WithPrefix())
	west.must(err)
	east.lastSyncIs(fromWest, admin.Full, 39)
	eastern.Routers[0].Reroute(1)
	west.converge(eastern)
}

func TestOwnSessionOutranksTheOtherSite(t *testing.T) {
	s := newTwoSites(t, nil)
	e, w := s.east.start("e"), s.west.start("w")
	s.service.sendTo(w)
	atWest := s.west.raw(w).open("pe1", "US").sync()
	s.east.peerIs("pe1", func(p admin.Peer) bool { return synced(p) && p.Via == "west" && p.LSPCount == 1 })

	// The router has rebooted and reached version 42 again. East must not offer west's.
	atEast := s.east.raw(e).send(pceptest.Open("pe1", "US", 42)).expect("Open USITDF", "Keepalive").send(pceptest.Keepalive)
	report := pceptest.Report{PLSPID: 7, LSPID: 1, Flags: pcep.LSPSync, Version: 42}
	atEast.send(pceptest.PCRpt(report), pceptest.PCRpt(pceptest.Report{PLSPID: 8, LSPID: 1, Flags: pcep.LSPSync, Version: 42}, pceptest.Report{Version: 42}))
	s.east.peerIs("pe1", func(p admin.Peer) bool { return synced(p) && p.Via == "" && p.LSPCount == 2 })
	s.west.pceIs(func(p admin.PCE) bool { return p.LSPCount == 2 })
	if peers, err := s.west.api.Peers(t.Context()); err != nil || len(peers) != 1 || peers[0].Via != "" || peers[0].LSPCount != 1 {
		t.Fatalf("west lists %+v, %v", peers, err)
	}

	s.west.must(atWest.Close())
	s.west.peerIs("pe1", func(p admin.Peer) bool { return synced(p) && p.Via == "east" && p.LSPCount == 2 })

	// What a site has reported outlasts the session, unless it has a state timeout.
	s.service.sendTo(nil)
	s.west.peerIs("pe1", func(p admin.Peer) bool { return p.Session == admin.Down && p.Via == "east" && p.LSPCount == 2 })
	s.west.configure(func(cfg *settings.Config) {
		cfg.Policy.StateTimeout, cfg.PCEs[0].StateTimeout = time.Second, time.Second
	})
	s.west.peerIs("pe1", func(p admin.Peer) bool { return p.ID == "" })
}

func TestOnlyDeclaredPCEsGetAStateSyncSession(t *testing.T) {
	s := newTwoSites(t, nil)
	declared := s.west.cfg.PCEs
	s.west.configure(func(cfg *settings.Config) { cfg.PCEs = nil })
	s.east.configure(func(cfg *settings.Config) { cfg.PCEs[0].CodePoints.CapabilityTLV = 65530 })
	s.east.connect(routersNamed("e", 1, 3), s.east.start("e"))
	w := s.west.start("w")
	s.service.sendTo(w)
	s.west.refuses(w, "no PCEPeer declares this PCE")
	if peers, err := s.west.api.Peers(t.Context()); err != nil || len(peers) != 0 {
		t.Fatalf("admission Any has let in %+v, %v", peers, err)
	}

	s.west.configure(func(cfg *settings.Config) { cfg.PCEs = declared })
	s.west.refuses(w, "has the capabilityTLV 65530, and this one 65524")
	s.west.configure(func(cfg *settings.Config) { cfg.PCEs[0].CodePoints.CapabilityTLV, cfg.Policy.MaxLSPs = 65530, 2 })
	s.west.pceIs(func(p admin.PCE) bool {
		return p.LSPCount == 0 && p.LastError != nil && p.LastError.Message == "router e1: resource limit exceeded: more than 2 LSPs"
	})
	s.west.configure(func(cfg *settings.Config) { cfg.Policy.MaxLSPs = 3 })
	s.west.peerIs("e1", synced)

	s.west.configure(func(cfg *settings.Config) { cfg.PCEs = nil })
	s.west.peerIs("e1", func(p admin.Peer) bool { return p.ID == "" })
}

func TestStateSyncOverPCEPS(t *testing.T) {
	s := newTwoSites(t, func(cfg *settings.Config) { cfg.TLS, cfg.PCEs[0].CertificateName = settings.TLSStrict, "other.example" })
	ca := s.east.authority()
	s.east.start("e", func(o *Options) { o.TLS = s.east.issue(t.TempDir(), "east.example", ca, ca).Load })
	w := s.west.start("w", func(o *Options) { o.TLS = s.west.issue(t.TempDir(), "west.example", ca, ca).Load })
	s.service.sendTo(w)
	s.east.pceIs(func(p admin.PCE) bool {
		return p.LastError != nil && strings.Contains(p.LastError.Message, "not other.example")
	})
	s.east.configure(func(cfg *settings.Config) { cfg.PCEs[0].CertificateName = "west.example" })
	s.west.refuses(w, `needs a certificate for "other.example"`)
	s.west.configure(func(cfg *settings.Config) { cfg.PCEs[0].CertificateName = "east.example" })
	for _, c := range []*cluster{s.east, s.west} {
		c.pceIs(func(p admin.PCE) bool { return pceSynced(p) && p.TLS })
	}
}

func TestStalledPCEDelaysNoRouter(t *testing.T) {
	s := newTwoSites(t, nil)
	e := s.east.start("e", func(o *Options) { o.Limits.SendQueue = 256 << 10 })
	s.service.sendTo(s.west.start("w"))
	s.west.pceIs(pceSynced)

	s.service.stalled.Lock()
	routers := routersNamed("e", 4, 5000)
	s.east.connect(routers, e)
	routers.Routers[0].Reroute(100)
	s.east.converge(routers)
	s.service.stalled.Unlock()
	s.west.converge(routers)
}
