package peer

import (
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// RFC 8281 section 6 forbids revoking on an active session. Between sessions the LSP becomes an orphan by itself.
func TestOrphanAfterASkippedSyncIsNoRevocation(t *testing.T) {
	c, _ := intending(t)
	connect := func(version pcep.DBVersion) *conn {
		p := c.dial().send(open("pe1", "UIS", version, srCapability(4, pcep.SetupSR)), keepalive)
		p.take()
		return p
	}
	versioned := func(version pcep.DBVersion, flags pcep.LSPFlags) pcep.Message {
		m := path(9, made, flags, viaP2)
		lsp := pcep.First[*pcep.LSP](m.Objects)
		lsp.TLVs = append(lsp.TLVs, version.TLV())
		return m
	}
	connect(0).report(marker(1)).expect(create).reports(versioned(2, ours)).phase("Installed").drop()
	connect(2).shows("Synced, last Skipped 0 +0 ~0 -0").reports(versioned(3, pcep.LSPCreate)).expect("PCInitiate SRP=1 PLSP=9 D")
}

func TestLateCreateWithAnOlderBandwidthIsResized(t *testing.T) {
	c, intent := intending(t)
	intent.Constraints.Bandwidth = 80
	p := c.synced("pe1").expect(create + " BW=80")
	intent.Constraints.Bandwidth = 0
	p.reconfigure().wait(10 * time.Second).expect("PCInitiate SRP=2 PLSP=0 D " + srViaP2).
		reports(path(9, made, ours, viaP2, bandwidth(80))).expect("PCUpd SRP=3 PLSP=9 D " + srViaP2 + " BW=0")
}

func TestCreateThatIsObeyedAfterTheIntentWentIsReservedAndUndone(t *testing.T) {
	c, intent := intending(t)
	intent.Constraints.Bandwidth = 80
	p := c.synced("pe1").expect(create + " BW=80")
	c.cfg.Intents = nil
	p.reconfigure().wait(20 * time.Second).send(pcreq(1, pcep.SetupSR, 4, bandwidth(80))).expect("PCRep RP=1 " + srViaP3 + " BW=80").
		reports(path(9, made, ours, viaP2, bandwidth(80))).expect("PCInitiate SRP=2 SRP-R PLSP=9 D").
		reports(path(9, made, ours|remove, nil)).wait(2 * time.Minute).phase("")
}

func TestBandwidthThatAnEarlierSessionAskedForIsUndone(t *testing.T) {
	p, intent := installed(t)
	intent.Constraints.Bandwidth = 80
	p.reconfigure().expect("PCUpd SRP=2 PLSP=9 D " + srViaP2 + " BW=80").drop()
	intent.Constraints.Bandwidth = 0
	p.syncing("pe1").reports(path(9, made, ours|sync, viaP2, bandwidth(80))).report(marker(0)).expect("PCUpd SRP=1 PLSP=9 D " + srViaP2 + " BW=0")
}

func TestUnansweredResizeIsSupersededWhenTheIntentChangesBack(t *testing.T) {
	p, intent := installed(t)
	intent.Constraints.Bandwidth = 80
	p.reconfigure().expect("PCUpd SRP=2 PLSP=9 D " + srViaP2 + " BW=80")
	intent.Constraints.Bandwidth = 0
	p.reconfigure().expect("PCUpd SRP=3 PLSP=9 D " + srViaP2 + " BW=0")
}

func TestIntentOnTheSamePathDoesNotTakeUpAReply(t *testing.T) {
	c, intent := intending(t)
	intent.Constraints.Bandwidth = 40
	c.synced("pe1").expect(create + " BW=40").send(pcreq(1, pcep.SetupSR, 4, bandwidth(40))).expect("PCRep RP=1 " + srViaP2 + " BW=40").
		reports(path(9, made, ours, viaP2, bandwidth(40))).send(pcreq(2, pcep.SetupSR, 4, bandwidth(40))).expect("PCRep RP=2 " + srViaP3 + " BW=40")
}

func TestLSPThatIsMadeAgainHasNotItsOldBandwidth(t *testing.T) {
	c, intent := intending(t)
	intent.Constraints.Bandwidth = 80
	c.synced("pe1").expect(create + " BW=80").reports(path(9, made, ours, viaP2, bandwidth(80))).drop()
	intent.Constraints.Bandwidth = 0
	p := c.synced("pe1").expect(create)
	p.noJobs = true
	if p.reports(path(9, made, ours, viaP2)); c.draft().Booked(0) != 0 {
		t.Errorf("%d bit/s are booked", c.draft().Booked(0))
	}
}

// Other instances read the report's commit at once. Load that is not there would make them move LSPs away.
func TestMoveWithLessBandwidthNeverPutsTheOldOnTheNewPath(t *testing.T) {
	for name, reported := range map[string][]pcep.Body{"reported": {bandwidth(24)}, "not reported": nil} {
		t.Run(name, func(t *testing.T) {
			c, intent := intending(t)
			intent.Constraints.Bandwidth = 80
			p := c.synced("pe1").expect(create + " BW=80").reports(path(9, made, ours, viaP2, bandwidth(80)))
			intent.Constraints.Bandwidth, intent.Constraints.ExcludeNodes = 24, []string{"p2"}
			p.reconfigure().expect("PCUpd SRP=2 PLSP=9 D " + srViaP3 + " BW=24").noJobs = true
			p.reports(path(9, made, ours, []uint32{16003, 16004}, reported...))
			const pe1ToP2, pe1ToP3 = 0, 4
			if old, now := c.draft().Booked(pe1ToP2), c.draft().Booked(pe1ToP3); old != 0 || now != 24 {
				t.Errorf("%d bit/s are booked on the old path and %d on the new, want 0 and 24", old, now)
			}
		})
	}
}

func TestReportOfTheSamePathKeepsTheOldBandwidthUntilItIsJudged(t *testing.T) {
	c, intent := intending(t)
	intent.Constraints.Bandwidth = 80
	p := c.synced("pe1").expect(create + " BW=80").reports(path(9, made, ours, viaP2, bandwidth(80)))
	intent.Constraints.Bandwidth = 24
	p.reconfigure().expect("PCUpd SRP=2 PLSP=9 D " + srViaP2 + " BW=24").noJobs = true
	if p.reports(path(9, made, ours, viaP2)); c.draft().Booked(0) != 80 {
		t.Errorf("%d bit/s are booked, want 80", c.draft().Booked(0))
	}
}
