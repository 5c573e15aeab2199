package relay

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// The router is answered only after the PCE has admitted it, and the PCE gets nothing of a sync before its end.
func TestFirstSession(t *testing.T) {
	h := newHarness(t).router(pceptest.Open("r1", "UI", 0)).connect().pceGets("Open USITDF").routerGets()
	h.pce(pceptest.Open("pce", "USITDF", 0, support)).routerGets()
	h.pce(pceptest.Keepalive, update(1, 0, pcep.LSPSync)).routerGets("Open UI", "Keepalive").pceGets("Keepalive")
	h.router(pceptest.Keepalive, pceptest.PCRpt(syncing(2, 2), syncing(1, 1))).pceGets()
	h.router(marker).pceGets(
		"PCRpt SRP=1 PLSP=1 SYNC DBv=102 [198.51.100.1]", "PCRpt SRP=1 PLSP=2 SYNC DBv=102 [198.51.100.2]", "PCRpt SRP=1 PLSP=0 DBv=102")
	h.router(pceptest.PCRpt(syncing(1, 3), rpt{PLSPID: 2, Flags: pcep.LSPRemove, Version: 7})).
		pceGets("PCRpt PLSP=1 DBv=103 [198.51.100.3]", "PCRpt PLSP=2 R DBv=104").routerGets()
}

func TestFailoverSkipsOrSendsTheDelta(t *testing.T) {
	h := synced(t).killPCE().router(regular(1, 1)).connect().pceGets("Open USITDF DBv=102")
	h.router(regular(1, 5)).pceOpens("UISDT", 102).pceGets("Keepalive", "PCRpt PLSP=1 DBv=103 [198.51.100.5]").routerGets()

	h.killPCE().router(regular(3, 3), regular(3, 4), pceptest.PCRpt(rpt{PLSPID: 2, LSPID: 1, Flags: pcep.LSPRemove}))
	h.connect().pceGets("Open USITDF DBv=106").pceOpens("UISDT", 103).routerGets().
		pceGets("Keepalive", "PCRpt PLSP=2 SYNC R DBv=106", "PCRpt PLSP=3 SYNC DBv=106 [198.51.100.4]", "PCRpt PLSP=0 DBv=106")

	h.killPCE().connect().pceGets("Open USITDF DBv=106").pceOpens("UI", 0).
		pceGets("Keepalive", "PCRpt PLSP=1 SYNC [198.51.100.5]", "PCRpt PLSP=3 SYNC [198.51.100.4]", "PCRpt PLSP=0")
}

// Make-before-break during an outage: the PCE must lose the old path, and learn the name again.
func TestDeltaTakesAwayALostPath(t *testing.T) {
	h := synced(t).killPCE()
	h.router(pceptest.PCRpt(rpt{PLSPID: 1, LSPID: 2, Via: 9, NoName: true}, rpt{PLSPID: 1, LSPID: 1, Flags: pcep.LSPRemove}))
	h.connect().pceOpens("UISDT", 102)
	if name := pcep.First[*pcep.LSP](pceptest.Messages(h.toPCE)[3].Objects).Name(); name != "lsp1" {
		t.Errorf("the new path is named %q", name)
	}
	h.pceGets("Open USITDF DBv=104", "Keepalive", "PCRpt PLSP=1 SYNC R DBv=104", "PCRpt PLSP=1 SYNC DBv=104 [198.51.100.9]", "PCRpt PLSP=0 DBv=104")
}

