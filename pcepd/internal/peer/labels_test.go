package peer

import (
	"fmt"
	"math"
	"math/rand/v2"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/pce-operator/pce-operator/internal/protocol/emulator"
	"github.com/pce-operator/pce-operator/internal/protocol/labelsync"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// draft-palle-pce-controller-labeldb-sync-00, with the real machines of both roles.

const allLabelFlags = labelsync.SegmentRouting | labelsync.IncludeVersion | labelsync.DeltaSync

var labelWire = labelsync.WireOf(pcep.LabelCodePoints{})

func labelRouter(c *cluster, id string, flags labelsync.Flags) *dialogue {
	router := routerConfig("USID")
	router.SpeakerEntityID, router.Keepalive, router.Labels, router.LabelFlags = id, 0, true, flags
	d := &dialogue{conn: c.dial(), router: emulator.Boot(router)}
	d.state = func() string {
		var labels []uint32
		for _, e := range d.router.Labels.Entries() {
			labels = append(labels, e.In)
		}
		return fmt.Sprintf("router: LDBv=%d %v", d.router.Labels.Version, labels)
	}
	return d
}

func labelled(t *testing.T, flags labelsync.Flags) *dialogue {
	c := networked(t)
	c.cfg.Policy.LabelSync, c.cfg.Topology.Links[0].ASID = settings.LabelsDelta, 24001
	return labelRouter(c, "pe1", flags).restart()
}

func (d *dialogue) storedLabels() labelsync.DB {
	db, _ := store.Decode[labelsync.DB](d.etcd[keys.Labels("pe1")])
	return db
}

// labelsAt begins after a session that left both sides at a version.
func labelsAt(t *testing.T, version pcep.DBVersion, flags labelsync.Flags) *dialogue {
	d := labelled(t, flags).connect().disconnect()
	db := d.storedLabels()
	db.Version, d.router.Labels.Version = version, version
	d.etcd[keys.Labels("pe1")] = store.Encode(db)
	return d.restart()
}

func (d *dialogue) setSID(node int, sid uint32) *dialogue {
	d.cfg.Topology.Nodes[node].NodeSID = sid
	d.note("%s gets SID %d", d.cfg.Topology.Nodes[node].Name, sid).reconfigure()
	return d.exchange()
}

// broken lets the first two updates of a sync arrive, and then another message.
func (d *dialogue) broken(last pcep.Message) *dialogue {
	updates := 0
	d.tamper = func(m pcep.Message) []pcep.Message {
		if m.Type == labelWire.Message {
			updates++
		}
		if updates < 3 {
			return []pcep.Message{m}
		} else if updates == 3 {
			return []pcep.Message{last}
		}
		return nil
	}
	return d.connect()
}

var labelFigures = map[string]func(*testing.T) *dialogue{
	"figure1-full": func(t *testing.T) *dialogue { return labelled(t, labelsync.SegmentRouting).connect() },
	"figure2-pcc-fails": func(t *testing.T) *dialogue {
		reserved := labelWire.Encode(labelsync.Update{SRPID: 3, Sync: true, Change: labelsync.Change{Entry: labelsync.Entry{Kind: labelsync.Node, From: node(3), In: 5}}})
		return labelled(t, labelsync.SegmentRouting).broken(reserved)
	},
	"figure3-pce-fails": func(t *testing.T) *dialogue {
		return labelled(t, labelsync.SegmentRouting).broken(pceptest.PCErr(252<<8|2, 0)).disconnect()
	},
	"figure4-skipped": func(t *testing.T) *dialogue { return labelsAt(t, 35, allLabelFlags).connect().setSID(1, 17002) },
	"figure5-performed": func(t *testing.T) *dialogue {
		return labelsAt(t, 35, allLabelFlags&^labelsync.DeltaSync).setSID(1, 17002).setSID(2, 17003).connect().setSID(3, 0)
	},
	"figure6-skipped-without-i": func(t *testing.T) *dialogue {
		d := labelsAt(t, 43, allLabelFlags)
		d.router.Labels.Flags = labelsync.SegmentRouting
		return d.connect().setSID(3, 0).disconnect().connect()
	},
	"figure7-delta": func(t *testing.T) *dialogue {
		return labelsAt(t, 35, allLabelFlags).setSID(1, 17002).setSID(2, 17003).connect().setSID(3, 0)
	},
	"history-too-short": func(t *testing.T) *dialogue {
		d := labelsAt(t, 5000, allLabelFlags)
		d.router.Labels.Version = 35
		return d.restart().connect().note("the router tries again").connect().disconnect().connect()
	},
	"wrap-around": func(t *testing.T) *dialogue {
		return labelsAt(t, math.MaxUint64-1, allLabelFlags).setSID(1, 17002).connect()
	},
}

func TestLabelFigures(t *testing.T) {
	for name, play := range labelFigures {
		t.Run(name, func(t *testing.T) { pceptest.Transcript(t, "testdata/labels-"+name+".txt", play(t).text.String()) })
	}
}

func TestLabelUpdatesOnTheWire(t *testing.T) {
	const version = "fff10008 00000000 00000023"
	for want, entry := range map[string]labelsync.Entry{
		"f8100018 00000000 03e81000" + version + "f9100008 c0000201":          {Kind: labelsync.Node, From: node(1), In: 16001},
		"f8100018 00000000 05dc1000" + version + "f930000c c0000201 c0000202": {Kind: labelsync.Adjacency, From: node(1), To: node(2), In: 24001},
		"2010001c 00009000 00120010 c0000201 00020009 c0000201 c0000204 f8100018 00000000 00064000" + version +
			"f8100020 00000001 00065000 00270004 c0000203" + version: {
			Kind: labelsync.LSP, From: node(1), To: node(4), PLSPID: 9, LSPID: 2, In: 100, Out: 101, NextHop: node(3),
		},
	} {
		update := labelsync.Update{Change: labelsync.Change{Entry: entry, Removed: true}, SRPID: 7, Sync: true, Version: 35, HasVersion: true}
		wire := pceptest.Raw(252, "2110000c 00000003 00000007"+want)
		decoded, err := labelWire.Decode(pceptest.Messages(wire)[0])
		if got := pceptest.Bytes(labelWire.Encode(update)); !slices.Equal(got, wire) || err != nil || decoded[0] != update {
			t.Errorf("encoded as %x, and decoded as %+v (%v)", got, decoded, err)
		}
	}
}

func TestRouterRefusesBadLabelUpdates(t *testing.T) {
	for want, spoil := range map[string]func(*labelsync.Update){
		"252/6": func(u *labelsync.Update) { u.HasVersion = false },
		"252/3": func(u *labelsync.Update) { u.Version = math.MaxUint64 },
		"252/4": func(u *labelsync.Update) { u.Sync = false },
	} {
		d := labelsAt(t, 35, allLabelFlags).setSID(1, 17002)
		d.tamper = func(m pcep.Message) []pcep.Message {
			if updates, err := labelWire.Decode(m); m.Type == labelWire.Message && err == nil {
				spoil(&updates[0])
				m = labelWire.Encode(updates[0])
			}
			return []pcep.Message{m}
		}
		if text := d.connect().text.String(); !strings.Contains(text, "PCC -> PCE  PCErr SRP=1 "+want) || d.router.Labels.Version != 35 {
			t.Errorf("want %s:\n%s", want, text)
		}
	}
}

func TestReservedLabelVersionInTheOpen(t *testing.T) {
	theirs := labelWire.TLVs(labelsync.Advert{Capable: true, Flags: allLabelFlags, HasVersion: true})
	labelled(t, 0).dial().send(open("pe1", "US", 0, theirs...)).expect("PCErr 252/3", "EOF")
}

func TestLabelsNeedThePolicyAndTheRouter(t *testing.T) {
	off := labelled(t, allLabelFlags)
	off.cfg.Policy.LabelSync = ""
	if text := off.connect().text.String(); strings.Count(text, "labels") != 1 || strings.Contains(text, "PCLabelUpd") {
		t.Errorf("with the policy off:\n%s", text)
	}
	labelled(t, 0).session("US", 0, "Open USITDF").report(marker(1)).expect()
	if entries := labelled(t, labelsync.IncludeVersion).connect().router.Labels.Entries(); len(entries) > 0 {
		t.Errorf("without S: %v", entries)
	}
}

func TestLabelCodePointsAreConfigurable(t *testing.T) {
	d, points := labelled(t, allLabelFlags), pcep.LabelCodePoints{Message: 253, LabelClass: 250, FECClass: 251, CapabilityTLV: 65530, VersionTLV: 65531}
	d.cfg.Policy.LabelCodePoints, d.router.Labels.Wire = points, labelsync.WireOf(points)
	if got := d.connect().router.Labels.Entries(); len(got) != 5 || !strings.Contains(d.text.String(), "message type 253") {
		t.Errorf("labels %v after\n%s", got, d.text.String())
	}
}

func TestLabelIsCommittedBeforeItIsSent(t *testing.T) {
	d := labelsAt(t, 35, allLabelFlags).connect()
	d.etcdAway = true
	if d.setSID(3, 0).wait(verifyInterval); len(d.received) > 0 || d.router.Labels.Version != 35 {
		t.Errorf("sent %q", pceptest.Summaries(d.received))
	}
	d.etcdAway = false
	if d.wait(retryInterval); d.exchange().router.Labels.Version != 36 || d.storedLabels().Version != 36 {
		t.Errorf("router at %d, etcd at %d", d.router.Labels.Version, d.storedLabels().Version)
	}
}

func TestLabelVersionIsNotReusedAfterARestoreOrAWipe(t *testing.T) {
	for _, restore := range []bool{true, false} {
		d := labelsAt(t, 35, allLabelFlags)
		backup := d.etcd[keys.Labels("pe1")]
		d.connect().setSID(1, 17002).disconnect()
		if clear(d.etcd); restore {
			d.etcd[keys.Labels("pe1")] = backup
		}
		// These two changes would make version 37 again, which the router holds.
		d.setSID(1, 18002).connect().connect()
		if got := d.router.Labels; !slices.Equal(got.Entries(), d.storedLabels().Entries) || got.Version != d.storedLabels().Version || got.Version <= 37 {
			t.Errorf("restore=%v:\n%s", restore, d.text.String())
		}
	}
}

func TestLabelHistoryIsBounded(t *testing.T) {
	d := labelsAt(t, 35, allLabelFlags).connect()
	for i := range uint32(labelsync.MaxHistory/2 + 1) {
		d.setSID(1, 20000+i)
	}
	d.disconnect().router.Labels.Version = 35
	if text := d.restart().connect().text.String(); len(d.storedLabels().History) > labelsync.MaxHistory || !strings.Contains(text, "252/5") {
		t.Errorf("%d changes are kept:\n%s", len(d.storedLabels().History), text)
	}
}

// The lines are those of all four routers, in the order in which things happened.
func TestPCECCPathGoesEgressFirstAndMakesBeforeItBreaks(t *testing.T) {
	c := networked(t)
	c.cfg.Policy.LabelSync = settings.LabelsDelta
	var routers []*dialogue
	for _, n := range c.cfg.Topology.Nodes {
		routers = append(routers, labelRouter(c, n.Name, labelsync.IncludeVersion|labelsync.DeltaSync).connect())
	}
	var text strings.Builder
	versions := regexp.MustCompile(` (SRP=\d+|L?DBv=\d+)`)
	settle := func(event string) {
		text.WriteString("# " + event + "\n")
		for range 2 * len(routers) {
			for _, i := range []int{2, 0, 1, 3} { // p3 first, which may have just connected
				d := routers[i]
				d.reconfigure()
				for line := range strings.Lines(d.takeText()) {
					if regexp.MustCompile(`^PCC .* PC(LabelUpd|Upd|Init|Rpt)`).MatchString(line) {
						text.WriteString(fmt.Sprintf("%-3s", c.cfg.Topology.Nodes[i].Name) + versions.ReplaceAllString(line[3:], ""))
					}
				}
			}
		}
	}
	for _, d := range routers {
		d.takeText()
	}
	c.cfg.Intents = []settings.Intent{{Name: "gold", From: "pe1", To: "pe4", SetupType: pcep.SetupPCECC}}
	settle("the intent is made")
	routers[0].phase("Installed")

	routers[2].disconnect()
	c.cfg.Topology.Links[1].IGPMetric = 99
	settle("the path through p3 becomes the best, while p3 is away")
	routers[0].phase("Installing: waiting for the labels on p3")
	routers[2].connect()
	settle("p3 is back")
	routers[0].phase("Installed")

	c.cfg.Intents[0].Deleting = true
	settle("the intent is deleted")
	pceptest.Transcript(t, "testdata/labels-circuit.txt", strings.ReplaceAll(text.String(), strconv.Itoa(pcep.MaxPLSPID-1), "9"))
}

// takeText passes what waits, and takes all that has been written down.
func (d *dialogue) takeText() string {
	text := d.exchange().text.String()
	d.text.Reset()
	return text
}

func TestLabelSyncComesBetweenTheLSPSyncAndAnyUpdate(t *testing.T) {
	c := labelled(t, 0).cluster
	c.cfg.Topology.Nodes[1].NodeSID, c.cfg.Topology.Nodes[2].NodeSID, c.cfg.Topology.Links[0].ASID = 0, 0, 0
	c.syncing("pe1", labelWire.TLVs(labelsync.Advert{Capable: true, Flags: labelsync.SegmentRouting})...).
		reports(path(1, "down", sync|pcep.LSPDelegate, nil)).expect().report(marker(0)).
		expect("PCLabelUpd SYNC in=16001 (192.0.2.1)", "PCLabelUpd SYNC in=16004 (192.0.2.4)", "PCLabelUpd in=0 (0.0.0.0)", "PCUpd SRP=4 PLSP=1 D [16004]")
}

func TestLabelsBeyondTheLimitAreError2(t *testing.T) {
	d, noise := labelled(t, allLabelFlags), rand.NewChaCha8([32]byte{})
	for i := range uint32(60_000) {
		var address [16]byte
		_, _ = noise.Read(address[:])
		d.cfg.Topology.Nodes = append(d.cfg.Topology.Nodes, topology.Node{Name: fmt.Sprint(i), RouterID: netip.AddrFrom16(address), NodeSID: 100_000 + i})
	}
	d.dial().send(open("pe1", "US", 0, labelWire.TLVs(d.router.Labels.Advert())...)).expect("PCErr 252/2", "EOF")
}

func TestLabelVersionIsIgnoredWithoutI(t *testing.T) {
	d := labelled(t, labelsync.SegmentRouting).connect()
	update := labelsync.Update{HasVersion: true, Change: labelsync.Change{Entry: labelsync.Entry{Kind: labelsync.Node, From: node(9), In: 16009}}}
	if _, err := d.router.Labels.Receive(labelWire.Encode(update)); err != nil || len(d.router.Labels.Entries()) != 6 {
		t.Errorf("%v: %v", d.router.Labels.Entries(), err)
	}
}

func TestLateOpenDoesNotLeaveARouterWithoutLabels(t *testing.T) {
	d := labelled(t, allLabelFlags)
	late := func(wantEnded bool) {
		t.Helper()
		d.conn = d.dial().wait(openDelay)
		d.router.Connect(d.now)
		d.exchange().shows("Synced, last Full 0 +0 ~0 -0")
		if d.hungUp != wantEnded || d.head().LastError != errLateOpen.Error() {
			t.Fatalf("ended is %v, want %v; status %+v", d.hungUp, wantEnded, d.head().Status)
		}
		d.disconnect()
	}
	late(true)
	if d.connect(); d.hungUp || len(d.router.Labels.Entries()) == 0 {
		t.Fatalf("the next session brought no labels: %+v", d.notices)
	}
	d.disconnect()
	for range maxLateOpens {
		late(true)
	}
	late(false)
}
