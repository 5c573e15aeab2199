package peer

import (
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/describe"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// PCE-initiated LSPs (RFC 8281), against routers that the test plays.

const (
	// made must never change: it is how LSPs that earlier releases made are known.
	made   = "gold-7f955476"
	ours   = pcep.LSPCreate | pcep.LSPDelegate
	create = "PCInitiate SRP=1 PLSP=0 D " + srViaP2
)

var viaP2 = []uint32{16004}

func intending(t *testing.T) (*cluster, *settings.Intent) {
	c := networked(t)
	c.cfg.Intents = []settings.Intent{{Name: "gold", From: "pe1", To: "pe4", SetupType: pcep.SetupSR, Color: 100}}
	return c, &c.cfg.Intents[0]
}

// installed has the intent's LSP as PLSP-ID 9.
func installed(t *testing.T) (*conn, *settings.Intent) {
	t.Helper()
	c, intent := intending(t)
	return c.synced("pe1").expect(create).phase("Installing").reports(path(9, made, ours, viaP2)).expect().phase("Installed"), intent
}

// phase checks how the phase and message of pe1's intents begin.
func (p *conn) phase(want string) *conn {
	p.t.Helper()
	plan, _ := store.Decode[store.Plan](p.etcd[keys.Plan("pe1")])
	var got []string
	for _, i := range plan.Intents {
		got = append(got, i.Phase+": "+i.Message)
	}
	if text := strings.Join(got, "; "); !strings.HasPrefix(text, want) || want == "" && text != "" {
		p.t.Fatalf("intents are %q, want %q", text, want)
	}
	return p
}

func TestIntentIsCreatedUpdatedAndDeleted(t *testing.T) {
	p, intent := installed(t)
	intent.Constraints.ExcludeNodes = []string{"p2"}
	p.reconfigure().expect("PCUpd SRP=2 PLSP=9 D " + srViaP3).phase("Installing").reports(path(9, made, ours, []uint32{16003, 16004})).phase("Installed")
	intent.Constraints.ExcludeNodes = []string{"p2", "p3"}
	p.reconfigure().expect().phase("NoPath: no path from pe1 to pe4 avoids")
	intent.Deleting = true
	// The delete has D for FRR, and the answer need not echo its SRP-ID.
	p.reconfigure().expect("PCInitiate SRP=3 SRP-R PLSP=9 D").phase("Deleting").reports(path(9, made, ours|remove, nil)).phase("Deleted")
	p.cfg.Intents = nil
	p.reconfigure().wait(time.Hour).expect().phase("")
}

func TestIntentIsRecordedBeforeItIsAskedFor(t *testing.T) {
	c, _ := intending(t)
	p := c.syncing("pe1")
	c.etcdAway = true
	p.report(marker(0)).wait(time.Minute).expect()
	c.etcdAway = false
	p.wait(time.Second).expect(create)
}

func TestFailoverWithNothingChangedSendsNothing(t *testing.T) {
	p, _ := installed(t)
	p.syncing("pe1").reports(path(9, made, ours|sync, viaP2), path(1, "delegated", pcep.LSPDelegate|sync, viaP2)).report(marker(0)).
		wait(time.Hour).expect().phase("Installed")
}

func TestOrphanIsAdoptedByNameThenUpdated(t *testing.T) {
	p, _ := installed(t)
	p.syncing("pe1").reports(path(5, made, pcep.LSPCreate|sync, []uint32{16003, 16004})).report(marker(0)).expect("PCInitiate SRP=1 PLSP=5 D").
		reports(path(5, made, ours, []uint32{16003, 16004})).expect("PCUpd SRP=2 PLSP=5 D " + srViaP2)
}

func TestOnlyWhatWeMadeIsDeleted(t *testing.T) {
	// FRR sets C on its own paths too.
	resync := func(p *conn) *conn {
		return p.syncing("pe1").reports(path(9, made, ours|sync, viaP2), path(1, "gold", ours|sync, viaP2)).report(marker(0))
	}
	p, _ := installed(t)
	p.cfg.Intents = nil
	resync(p).expect("PCInitiate SRP=1 SRP-R PLSP=9 D")

	clear(p.etcd)
	resync(p).wait(time.Hour).expect()

	c, intent := intending(t)
	intent.Deleting, c.cfg.Topology = true, nil
	resync(c.dial()).expect("PCInitiate SRP=1 SRP-R PLSP=9 D")
}

func TestLosingTheTopologyDeletesNothing(t *testing.T) {
	p, _ := installed(t)
	p.cfg.Topology = nil
	p.reconfigure().wait(time.Hour).expect().phase("NoPath")
}

func TestNewColourReplacesTheLSP(t *testing.T) {
	p, intent := installed(t)
	intent.Color++
	sent := strings.Join(pceptest.Summaries(p.reconfigure().received), "\n")
	if strings.Count(sent, "PCInitiate") != 2 || !strings.Contains(sent, "SRP-R PLSP=9") || !strings.Contains(sent, "PLSP=0 D "+srViaP2) {
		t.Errorf("sent:\n%s", sent)
	}
}

func TestRefusedOrIgnoredCreateBacksOff(t *testing.T) {
	c, _ := intending(t)
	p := c.synced("pe1").expect(create)
	c.cfg.Topology.Links[0].IGPMetric = 99
	p.reconfigure().wait(9 * time.Second).expect().wait(time.Second).expect("PCInitiate SRP=2 PLSP=0 D [16004]").phase("Rejected: the router has not").
		send(pceptest.PCErr(24<<8|1, 2)).phase("Rejected: the router answered with PCErr 24/1").wait(19 * time.Second).expect()
}

func TestAcknowledgedButIgnoredBandwidthIsNotAskedForAgain(t *testing.T) {
	p, intent := installed(t)
	intent.Constraints.Bandwidth = 80
	acknowledgement := path(9, made, ours, viaP2)
	pcep.First[*pcep.SRP](acknowledgement.Objects).ID = 2
	p.reconfigure().expect("PCUpd SRP=2 PLSP=9 D " + srViaP2 + " BW=80").reports(acknowledgement).wait(time.Hour).expect().
		phase("Installed: the router reports a bandwidth of 0")
	p.syncing("pe1").reports(path(9, made, ours|sync, viaP2)).report(marker(0)).expect().
		send(pcreq(1, pcep.SetupSR, 4, bandwidth(24))).expect("PCRep RP=1 " + srViaP3 + " BW=24")
}

func TestExplicitIntents(t *testing.T) {
	c, intent := intending(t)
	intent.Nodes = []string{"pe1", "p3", "pe4"}
	c.synced("pe1").expect("PCInitiate SRP=1 PLSP=0 D " + srViaP3)
	intent.Nodes = []string{"pe1", "pe4"}
	c.synced("pe1").expect().phase("NoPath: no link leads from pe1 to pe4")
	intent.Nodes, intent.Labels = nil, []uint32{777, 888}
	c.synced("pe1").expect("PCInitiate SRP=1 PLSP=0 D [777 888]")
}

func TestColourIsEncodedAsTheRouterReadsIt(t *testing.T) {
	frr := pcep.TLVs{srCapability(4, pcep.SetupSR)}
	standard := append(pcep.TLVs{{Type: pcep.TLVAssociationTypeList, Value: []byte{0, 6}}}, frr...)
	var wire []byte
	for _, c := range []struct {
		open    pcep.TLVs
		profile settings.Profile
		want    pcep.Class
	}{{frr, "", pcep.ClassVendor}, {standard, "", pcep.ClassAssociation}, {frr, settings.Standard, pcep.ClassAssociation}, {standard, settings.Cisco, pcep.ClassVendor}} {
		cluster, _ := intending(t)
		cluster.cfg.Peers = []settings.Peer{{Name: "pe1", SpeakerEntityID: "pe1", Profile: c.profile}}
		p := cluster.synced("pe1", c.open...)
		wire = append(wire, p.received...)
		objects := p.take()[0].Objects
		if color := describe.Path(objects).Color; color == nil || *color != 100 || objects[len(objects)-1].Body.Kind().Class != c.want {
			t.Errorf("profile %q: %+v", c.profile, objects)
		}
	}
	t.Run("tshark", func(t *testing.T) { pceptest.Tshark(t, wire) })
}

func TestRouterIsNotSentWhatItCannotTake(t *testing.T) {
	for want, change := range map[string]func(*cluster, *settings.Intent){
		"Rejected: 10 labels are more than the router's maximum SID depth of 9": func(_ *cluster, i *settings.Intent) { i.Labels = make([]uint32, 10) },
		"Rejected: the router does not advertise setup type RSVP":               func(_ *cluster, i *settings.Intent) { i.SetupType = pcep.SetupRSVP },
		"Rejected: the session has no label synchronization":                    func(_ *cluster, i *settings.Intent) { i.SetupType = pcep.SetupPCECC },
		"Rejected: the router looks like FRR": func(c *cluster, _ *settings.Intent) {
			c.cfg.Topology.Nodes[0].RouterID, c.cfg.Topology.Nodes[3].RouterID = netip.MustParseAddr("2001:db8::1"), netip.MustParseAddr("2001:db8::4")
		},
	} {
		c, intent := intending(t)
		change(c, intent)
		c.synced("pe1", srCapability(32, pcep.SetupSR)).expect().phase(want)
	}
	c, intent := intending(t)
	intent.Constraints.ExcludeNodes = []string{"p2"}
	c.synced("pe1", srCapability(1, pcep.SetupSR)).expect().phase("NoPath: no path from pe1 to pe4 can be forced within the maximum SID depth")
}
