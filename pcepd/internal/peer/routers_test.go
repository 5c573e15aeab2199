package peer

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/pcepd/admin"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// The known encodings and habits of real routers, in bytes written out by hand.

// object puts a header, given as class and type with flags, before a body.
func object(classAndType, body string) string {
	return fmt.Sprintf("%s%04x %s ", classAndType, 4+len(pceptest.Hex(body)), body)
}

func rawOpen(tlvs string) []byte {
	return pceptest.Raw(pcep.MsgOpen, object("0110", "201e7800 00100004 00000005"+tlvs))
}

const (
	srpSR     = "21100014 00000000 00000000 001c0004 00000001 "
	emptyERO  = "07100004 "
	endMarker = "20100008 00000000 " + emptyERO
	name      = "00110001 61000000 "
)

// reported returns the one LSP that a router without an identifier stores with these objects.
func reported(t *testing.T, objects string) admin.LSP {
	t.Helper()
	p := newCluster(t).dial().write(rawOpen("")).send(keepalive).expect("Open USITDF", "Keepalive")
	lsps := p.write(pceptest.Raw(pcep.MsgPCRpt, objects+endMarker)).expect().lsps("192.0.2.1")
	if len(lsps) != 1 || lsps[0].Report != fmt.Sprintf("%x", pceptest.Hex(objects)) {
		t.Fatalf("stored %+v", lsps)
	}
	return lsps[0]
}

func TestOpenIsAnsweredInTheRoutersForm(t *testing.T) {
	const (
		sr, ourSR      = "001a0004 0000000a ", "001a0004 00000100 "
		listed, nested = "00220006 00000002 00010000 ", "00220010 00000002 00010000 " + ourSR
		srPolicy       = "00230004 00010006 00470004 00000010"
	)
	for name, c := range map[string]struct{ theirs, ours string }{
		"RFC 8664":                {"00220010 00000001 01000000" + sr, nested},
		"top-level TLV 26":        {sr, ourSR},
		"TLV 34 without sub-TLV":  {sr + "00220008 00000001 01000000", ourSR + listed},
		"padding that is not 0":   {"00220005 00000001 00a5a5a5 ffe00001 07ffffff", nested},
		"SR Policy association":   {"00230004 00010006 00470004 00000000", nested + srPolicy},
		"SRv6":                    {"00220010 00000001 03000000 001b0004 00000000", "00220018 00000003 00010300" + ourSR + "001b0004 00000000"},
		"nothing about SR at all": {"", nested},
	} {
		// U is set, and there is no version, which would crash FRR.
		want := pceptest.Raw(pcep.MsgOpen, object("0110", "201e7800 00100004 0000003f 00180003 70636500"+c.ours))
		if got := newCluster(t).dial().write(rawOpen(c.theirs)).received; !slices.Equal(got, append(want, pceptest.Bytes(keepalive)...)) {
			t.Errorf("%s:\n got %x\nwant %x", name, got, want)
		}
	}
}

func TestRouterWithoutAVersionIsOfferedNone(t *testing.T) {
	seeded(t).session("US", 0, "Open USITDF")
}

func TestKeepaliveZeroHasNoDeadTimer(t *testing.T) {
	p := newCluster(t).dial().write(pceptest.Raw(pcep.MsgOpen, "01100008 20000500")).send(keepalive).wait(time.Hour)
	if !p.m.IsUp() {
		t.Errorf("the session is down: %+v", p.notices)
	}
}

func TestTimersAreRenegotiatedOnce(t *testing.T) {
	proposal := pceptest.Raw(pcep.MsgPCErr, "0d100008 00000104 01100008 20640000")
	p := seeded(t).dial().send(open("pe1", "US", 42)).expect(offered, "Keepalive").write(proposal)
	if again := pcep.First[*pcep.Open](pceptest.Messages(p.received)[0].Objects); again.Keepalive != 100 || again.DeadTimer != 255 {
		t.Errorf("second Open %+v", again)
	}
	p.expect(offered).write(proposal).expect("PCErr 1/6", "EOF")
	seeded(t).dial().send(open("pe1", "US", 42)).write(proposal).send(keepalive).shows("Synced, last Skipped 0 +0 ~0 -0")
}

func TestOldSessionsCleanUpSparesTheNewOne(t *testing.T) {
	c := seeded(t)
	old := c.session("US", 42, offered)
	c.session("US", 42, offered)
	if old.drop(); !c.head().Up || c.head().Claim != c.claims {
		t.Errorf("head %+v", c.head())
	}
}

func TestPackedReportsWithRemovalsAndTheMarker(t *testing.T) {
	seeded(t).session("U", 0, "Open USITDF").
		send(pceptest.PCRpt(lsp(1, sync, 0, 1), lsp(2, sync, 0, 2), lsp(2, sync|remove, 0, 2), lsp(9, sync|remove, 0, 0), marker(0), lsp(5, 0, 0, 5))).
		holds("lsp1:1 lsp5:5")
}