// Each of these ends in a state whose reports alone would leave something of the PCE's old state standing.
func TestDeltaRemovesATunnelWhoseOutlineChanged(t *testing.T) {
	inGroup := func(flags byte) pcep.Message {
		msg := regular(1, 1)
		group := &pcep.Unknown{Class: pcep.ClassAssociation, Type: 1, Data: []byte{0, 0, 0, flags, 0, 1, 0, 7, 192, 0, 2, 1}}
		msg.Objects = slices.Insert(msg.Objects, 1, pcep.Object{Body: group})
		return msg
	}
	for name, changes := range map[string][]pcep.Message{
		"down, and up on another path": {pceptest.PCRpt(rpt{PLSPID: 1}), pceptest.PCRpt(rpt{PLSPID: 1, LSPID: 2, Via: 4})},
		"out of its group":             {inGroup(1), regular(1, 4)},
	} {
		t.Run(name, func(t *testing.T) {
			synced(t).router(inGroup(0)).killPCE().router(changes...).connect().pceOpens("UISDT", 103).pceGets(
				"Open USITDF DBv=105", "Keepalive", "PCRpt PLSP=1 SYNC R DBv=105", "PCRpt PLSP=1 SYNC DBv=105 [198.51.100.4]", "PCRpt PLSP=0 DBv=105")
		})
	}
}

// The PCE must not skip onto the LSPs of the router's last session.
func TestRoutersFullSyncGoesUpAsItsDifference(t *testing.T) {
	h := synced(t).router(regular(3, 3), closing).pceGets("PCRpt PLSP=3 DBv=103 [198.51.100.3]", "Close 1")
	h.accept().router(pceptest.Open("", "UI", 0)).connect().pceOpens("UISDT", 103).pceGets("Open USITDF DBv=104", "Keepalive")
	h.router(pceptest.Keepalive, pceptest.PCRpt(syncing(1, 1), syncing(3, 7))).pceGets()
	h.router(marker).pceGets("PCRpt PLSP=2 SYNC R DBv=105", "PCRpt PLSP=3 SYNC DBv=105 [198.51.100.7]", "PCRpt PLSP=0 DBv=105")
}

// Invariant 12. The router notices nothing.
func TestNoDeltaFromAnotherHistory(t *testing.T) {
	h := synced(t).failOver(50).pceGets("Keepalive", "PCErr 20/5", "Close 1")
	h.connect().pceGets("Open USITDF").pceOpens("UISDT", 0).routerGets().
		pceGets("Keepalive", "PCRpt PLSP=1 SYNC DBv=102 [198.51.100.1]", "PCRpt PLSP=2 SYNC DBv=102 [198.51.100.2]", "PCRpt PLSP=0 DBv=102")
	h.failOver(102).pceGets("Keepalive")

	for _, random := range []uint64{0, 1 << 63, 1<<64 - 1} {
		if start := NewDatabase(random, 1).Version(); !start.After(1 << 40) {
			t.Errorf("a router at version 2^40 would be asked for a delta from %d", start)
		}
	}
}

func TestHistoryIsBounded(t *testing.T) {
	h := synced(t).killPCE()
	for plspID := uint32(10); plspID < 1000; plspID++ {
		h.router(regular(plspID, 1), pceptest.PCRpt(rpt{PLSPID: plspID, Flags: pcep.LSPRemove}))
		if n := len(h.db.changes); n > h.db.table.Len()+h.db.maxRemovals {
			t.Fatalf("%d changes are remembered", n)
		}
	}
	h.connect().pceOpens("UISDT", 102).pceGets("Open USITDF DBv=2082", "Keepalive", "PCErr 20/5", "Close 1")
}

func TestRelayAnswersTriggers(t *testing.T) {
	h := synced(t).pce(update(1, 0, pcep.LSPSync)).routerGets().pceGets(
		"PCRpt SRP=1 PLSP=1 SYNC DBv=102 [198.51.100.1]", "PCRpt SRP=1 PLSP=2 SYNC DBv=102 [198.51.100.2]", "PCRpt SRP=1 PLSP=0 DBv=102")
	mixed := update(2, 2, pcep.LSPSync)
	mixed.Objects = slices.Concat(mixed.Objects, update(3, 1, pcep.LSPDelegate).Objects, update(4, 9, pcep.LSPSync).Objects)
	h.pce(mixed).routerGets("PCUpd SRP=3 PLSP=1 D").pceGets("PCRpt SRP=2 PLSP=2 DBv=102 [198.51.100.2]", "PCRpt SRP=4 PLSP=9 R DBv=102")

	h.killPCE().connect().pceOpens("UISD", 102).pceGets("Open USITDF DBv=102", "Keepalive")
	h.pce(update(1, 0, pcep.LSPSync)).routerGets().pceGets("PCErr SRP=1 20/4")
}

