package peer

import (
	"bytes"
	"maps"
	"math"
	"net/netip"
	"strings"
	"testing"

	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// RFC 8232 sections 3 and 4, as the PCE.

const offered = "Open USITDF DBv=42"

func TestEqualVersionsSkipWithoutAMarker(t *testing.T) {
	seeded(t).session("USDF", 42, offered).expect().shows("Synced, last Skipped 0 +0 ~0 -0").
		report(lsp(2, 0, 43, 9)).holds("DBv=43 lsp1:1 lsp2:9 lsp3:3")
}

func TestFullSyncPurgesWhatStayedStale(t *testing.T) {
	seeded(t).session("US", 46, offered).
		report(lsp(1, sync, 46, 1), lsp(2, sync, 46, 9), lsp(4, sync, 46, 4)).holds(seed).
		report(marker(46)).holds("DBv=46 lsp1:1 lsp2:9 lsp4:4").shows("Synced, last Full 3 +1 ~1 -1")
}

func TestDeltaPurgesNothing(t *testing.T) {
	seeded(t).session("USD", 46, offered).
		report(lsp(2, sync, 46, 9), lsp(3, sync|remove, 46, 0)).holds(seed).
		report(marker(46)).holds("DBv=46 lsp1:1 lsp2:9").shows("Synced, last Delta 2 +0 ~1 -1")
}

func TestBrokenSyncLeavesTheLastWholeState(t *testing.T) {
	for _, flags := range []string{"US", "USD"} {
		c := seeded(t)
		c.session(flags, 46, offered).report(lsp(2, sync, 46, 9)).drop().holds(seed).shows("Waiting, last Full 3 +3 ~0 -0")
		c.session(flags, 46, offered).report(lsp(2, sync, 46, 9)).send(pceptest.PCErr(pcep.ErrCannotSync, 0)).
			expect("Close 1", "EOF").holds(seed)
	}
}

func TestDeltaNeedsBothVersionsAndBothFlags(t *testing.T) {
	const purged = "DBv=46 lsp1:1"
	t.Run("no version from the PCC", func(t *testing.T) {
		seeded(t).session("USD", 0, "Open USITDF").report(lsp(1, sync, 46, 1), marker(46)).holds(purged)
	})
	t.Run("no version from the PCE", func(t *testing.T) {
		seeded(t).dial().wait(openDelay).expect("Open USITDF").send(open("pe1", "USD", 46), keepalive).expect("Keepalive").
			report(lsp(1, sync, 46, 1), marker(46)).holds(purged)
	})
	t.Run("D off in the policy", func(t *testing.T) {
		c := seeded(t)
		c.cfg.Policy.Delta = false
		c.session("USD", 46, "Open USITF DBv=42").report(lsp(1, sync, 46, 1), marker(46)).holds(purged)
	})
	t.Run("D without S", func(t *testing.T) {
		seeded(t).session("UD", 46, "Open USITDF").report(lsp(1, sync, 0, 1), marker(0)).holds("lsp1:1")
	})
}

func TestVersionIsWithdrawnBeforeTheOpenIsAnswered(t *testing.T) {
	for name, theirs := range map[string]pcep.Message{
		"no version": open("pe1", "USD", 0), "behind ours": open("pe1", "USD", 41),
		"half the circle away": open("pe1", "USD", 42+1<<63), "no S": open("pe1", "U", 42),
	} {
		t.Run(name, func(t *testing.T) {
			p := seeded(t).dial()
			p.m.Receive(p.now, pceptest.Bytes(theirs))
			p.m.Loaded(p.now, p.etcd.Load(keys, "pe1"), nil)
			e := p.m.TakeEffects()
			if len(e.Send) > 0 {
				t.Fatalf("sent %q before the write", pceptest.Summaries(e.Send))
			}
			p.m.Written(p.now, p.etcd.Commit(e.Write), nil)
			if p.holds("lsp1:1 lsp2:2 lsp3:3").perform(); len(p.take()) != 2 {
				t.Error("no Open and Keepalive after the write")
			}
		})
	}
}

func TestPolicyWithoutAvoidanceOffersNoVersion(t *testing.T) {
	c := seeded(t)
	c.cfg.Policy.Avoidance, c.cfg.Policy.TriggeredInitialSync, c.cfg.Policy.TriggeredResync = false, false, false
	c.session("USDFT", 42, "Open UI").report(lsp(1, sync, 42, 1), marker(42)).holds("lsp1:1")
}

func TestVersionsAreIgnoredWithoutS(t *testing.T) {
	newCluster(t).session("U", 0, "Open USITDF").report(lsp(1, sync, math.MaxUint64, 1), marker(7)).expect().holds("lsp1:1")
}

func TestEqualVersionsMayStillSync(t *testing.T) {
	seeded(t).session("US", 42, offered).report(marker(42)).holds(seed).shows("Synced, last Skipped 0 +0 ~0 -0")
	seeded(t).session("USD", 42, offered).report(lsp(4, sync, 44, 4)).holds(seed).
		report(marker(44)).holds("DBv=44 lsp1:1 lsp2:2 lsp3:3 lsp4:4")
	// Without D, the removals between 42 and 44 are unknown.
	seeded(t).session("US", 42, offered).report(lsp(4, sync, 44, 4), marker(44)).holds("lsp1:1 lsp2:2 lsp3:3 lsp4:4")
}

func TestSkippingADueSyncIsError20_2(t *testing.T) {
	for _, flags := range []string{"US", "USD"} {
		seeded(t).session(flags, 46, offered).report(lsp(1, 0, 47, 9)).expect("PCErr 20/2", "Close 1", "EOF").holds(seed)
	}
}

func TestMissingVersionIsError6_12(t *testing.T) {
	seeded(t).session("US", 42, offered).report(lsp(1, 0, 0, 9)).expect("PCErr 6/12", "Close 1", "EOF").holds(seed)
	seeded(t).session("US", 46, offered).report(marker(0)).expect("PCErr 6/12", "Close 1", "EOF").holds(seed)
}

func TestReservedVersionIsError20_6(t *testing.T) {
	for _, reserved := range []pcep.DBVersion{0, math.MaxUint64} {
		seeded(t).dial().send(open("pe1", "US", 0, reserved.TLV())).expect("PCErr 20/6", "EOF").holds(seed)
		msg := pceptest.PCRpt(lsp(1, sync, 0, 9))
		object := pcep.First[*pcep.LSP](msg.Objects)
		object.TLVs = append(object.TLVs, reserved.TLV())
		seeded(t).session("US", 46, offered).send(msg).expect("PCErr 20/6", "Close 1", "EOF").holds(seed)
	}
}

func TestVersionWrapsAround(t *testing.T) {
	c := newCluster(t)
	c.session("USD", 0, "Open USITDF").report(lsp(1, sync, math.MaxUint64-1, 1), marker(math.MaxUint64-1)).drop()
	c.session("USD", 2, "Open USITDF DBv=18446744073709551614").report(lsp(2, sync, 2, 2), marker(2)).holds("DBv=2 lsp1:1 lsp2:2")
}

func TestVersionsOutOfOrderAreNotKept(t *testing.T) {
	seeded(t).session("US", 42, offered).report(lsp(1, 0, 7, 9), lsp(2, 0, 43, 9)).holds("lsp1:9 lsp2:9 lsp3:3")
	seeded(t).session("US", 46, offered).report(lsp(1, sync, 46, 1), lsp(1, 0, 47, 9), marker(46)).holds("lsp1:9")
}

func TestIdentifierOutlivesTheAddress(t *testing.T) {
	c := seeded(t)
	c.session("US", 42, offered) // and hangs half-open
	moved := c.dial(func(e *Env) { e.Address, e.Instance, e.Incarnation = netip.MustParseAddr("2001:db8::9"), "b", 2 })
	moved.send(open("pe1", "US", 42), keepalive).expect(offered, "Keepalive").holds(seed)
	if h := c.head(); h.Address != "2001:db8::9" || h.Instance != "b" || h.Epoch != 3 {
		t.Errorf("head %+v", h)
	}
}

func TestSecondLiveSessionIsRefused(t *testing.T) {
	for id, want := range map[string]string{"pe1": "PCErr 20/7", "": "PCErr 9/1"} {
		c := newCluster(t)
		c.dial().send(open(id, "US", 0), keepalive).report(lsp(1, sync, 1, 1), marker(1))
		before := maps.Clone(c.etcd)
		c.ownerAlive = true
		if c.dial().send(open(id, "US", 0)).expect(want, "EOF"); !maps.EqualFunc(before, c.etcd, bytes.Equal) {
			t.Error("the refused session wrote")
		}
	}
}

func TestInvalidIdentifierIsError20_7(t *testing.T) {
	newCluster(t).dial().send(open("", "US", 0, pcep.TLV{Type: pcep.TLVSpeakerEntityID})).expect("PCErr 20/7", "EOF")
	newCluster(t).dial().send(open(strings.Repeat("x", 256), "US", 0)).expect("PCErr 20/7", "EOF")
	newCluster(t).dial().send(open(strings.Repeat("\xff", 255), "US", 0)).expect("Open USITDF", "Keepalive")
}

func TestFencedOwnerClosesAndTouchesNothing(t *testing.T) {
	c := seeded(t)
	old := c.session("US", 42, offered)
	c.session("US", 42, offered).report(lsp(1, 0, 43, 7))
	successor := c.head()
	if old.report(lsp(2, 0, 43, 9)).expect("Close 1", "EOF").holds("DBv=43 lsp1:7 lsp2:2 lsp3:3"); c.head() != successor {
		t.Errorf("head %+v, was %+v", c.head(), successor)
	}
}

func TestDamageLeadsToAFullSync(t *testing.T) {
	for key, whole := range seeded(t).etcd {
		for _, damaged := range [][]byte{{}, whole[:len(whole)-1], append([]byte{^whole[0]}, whole[1:]...), store.Encode("other")} {
			c := seeded(t)
			c.etcd[key] = damaged
			c.session("USD", 42, "Open USITDF").report(lsp(1, sync, 42, 1), marker(42)).holds("DBv=42 lsp1:1").shows("Synced, last Full 1 +1 ~0 -0")
		}
	}
}

func TestUnchangedFullSyncWritesNoChunk(t *testing.T) {
	c := seeded(t)
	before := c.head()
	again := []report{lsp(1, sync, 0, 1), lsp(2, sync, 0, 2), lsp(3, sync, 0, 3), marker(0)}
	again[0].SRPID = 5
	if c.session("U", 0, "Open USITDF").report(again...).shows("Synced, last Full 3 +0 ~0 -0"); c.head().Next != before.Next {
		t.Errorf("chunks went from %d to %d", before.Next, c.head().Next)
	}
}
