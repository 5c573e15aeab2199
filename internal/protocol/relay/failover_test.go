package relay

import (
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/proxy"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

func TestSilentPCEIsGivenUpWithinFiveSeconds(t *testing.T) {
	h := synced(t)
	for range 10 {
		h.wait(3 * time.Second).pce(pceptest.Keepalive)
	}
	if !h.linked || h.wait(4*time.Second).linked || !h.dialing || !h.m.RouterUp() {
		t.Errorf("after 4 s of silence: linked %v, dialing %v, router: %v", h.linked, h.dialing, h.m.Ended())
	}
	// A frozen pod's kernel still accepts connections.
	if h.connect().wait(4 * time.Second).linked {
		t.Error("the relay still waits for an Open")
	}
	if !h.connect().pce(pceptest.Open("pce", "UISDT", 102), pceptest.Keepalive).wait(20 * time.Second).linked {
		t.Error("a PCE that promised no more than its dead timer was given up")
	}
}

func TestRouterIsClosedAfterTheHold(t *testing.T) {
	h := synced(t).killPCE()
	if !h.wait(29 * time.Second).m.RouterUp() {
		t.Fatal(h.m.Ended())
	}
	h.toRouter = nil
	if err := h.wait(time.Second).routerGets("Keepalive", "Close 1").m.Ended(); !errors.Is(err, ErrNoPCE) || !errors.Is(err, errReset) || h.dialing {
		t.Errorf("ended with %v, dialing %v", err, h.dialing)
	}
}

// Invariant 13.
func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		code            pcep.ErrorCode
		atFirst, whenUp bool
	}{
		{pcep.ErrNotNegotiable, true, true},
		{pcep.ErrZeroMSD, true, true},
		{pcep.ErrSecondSession, true, false},
		{pcep.ErrInvalidSpeakerID, true, false},
		{pcep.ErrInvalidOpen, false, false}, // the last release's answer to a PROXY header
		{pcep.ErrNotStartTLS, false, false}, // the same, with TLS on
	} {
		first := newHarness(t).router(pceptest.Open("", "UI", 0)).connect().pce(pceptest.PCErr(c.code, 0))
		if c.atFirst {
			first.routerGets("PCErr " + c.code.String())
		}
		up := synced(t).killPCE().connect().pce(pceptest.PCErr(c.code, 0))
		if errors.Is(first.m.Ended(), ErrRefused) != c.atFirst || errors.Is(up.m.Ended(), ErrRefused) != c.whenUp {
			t.Errorf("PCErr %v ended a new session with %v, and an established one with %v", c.code, first.m.Ended(), up.m.Ended())
		}
	}

	synced(t).pce(pcep.NewMessage(pcep.MsgPCNtf, &resourceLimit), closing).routerGets("PCNtf 4/1", "Close 1")
	h := synced(t).pce(pceptest.PCErr(pcep.ErrCapability, 0)).routerGets("PCErr 2/0")
	if !h.wait(time.Second).pce(closing).m.RouterUp() {
		t.Errorf("an instance's shutdown ended the router's session: %v", h.m.Ended())
	}
	synced(t).pce(pceptest.PCErr(pcep.ErrDBVersionMismatch, 0)).routerGets("Keepalive").connect().pceGets("Open USITDF")
}

func TestRequestIsAnsweredOnce(t *testing.T) {
	both := withRPs(pcep.MsgPCReq, 1, 2)
	both.Objects = slices.Insert(both.Objects, 0, pcep.Object{Body: &pcep.SVEC{RequestIDs: []uint32{1, 2}}})
	h := synced(t).router(both, withRPs(pcep.MsgPCReq, 3)).pceGets("PCReq RP=1 RP=2", "PCReq RP=3")
	h.pce(withRPs(pcep.MsgPCRep, 1), pcep.Errorf(pcep.ErrEndPointsMissing, "").About(&pcep.RP{RequestID: 3}).Answer()).
		routerGets("PCRep RP=1", "PCErr RP=3 6/3")

	h.killPCE().router(withRPs(pcep.MsgPCReq, 4), withRPs(pcep.MsgPCReq, 5), pcep.NewMessage(pcep.MsgPCNtf, &pccCancels, &pcep.RP{RequestID: 4}))
	h.connect().pceOpens("UISDT", 102)
	if svec := pcep.First[*pcep.SVEC](pceptest.Messages(h.toPCE)[3].Objects); svec == nil || !slices.Equal(svec.RequestIDs, []uint32{2}) {
		t.Errorf("the SVEC is %+v", svec)
	}
	h.pceGets("Open USITDF DBv=102", "Keepalive", "PCNtf 1/1 RP=4", "PCReq RP=2", "PCReq RP=5")
	h.pce(withRPs(pcep.MsgPCRep, 2, 5)).routerGets("PCRep RP=2 RP=5").failOver(102).pceGets("Keepalive")

	h.killPCE()
	for id := range uint32(maxRequests) {
		h.router(withRPs(pcep.MsgPCReq, 10+id))
	}
	h.toRouter = nil
	h.router(withRPs(pcep.MsgPCReq, 9)).routerGets("PCNtf RP=9 1/2")
}