func TestUnknownObjectsAndPaddingArriveAsSent(t *testing.T) {
	// An SRP, an LSP whose name is padded as IOS XR pads, an empty ERO, and an object of class 200.
	const srp, lsp, rest = "21100014 00000000 00000000 001c0004 00000001", "00005009 00110001 61eeeeee", "07100004 c8330008 deadbeef"
	h := synced(t)
	h.m.FromRouter(h.now, pceptest.Raw(pcep.MsgPCRpt, srp+"20100010"+lsp+rest))
	if want := pceptest.Raw(pcep.MsgPCRpt, srp+"2010001c"+lsp+"00170008 00000000 00000067"+rest); !bytes.Equal(h.perform().toPCE, want) {
		t.Errorf("the PCE got\n%x, want\n%x", h.toPCE, want)
	}
	for _, messageType := range []pcep.MessageType{pcep.MsgPCInitiate, pcep.MsgPCNtf, 99} {
		message := pceptest.Raw(messageType, "21100014 00000000 00000001 001c0004 00000001 20100010"+lsp+rest)
		h.toRouter, h.toPCE = nil, nil
		h.m.FromPCE(h.now, message)
		h.m.FromRouter(h.now, message)
		if h.perform(); !bytes.Equal(h.toRouter, message) || !bytes.Equal(h.toPCE, message) {
			t.Errorf("%x became %x for the router and %x for the PCE", message, h.toRouter, h.toPCE)
		}
	}
}

func TestBadReportsEndOnlyWhatTheyMust(t *testing.T) {
	h := synced(t).router(pcep.NewMessage(pcep.MsgPCRpt, &pcep.ERO{})).routerGets("PCErr 6/8").pceGets()
	for plspID := range uint32(101) {
		h.router(regular(1+plspID, 1))
	}
	if h.routerGets("PCNtf 4/1", "Close 1"); h.linked {
		t.Error("the PCE's session outlives the router's")
	}

	h = synced(t)
	huge := regular(1, 8)
	huge.Objects = append(huge.Objects, pcep.Object{Body: &pcep.Unknown{Class: 200, Type: 1, Data: make([]byte, 65528-len(pceptest.Bytes(huge)))}})
	if err := h.router(huge).pceGets("Close 1").m.Ended(); err == nil || !strings.Contains(err.Error(), "no room") {
		t.Errorf("a report that cannot be passed on ended with %v", err)
	}
}

func TestStatelessRouter(t *testing.T) {
	h := newHarness(t).router(pcep.NewMessage(pcep.MsgOpen, &pcep.Open{})).connect().pceOpens("UISDT", 0)
	h.router(pceptest.Keepalive, withRPs(pcep.MsgPCReq, 1)).pceGets("Open", "Keepalive", "PCReq RP=1")
	h.failOver(0).pceGets("Keepalive", "PCReq RP=1")
}

func FuzzRelay(f *testing.F) {
	f.Add(pceptest.Bytes(regular(1, 2), withRPs(pcep.MsgPCReq, 1, 2)), pceptest.Bytes(update(1, 0, pcep.LSPSync), withRPs(pcep.MsgPCRep, 1)))
	f.Add(pceptest.Bytes(pceptest.PCErr(pcep.ErrNotDelegated, 1), marker), pceptest.Bytes(update(1, 1, pcep.LSPDelegate)))
	f.Fuzz(func(t *testing.T, fromRouter, fromPCE []byte) {
		h := synced(t)
		h.m.FromRouter(h.now, fromRouter)
		if h.perform().linked {
			h.m.FromPCE(h.now, fromPCE)
		}
		// Messages panics unless all that the relay sends can be decoded.
		pceptest.Messages(slices.Concat(h.perform().toPCE, h.toRouter))
		if h.linked {
			h.killPCE()
		}
		if h.m.Ended() == nil {
			pceptest.Messages(h.connect().pceOpens("UISDT", 102).toPCE)
		}
	})
}
