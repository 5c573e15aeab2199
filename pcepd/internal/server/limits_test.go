package server

import (
	"slices"
	"strings"
	"testing"

	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/internal/tools/fleet"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

func TestSilentConnectionsCannotLockRoutersOut(t *testing.T) {
	c := newCluster(t, nil)
	a := c.start("a", func(o *Options) { o.Limits.HalfOpen = 2 })
	oldest := c.raw(a).expect("Open USITDF")
	c.raw(a).expect("Open USITDF")
	c.raw(a).open("pe1", "US")
	oldest.expect("Close 1", "EOF")
}

func TestSessionAndPeerLimits(t *testing.T) {
	c := newCluster(t, nil)
	a := c.start("a", func(o *Options) { o.Limits.Sessions = 1 })
	c.raw(a).open("pe1", "US")
	c.raw(a).expect("EOF")

	b := c.start("b", func(o *Options) { o.Limits.Peers = 1 })
	c.eventually(func() error { return expect(b.remembered.Load() == 1, "no scan yet") })
	c.raw(b).send(pceptest.Open("pe2", "US", 0)).expect("PCErr 1/3", "EOF")
}

func TestSlowReaderIsDroppedAndHarmsNoOther(t *testing.T) {
	c := newCluster(t, nil)
	a := c.start("a", func(o *Options) { o.Limits.SendQueue = 64 << 10 })
	f := fleet.New(fleet.Options{PCCs: 2, LSPs: 5, Router: quick})
	c.connect(f, a)

	slow := c.raw(a).open("slow", "U").sync()
	c.must(slow.SetReadBuffer(1024))
	// The answer repeats the request's RP, with all that is in it.
	rp := pcep.Object{Mandatory: true, Body: &pcep.RP{RequestID: 1, TLVs: pcep.TLVs{{Type: 64000, Value: make([]byte, 8000)}}}}
	ends := pcep.Object{Mandatory: true, Body: &pcep.EndPoints{Source: f.Routers[0].Address, Destination: f.Routers[1].Address}}
	requests := slices.Repeat(pceptest.Bytes(pcep.Message{Type: pcep.MsgPCReq, Objects: []pcep.Object{rp, ends}}), 8)
	for range 20_000 {
		if _, err := slow.Write(requests); err != nil {
			break
		}
	}
	c.peerIs("slow", func(p admin.Peer) bool {
		return p.LastError != nil && strings.Contains(p.LastError.Message, "too slowly")
	})
	f.Routers[0].Change()
	if c.converge(f); f.Totals().Sessions != 2 {
		t.Errorf("routers saw %+v", f.Totals())
	}
}

func TestOnePCCWith65535LSPs(t *testing.T) {
	c := newCluster(t, nil)
	a, b := c.start("a"), c.start("b")
	r := c.raw(a).open("pe1", "US")
	var reports []pceptest.Report
	for plspID := range uint32(65_535) {
		if reports = append(reports, pceptest.Report{PLSPID: plspID + 1, LSPID: 1, Flags: pcep.LSPSync, Version: 42, Via: 1}); len(reports) == 257 {
			r.send(pceptest.PCRpt(reports...))
			reports = nil
		}
	}
	r.send(pceptest.PCRpt(pceptest.Report{Version: 42}))
	c.peerIs("pe1", func(p admin.Peer) bool { return synced(p) && p.LSPCount == 65_535 })
	c.must(r.Close())
	c.raw(b).send(pceptest.Open("pe1", "US", 42)).expect("Open USITDF DBv=42")
}
