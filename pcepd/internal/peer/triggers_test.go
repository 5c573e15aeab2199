package peer

import (
	"strings"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// RFC 8232 sections 5 and 6, as the PCE.

const triggerAll = "PCUpd SRP=1 PLSP=0 SYNC"

// settled is a session that skipped a while ago.
func settled(t *testing.T) *conn {
	t.Helper()
	return seeded(t).session("USDT", 42, offered).wait(unsolicitedWindow)
}

func TestInitialSyncIsTriggered(t *testing.T) {
	seeded(t).session("USF", 46, offered).expect(triggerAll).report(lsp(1, sync, 46, 1), marker(46)).holds("DBv=46 lsp1:1")
	seeded(t).session("USDF", 46, offered).expect(triggerAll).report(lsp(1, sync, 46, 9), marker(46)).holds("DBv=46 lsp1:9 lsp2:2 lsp3:3")
}

func TestTriggerHasAnEmptyEROAndNothingElse(t *testing.T) {
	want := string(pceptest.Raw(pcep.MsgPCUpd, "2110000c 00000000 00000001  20100008 00000002  07100004"))
	for _, p := range []*conn{seeded(t).session("USF", 46, offered), settled(t).resync(0)} {
		if string(p.received) != want {
			t.Errorf("sent %x", p.received)
		}
	}
}

func TestReportBeforeTheTriggerIsError20_3(t *testing.T) {
	c := seeded(t)
	c.noSlots = true
	c.session("USF", 46, offered).expect().report(lsp(1, sync, 46, 9)).expect("PCErr 20/3", "Close 1", "EOF").holds(seed)
}

func TestStalledSyncGivesItsSlotBack(t *testing.T) {
	p := seeded(t).session("USF", 46, offered).wait(stallTimeout - time.Second).report(lsp(1, sync, 46, 1))
	if slot, _ := p.wait(stallTimeout - time.Second).m.Slot(); slot != HoldsSlot {
		t.Error("a sync that moves has lost its slot")
	}
	if slot, _ := p.wait(time.Second).m.Slot(); slot != NoSlot {
		t.Error("a stalled sync keeps its slot")
	}
	p.report(marker(46)).holds("DBv=46 lsp1:1")
}

func TestResyncPurgesAndReportsDrift(t *testing.T) {
	unnamed := lsp(1, sync, 42, 1)
	unnamed.NoName = true
	p := settled(t).resync(0).expect(triggerAll).
		report(unnamed, lsp(2, sync, 42, 9), lsp(4, sync, 42, 4)).holds(seed).shows("Syncing, last Skipped 0 +0 ~0 -0").
		report(marker(42)).holds("DBv=42 lsp1:1 lsp2:9 lsp4:4").shows("Synced, last Full 3 +1 ~1 -1")
	if h := p.head(); h.LastResync != h.LastSync {
		t.Errorf("last resync %+v", h.LastResync)
	}
}

func TestResyncOfOneLSP(t *testing.T) {
	changed, gone := lsp(2, 0, 42, 9), report{PLSPID: 3, SRPID: 2, Flags: remove, Version: 42}
	changed.SRPID = 1
	p := settled(t).resync(2).expect("PCUpd SRP=1 PLSP=2 SYNC").report(changed)
	if r := p.head().LastResync; r.PLSPID != 2 || r.Changed != 1 {
		t.Errorf("last resync %+v", r)
	}
	p.resync(3).expect("PCUpd SRP=2 PLSP=3 SYNC").report(gone).holds("DBv=42 lsp1:1 lsp2:9")
	if r := p.head().LastResync; r.PLSPID != 3 || r.Purged != 1 {
		t.Errorf("last resync %+v", r)
	}
}

func TestResyncOfOneLSPKeepsItsDelegation(t *testing.T) {
	settled(t).report(lsp(2, pcep.LSPDelegate, 43, 2)).resync(2).expect("PCUpd SRP=1 PLSP=2 SYNC D")
}

func TestRefusedResyncLeavesNothingStale(t *testing.T) {
	p := settled(t).resync(0).expect(triggerAll).
		report(lsp(1, 0, 43, 7), lsp(1, sync, 43, 7), lsp(2, 0, 44, 8)).
		send(pceptest.PCErr(pcep.ErrCannotSync, 1)).report(marker(44)).
		expect().holds("DBv=44 lsp1:7 lsp2:8 lsp3:3").shows("Synced, last Skipped 0 +0 ~0 -0")
	if !strings.Contains(p.head().LastError, "20/5") {
		t.Errorf("last error %q", p.head().LastError)
	}
}

func TestUnansweredResyncIsAbandoned(t *testing.T) {
	settled(t).resync(0).wait(resyncTimeout + time.Second).holds(seed).shows("Synced, last Skipped 0 +0 ~0 -0")
}

func TestTriggerDuringASyncFollowsIt(t *testing.T) {
	seeded(t).session("UST", 46, offered).report(lsp(1, sync, 46, 1)).resync(0).resync(0).resync(1).expect().
		report(marker(46)).expect("PCUpd SRP=1 PLSP=1 SYNC", "PCUpd SRP=2 PLSP=0 SYNC")
}

func TestVolunteeredMarkerIsNotTheAnswerToAResync(t *testing.T) {
	seeded(t).session("USDT", 42, offered).resync(0).expect(triggerAll).report(marker(42)).holds(seed).
		report(lsp(1, sync, 42, 1), marker(42)).holds("DBv=42 lsp1:1")
}

func TestResyncNeedsT(t *testing.T) {
	p := seeded(t).session("US", 42, offered)
	if err := p.m.Resync(p.now, 0); err == nil {
		t.Error("accepted")
	}
	p.perform().expect()
}

func TestAuditsAreSpreadOverTheInterval(t *testing.T) {
	const interval = 100 * time.Second
	var quarters [4]int
	for i := range 40 {
		c := newCluster(t)
		c.cfg.Policy.ResyncInterval = interval
		p := c.dial().send(open("pe"+strings.Repeat("1", i), "UT", 0), keepalive).report(marker(0))
		first := p.m.triggers.nextAudit
		quarters[first.Sub(p.now)*4/interval]++
		p.send(keepalive).wait(first.Sub(p.now) - 1).take()
		if p.wait(1).expect(triggerAll); !p.m.triggers.nextAudit.Equal(first.Add(interval)) {
			t.Fatalf("audits at %v and %v", first, p.m.triggers.nextAudit)
		}
	}
	if min(quarters[0], quarters[1], quarters[2], quarters[3]) < 4 {
		t.Errorf("audits by quarter of the interval: %v", quarters)
	}
}