// RFC 8231 section 7.2: the router's SRP-IDs keep rising, and each PCE session sees only its own.
func TestSRPIDsAcrossAFailover(t *testing.T) {
	answer := func(srpID uint32) pcep.Message { return pceptest.PCRpt(rpt{SRPID: srpID, PLSPID: 1, LSPID: 1, Via: 1}) }
	h := synced(t).pce(update(1, 1, pcep.LSPDelegate), update(2, 2, pcep.LSPDelegate)).routerGets("PCUpd SRP=1 PLSP=1 D", "PCUpd SRP=2 PLSP=2 D")
	h.failOver(102).pceGets("Keepalive").pce(update(1, 1, pcep.LSPDelegate)).routerGets("PCUpd SRP=3 PLSP=1 D")
	h.router(answer(1), pceptest.PCErr(pcep.ErrNotDelegated, 2)).pceGets("PCRpt PLSP=1 DBv=103 [198.51.100.1]")
	h.router(answer(3), pceptest.PCErr(pcep.ErrNotDelegated, 3)).pceGets("PCRpt SRP=1 PLSP=1 DBv=104 [198.51.100.1]", "PCErr SRP=1 19/1")

	s := srpIDs{offset: math.MaxUint32 - 2}
	if a, b := s.toRouter(1), s.toRouter(2); a != math.MaxUint32-1 || b != 1 || s.toPCE(a) != 1 || s.toPCE(b) != 2 || s.toPCE(2) != 0 {
		t.Errorf("at the wrap, 1 and 2 became %#x and %#x", a, b)
	}
}

// Invariants 6 and 13: the relay vouches only for a router whose TCP answers.
func TestProbeReachesTheRouter(t *testing.T) {
	probe := pcep.Message{Type: proxy.MsgProbe}
	h := synced(t).pce(probe).routerGets("Keepalive").pceGets()
	h.m.Probed(h.now, h.probeDue)
	h.perform().pceGets("message type 255")
	h.pce(probe).m.Probed(h.now, false)
	if h.perform().pceGets("Close 1"); h.m.Ended() == nil || h.dialing {
		t.Error("the relay holds on to a router that is gone")
	}
	synced(t).router(probe).pceGets().routerGets("PCErr 2/0")
}

func TestRouterIsOfferedWhatThePCEOffers(t *testing.T) {
	vendor, labels := pcep.Uint32TLV(65000, 7), pcep.Uint32TLV(pcep.LabelCodePoints{}.WithDefaults().CapabilityTLV, 7)
	h := newHarness(t).router(pceptest.Open("r1", "USD", 5, vendor, labels)).connect()
	h.pce(pcep.NewMessage(pcep.MsgOpen, &pcep.Open{Keepalive: 7, DeadTimer: 28, TLVs: pcep.TLVs{pceptest.Flags("USITDF").TLV(), vendor, support}}), pceptest.Keepalive)
	toRouter := pcep.NewMessage(pcep.MsgOpen, &pcep.Open{Keepalive: 7, DeadTimer: 28, TLVs: pcep.TLVs{pceptest.Flags("UI").TLV(), vendor}})
	toPCE := pcep.NewMessage(pcep.MsgOpen, &pcep.Open{Keepalive: keepalive, DeadTimer: deadTimer, TLVs: pcep.TLVs{
		pceptest.Flags("USTDF").TLV(), {Type: pcep.TLVSpeakerEntityID, Value: []byte("r1")}, vendor,
	}})
	if !slices.Equal(h.toRouter, pceptest.Bytes(toRouter, pceptest.Keepalive)) || !slices.Equal(h.toPCE, pceptest.Bytes(toPCE, pceptest.Keepalive)) {
		t.Errorf("the router got %x, and the PCE %x", h.toRouter, h.toPCE)
	}
}

func TestRouterThatWaitsForThePCEsOpen(t *testing.T) {
	h := newHarness(t).wait(lateOpenDelay).connect().pce(pceptest.Open("pce", "UISDT", 0, support)).routerGets("Open UI").pceGets("Close 1")
	h.router(pceptest.Open("", "UI", 0), pceptest.Keepalive).routerGets().connect().pceOpens("UISDT", 0).routerGets("Keepalive")
	h.router(marker).pceGets("Open USITDF", "Keepalive", "PCRpt PLSP=0 DBv=102")
}
