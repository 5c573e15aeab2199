package peer

import (
	"errors"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// RFC 5440 and RFC 8231, admission, and life without etcd.

func TestOpeningTimers(t *testing.T) {
	newCluster(t).dial().wait(time.Minute).expect("Open USITDF", "PCErr 1/2", "EOF")
	newCluster(t).dial().send(open("pe1", "U", 0)).wait(time.Minute).expect("Open USITDF", "Keepalive", "PCErr 1/7", "EOF")
}

func TestKeepaliveAndDeadTimer(t *testing.T) {
	seeded(t).session("US", 42, offered).wait(119*time.Second).expect("Keepalive", "Keepalive", "Keepalive").
		wait(time.Second).expect("Close 2", "EOF").holds(seed)
}

func TestBadOpenings(t *testing.T) {
	setup := func(sub pcep.TLVs, types ...pcep.SetupType) []byte {
		return pceptest.Bytes(open("pe1", "U", 0, pcep.SetupCapability{Types: types, SubTLVs: sub}.TLV()))
	}
	for _, c := range []struct {
		name string
		wire []byte
		want string
	}{
		{"Keepalive first", pceptest.Bytes(keepalive), "PCErr 1/1"},
		{"not PCEP", []byte("GET / HTTP/1.1\r\n"), "PCErr 1/1"},
		{"no OPEN", pceptest.Raw(pcep.MsgOpen, ""), "PCErr 1/1"},
		{"two OPENs", pceptest.Raw(pcep.MsgOpen, "01100008 201e7800 01100008 201e7800"), "PCErr 1/1"},
		{"version 2", pceptest.Raw(pcep.MsgOpen, "01100008 401e7800"), "PCErr 1/1"},
		{"StartTLS", pceptest.Raw(pcep.MsgStartTLS, ""), "PCErr 25/4"},
		{"no setup types", setup(nil), "PCErr 10/11"},
		{"SR without its capability", setup(nil, pcep.SetupSR), "PCErr 10/12"},
		{"MSD 0", setup(pcep.TLVs{pcep.SRCapability{}.TLV()}, pcep.SetupSR), "PCErr 10/21"},
		{"no setup type in common", setup(nil, 77), "PCErr 21/2"},
	} {
		t.Run(c.name, func(t *testing.T) { seeded(t).dial().write(c.wire).expect(c.want, "EOF").holds(seed) })
	}
}

func TestBadMessagesChangeNothing(t *testing.T) {
	const lspObject, version = "20100008 00001000", "00170008 00000000 0000002b"
	good := pceptest.Bytes(pceptest.PCRpt(lsp(1, 0, 43, 9)))
	goodThenBad := append(slices.Clone(good), pceptest.Hex(lspObject)...)
	goodThenBad[3] = byte(len(goodThenBad))
	for _, c := range []struct {
		name string
		wire []byte
		want []string
	}{
		{"malformed", pceptest.Raw(pcep.MsgPCRpt, "20100000"), []string{"Close 3"}},
		{"no LSP", pceptest.Raw(pcep.MsgPCRpt, "07100004"), []string{"PCErr 6/8", "Close 1"}},
		{"no ERO", pceptest.Raw(pcep.MsgPCRpt, lspObject), []string{"PCErr 6/9", "Close 1"}},
		{"RSVP without identifiers", pceptest.Raw(pcep.MsgPCRpt, "20100014 00001000"+version+"07100004"), []string{"PCErr 6/11", "Close 1"}},
		{"PLSP-ID 0 with SYNC", pceptest.Bytes(pceptest.PCRpt(report{Flags: sync, Version: 43})), []string{"PCErr 20/1 PLSP=0 SYNC", "Close 1"}},
		{"a good report, then a bad one", goodThenBad, []string{"PCErr 6/9", "Close 1"}},
		{"second Open", pceptest.Bytes(open("pe1", "US", 42)), []string{"PCErr 1/1", "Close 1"}},
		{"late StartTLS", pceptest.Raw(pcep.MsgStartTLS, ""), []string{"PCErr 25/1", "Close 1"}},
		{"unknown messages", slices.Repeat(pceptest.Raw(99, ""), 5), append(slices.Repeat([]string{"PCErr 2/0"}, 5), "Close 5")},
	} {
		t.Run(c.name, func(t *testing.T) {
			p := seeded(t).session("US", 42, offered).write(append(c.wire, good...)).expect(append(c.want, "EOF")...).holds(seed)
			if p.head().LastError == "" || p.head().Up {
				t.Errorf("head %+v", p.head())
			}
		})
	}
}

func TestSessionWithoutVersionsSurvivesAMissingObject(t *testing.T) {
	newCluster(t).session("U", 0, "Open USITDF").report(marker(0)).write(pceptest.Raw(pcep.MsgPCRpt, "20100008 00001000")).
		expect("PCErr 6/9").report(lsp(1, 0, 0, 1)).holds("lsp1:1")
}

func TestMessagesMayArriveByteByByte(t *testing.T) {
	p := newCluster(t).dial()
	for _, b := range pceptest.Bytes(open("pe1", "US", 0), keepalive, pceptest.PCRpt(lsp(1, sync, 1, 1), marker(1))) {
		p.write([]byte{b})
	}
	p.holds("DBv=1 lsp1:1")
}

func TestResourceLimit(t *testing.T) {
	c := seeded(t)
	c.cfg.Policy.MaxLSPs = 3
	c.session("US", 42, offered).report(lsp(4, 0, 43, 4)).expect("PCNtf 4/1", "Close 1", "EOF").holds(seed)
	c.session("USD", 43, offered).report(lsp(4, sync, 43, 4)).expect("PCNtf 4/1", "Close 1", "EOF").holds(seed)
	c.session("US", 50, offered).report(lsp(4, sync, 50, 4), lsp(5, sync, 50, 5), lsp(6, sync, 50, 6), marker(50)).
		expect().holds("DBv=50 lsp4:4 lsp5:5 lsp6:6")
}

func TestStatelessPCC(t *testing.T) {
	stateless := pcep.NewMessage(pcep.MsgOpen, &pcep.Open{TLVs: pcep.TLVs{{Type: pcep.TLVSpeakerEntityID, Value: []byte("pe1")}}})
	p := seeded(t).dial().send(stateless, keepalive).expect("Open USITDF", "Keepalive").holds("")
	if h := p.head(); !h.Up || h.Sync != lspsync.Synced {
		t.Errorf("head %+v", h)
	}
	p.report(lsp(1, 0, 0, 1)).expect("PCErr 19/5", "Close 1", "EOF").holds("")
}

func TestMakeBeforeBreak(t *testing.T) {
	path := func(lspID uint16, state pcep.Operational, flags pcep.LSPFlags) report {
		return report{PLSPID: 1, LSPID: lspID, Flags: flags.WithOperational(state), Via: byte(lspID)}
	}
	newCluster(t).session("U", 0, "Open USITDF").report(path(2, pcep.OperUp, sync), marker(0)).
		report(path(3, pcep.OperDown, 0)).holds("lsp1:2+3").
		report(path(3, pcep.OperDown, remove)).holds("lsp1:2").
		report(path(4, pcep.OperUp, 0)).holds("lsp1:4+2").
		report(path(2, pcep.OperDown, remove)).holds("lsp1:4").
		report(path(5, pcep.OperUp, 0), path(0, pcep.OperDown, remove)).holds("")
}

func TestRefusedPCCTouchesNothing(t *testing.T) {
	elsewhere := []netip.Prefix{netip.MustParsePrefix("203.0.113.0/24")}
	for name, declared := range map[string]settings.Peer{
		"undeclared":     {SpeakerEntityID: "pe2"},
		"borrowed ID":    {SpeakerEntityID: "pe1", Addresses: elsewhere},
		"no certificate": {SpeakerEntityID: "pe1", CertificateName: "pe1"},
		"not signed":     {SpeakerEntityID: "pe1", MD5Key: []byte("key")},
	} {
		t.Run(name, func(t *testing.T) {
			c := seeded(t)
			before := c.head()
			c.cfg.AdmitAny, c.cfg.Peers = false, []settings.Peer{declared}
			if c.dial().send(open("pe1", "US", 0)).expect("PCErr 1/3", "EOF"); c.head() != before {
				t.Errorf("head %+v", c.head())
			}
		})
	}
}

func TestFullClusterTakesOnlyKnownPCCs(t *testing.T) {
	c, full := seeded(t), func(e *Env) { e.Full = true }
	c.dial(full).send(open("pe2", "US", 0)).expect("PCErr 1/3", "EOF")
	c.dial(full).send(open("pe1", "US", 42)).expect(offered, "Keepalive")
}

func TestPCCThatIsNoLongerDeclaredIsClosed(t *testing.T) {
	p := seeded(t).session("US", 42, offered)
	p.cfg.AdmitAny = false
	p.reconfigure().expect("Close 1", "EOF").holds(seed)
}

func TestSessionOutlivesEtcd(t *testing.T) {
	p := seeded(t).session("US", 42, offered)
	p.etcdAway = true
	p.dial().send(open("pe2", "US", 0)).expect("Close 1", "EOF")
	p.report(lsp(1, 0, 43, 7)).wait(time.Minute).report(lsp(2, remove, 44, 0)).expect("Keepalive", "Keepalive").holds(seed)
	p.etcdAway = false
	p.wait(time.Second).holds("DBv=44 lsp1:7 lsp3:3")
}

func TestQuietSessionNoticesAWipedEtcd(t *testing.T) {
	c := seeded(t)
	c.cfg.Keepalive = 0
	p := c.session("US", 42, offered)
	clear(c.etcd)
	p.wait(verifyInterval).expect("Close 1", "EOF")
}

func TestHandOverCommitsBeforeClose(t *testing.T) {
	p := seeded(t).session("US", 42, offered).send(pceptest.PCRpt(lsp(1, 0, 43, 7))).holds(seed)
	p.m.Leave(p.now, errors.New("stopping"))
	e := p.m.TakeEffects()
	if len(e.Send) > 0 {
		t.Fatalf("sent %q before the commit", pceptest.Summaries(e.Send))
	}
	p.m.Written(p.now, p.etcd.Commit(e.Write), nil)
	if p.perform().expect("Close 1", "EOF").holds("DBv=43 lsp1:7 lsp2:2 lsp3:3"); p.head().Owner != 0 || p.head().LastError == "stopping" {
		t.Errorf("head %+v", p.head())
	}
}