func TestNameComesOnlyOnce(t *testing.T) {
	later := lsp(1, 0, 43, 9)
	later.NoName = true
	seeded(t).session("US", 42, offered).report(later).holds("DBv=43 lsp1:9 lsp2:2 lsp3:3")
}

func TestDownLSPKeepsItsTunnel(t *testing.T) {
	second := lsp(1, 0, 43, 7)
	second.LSPID = 2
	seeded(t).session("US", 42, offered).report(second, report{PLSPID: 1, Version: 44}, lsp(2, 0, 45, 0)).holds("DBv=45 lsp1: lsp2: lsp3:3").
		report(lsp(1, 0, 46, 8)).holds("DBv=46 lsp1:8 lsp2: lsp3:3")
}

func TestSyncFlagOutsideASyncIsARegularReport(t *testing.T) {
	answer := lsp(1, sync, 43, 9)
	answer.SRPID = 1
	seeded(t).session("UST", 42, offered).resync(1).report(answer, lsp(2, sync, 44, 9)).holds("DBv=44 lsp1:9 lsp2:9 lsp3:3")
}

func TestUnknownPartsAreKept(t *testing.T) {
	got := reported(t, srpSR+object("2010", "80001012"+name+"fa000002 abcdffff")+object("0710", "6304abcd")+
		object("0550", "00000000 00000001")+object("0810", "")+object("0510", "47f42400")+
		object("2810", "00000000 00140001 c0000201")+object("2810", "00000000 ffe10001 c0000201")+object("2210", "00000a4c 01020304")+object("c810", ""))
	if got.PLSPID != 524289 || got.Bandwidth != 1e6 || !slices.Equal(got.Hops, []string{"type 99: abcd"}) {
		t.Errorf("got %+v", got)
	}
}

func TestBindingSIDEncodings(t *testing.T) {
	for tlv, want := range map[string]string{
		"00370007 00000000 00457000":                            "1111",
		"00370014 02000000 20010db8 00000000 00000000 000000b1": "2001:db8::b1",
		"ffe10006 00000045 70000000":                            "1111",
		"001f0006 00000045 70000000":                            "1111",
		"00370007 00800000 00457000":                            "",
	} {
		if got := reported(t, srpSR+object("2010", "00001012"+name+tlv)+emptyERO).BindingSID; got != want {
			t.Errorf("%s: %q, want %q", tlv, got, want)
		}
	}
}

func TestSegmentEncodings(t *testing.T) {
	for hop, want := range map[string]string{
		"24080009 03e81000":          "16001",
		"05080009 03e81000":          "16001",
		"060c1001 03e81000 c0000202": "16001",
		"24081004 c0000202":          "node 192.0.2.2",
		"24080008 00000007":          "index 7",
		"28180002 00000001 20010db8 00000000 00000000 00000100": "2001:db8::100",
	} {
		// Neither an SRP nor LSP-IDENTIFIERS: the ERO says that this is not RSVP-TE.
		if got := reported(t, object("2010", "00001012"+name)+object("0710", hop)); !slices.Equal(got.Hops, []string{want}) || got.SetupType == "RSVP" {
			t.Errorf("%s: %+v, want %q", hop, got, want)
		}
	}
}

func TestLSPAsAnEngineerReadsIt(t *testing.T) {
	for _, colour := range []string{
		object("2810", "00000000 00060001 c0000201 001f0008 00000064 c0000202"),
		object("2210", "00000009 00010004 00000064 00030004 000000c8"),
	} {
		got := reported(t, object("2010", "000070ab 00120010 c0000201 00020003 c0000201 c0000202 00110004 1b5b32ff")+
			object("0710", "0108c633 64012000 8108c633 64001800")+object("0520", "47742400")+object("0810", "0108c633 64012000 03080101 0000012b")+
			object("0510", "47f42400")+object("0610", "00000102 42480000")+object("0610", "00000201 7fc00000")+colour)
		got.Report = ""
		want := admin.LSP{PLSPID: 7, Name: `\x1b[2\xff`, Path: admin.Path{
			Source: "192.0.2.1", Destination: "192.0.2.2", LSPID: 2, TunnelID: 3, State: "Active", AdminUp: true, Delegated: true, Initiated: true,
			SetupType: "RSVP", Hops: []string{"198.51.100.1", "198.51.100.0/24 loose"}, RecordedHops: []string{"198.51.100.1", "label 299"},
			Bandwidth: 1e6, Metrics: []admin.Metric{{Type: "TE", Value: 50, Bound: true}, {Type: "IGP", Computed: true}}, Color: new(uint32(100)),
		}}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Error(diff)
		}
	}
}
