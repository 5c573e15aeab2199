package peer

import (
	"bytes"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"testing"

	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// What the PCE keeps of a router's reports, and shows.

func TestColourAndBindingStayUntilWithdrawn(t *testing.T) {
	const binding, unbinding = "00370007 00000000 00457000", "00370007 00800000 00457000"
	policy := func(flags string) string {
		return object("2810", "0000"+flags+" 00060001 c0000201 001f0008 00000064 c0000209")
	}
	c := newCluster(t)
	tell := func(p *conn, flags string, version int, tlvs, associations, want string) {
		t.Helper()
		lsp := object("2010", fmt.Sprintf("000010%s %s 00170008 %016x %s", flags, name, version, tlvs))
		p.write(pceptest.Raw(pcep.MsgPCRpt, srpSR+lsp+associations+emptyERO))
		if flags == "12" {
			p.report(marker(pcep.DBVersion(version)))
		}
		l, colour := p.wait(commitInterval).expect().lsps("pe1")[0], "none"
		if l.Color != nil {
			colour = fmt.Sprint(*l.Color)
		}
		if got := fmt.Sprintf("colour %s binding %q to %q", colour, l.BindingSID, l.Destination); got != want {
			t.Fatalf("at version %d: %s, want %s", version, got, want)
		}
	}
	const both = `colour 100 binding "1111" to "192.0.2.9"`
	p := c.session("US", 0, "Open USITDF")
	tell(p, "12", 1, binding, policy("0000"), both)
	tell(p, "10", 2, "", "", both)

	// Another instance takes over, and the sync is skipped.
	p.drop()
	p = c.dial(func(e *Env) { e.Instance = "b" }).send(open("pe1", "US", 2)).expect("Open USITDF DBv=2", "Keepalive").send(keepalive)
	tell(p, "10", 3, "", "", both)
	tell(p, "10", 4, unbinding, "", `colour 100 binding "" to "192.0.2.9"`)
	tell(p, "10", 5, binding, policy("0001"), `colour none binding "1111" to ""`)
	tell(p, "10", 6, "", "", `colour none binding "1111" to ""`)

	// A sync reports the whole state, so it also tells of what was withdrawn during the outage.
	p.drop()
	tell(c.session("USD", 7, "Open USITDF DBv=6"), "12", 7, "", "", `colour none binding "" to ""`)
}

func TestEndPointsOfTheSRPolicyAreShown(t *testing.T) {
	for association, want := range map[string]string{
		"00060001 c0000201 001f0008 00000064 c0000209":                            "192.0.2.1 192.0.2.9",
		"00060001 c0000201 001f0014 00000064 20010db8 00000000 00000000 00000009": "192.0.2.1 2001:db8::9",
		"00140001 c0000201 001f0008 00000064 c0000209":                            "192.0.2.1 192.0.2.9",
		"ffe10001 c0000201 ffe30008 00000064 c0000209":                            "192.0.2.1 192.0.2.9",
		"00060001 c0000201 001f0008 00000064 00000000":                            " ",
	} {
		got := reported(t, srpSR+object("2010", "00001012"+name)+object("2810", "00000000"+association)+emptyERO)
		if got.Source+" "+got.Destination != want || got.Color == nil || *got.Color != 100 {
			t.Errorf("%s: %+v, want %s", association, got, want)
		}
	}
}

func TestFinalNULIsNoPartOfAName(t *testing.T) {
	if got := reported(t, srpSR+object("2010", fmt.Sprintf("00001012 00110009 %x00 000000", "cfg_gold"))+emptyERO).Name; got != "cfg_gold" {
		t.Errorf("the name is %q", got)
	}
}

func TestStraySyncFlagAfterASkipHidesNothing(t *testing.T) {
	t.Run("regular reports follow", func(t *testing.T) {
		seeded(t).session("US", 42, offered).report(lsp(1, sync, 43, 9), lsp(2, 0, 44, 9), lsp(4, 0, 45, 4)).
			expect().holds("DBv=45 lsp1:9 lsp2:9 lsp3:3 lsp4:4").shows("Synced, last Skipped 0 +0 ~0 -0")
	})
	t.Run("nothing follows", func(t *testing.T) {
		seeded(t).session("US", 42, offered).report(lsp(1, sync, 43, 9)).holds(seed).wait(stallTimeout + commitInterval).
			holds("DBv=43 lsp1:9 lsp2:2 lsp3:3").shows("Synced, last Skipped 0 +0 ~0 -0")
	})
	t.Run("it was a sync, and a change is still to come", func(t *testing.T) {
		seeded(t).session("USD", 42, offered).report(lsp(1, sync, 43, 1), lsp(3, 0, 44, 9)).holds("lsp1:1 lsp2:2 lsp3:9").
			report(lsp(2, sync, 43, 9), marker(43)).holds("lsp1:1 lsp2:9 lsp3:9")
	})
}

func TestModeIsLoggedByName(t *testing.T) {
	var line bytes.Buffer
	slog.New(slog.NewJSONHandler(&line, nil)).Info("synchronized", "mode", lspsync.Skipped)
	if !strings.Contains(line.String(), `"mode":"Skipped"`) {
		t.Error(line.String())
	}
}

func TestLateOpenCostsNoCapability(t *testing.T) {
	wire := newCluster(t).dial().wait(openDelay).received
	ours := pcep.First[*pcep.Open](pceptest.Messages(wire)[0].Objects)
	listed, _ := ours.SetupCapability()
	_, srv6 := listed.SubTLVs.Get(pcep.TLVSRv6Capability)
	_, nestedSR := listed.SubTLVs.Get(pcep.TLVSRCapability)
	_, topLevelSR := ours.TLVs.Get(pcep.TLVSRCapability)
	policy, _ := ours.TLVs.Get(pcep.TLVSRPolicyCapability)
	if !srv6 || !nestedSR || !topLevelSR || !slices.Equal(listed.Types, []pcep.SetupType{pcep.SetupRSVP, pcep.SetupSR, pcep.SetupSRv6}) ||
		!bytes.Equal(policy, []byte{0, 0, 0, 0x10}) || !slices.Contains(ours.AssociationTypes(), pcep.AssociationSRPolicy) {
		t.Errorf("our Open is %x", wire)
	}
	t.Logf("%x", wire)
	t.Run("tshark", func(t *testing.T) { pceptest.Tshark(t, wire) })
}
