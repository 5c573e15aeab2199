package peer

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// Requests and delegated LSPs, on this network, with 100 bit/s on each link:
//
//	pe1 --10-- p2 --10-- pe4
//	  \--15--- p3 ---15--/

func node(n byte) netip.Addr { return netip.AddrFrom4([4]byte{192, 0, 2, n}) }

func square() *topology.Topology {
	t := &topology.Topology{}
	for i, name := range []string{"pe1", "p2", "p3", "pe4"} {
		t.Nodes = append(t.Nodes, topology.Node{
			Name: name, RouterID: node(byte(1 + i)), NodeSID: uint32(16001 + i), LabelRange: topology.LabelRange{First: 100, Last: 199},
		})
	}
	link := func(a, b string, metric, group uint32) {
		t.Links = append(t.Links, topology.Link{
			A: a, B: b, IGPMetric: metric, TEMetric: 40 - metric, Bandwidth: new(uint64(100)), Affinities: group, SRLGs: []uint32{group},
		})
	}
	link("pe1", "p2", 10, 1)
	link("p2", "pe4", 10, 1)
	link("pe1", "p3", 15, 2)
	link("p3", "pe4", 15, 2)
	return t
}

const (
	srViaP2, srViaP3     = "[16004]", "[16003 16004]"
	rsvpViaP2, rsvpViaP3 = "[192.0.2.2 192.0.2.4]", "[192.0.2.3 192.0.2.4]"
)

func networked(t *testing.T) *cluster {
	c := newCluster(t)
	c.cfg.Topology, c.cfg.Keepalive = square(), 0
	return c
}

func srCapability(msd uint8, types ...pcep.SetupType) pcep.TLV {
	return pcep.SetupCapability{Types: types, SubTLVs: pcep.TLVs{pcep.SRCapability{MSD: msd}.TLV()}}.TLV()
}

// syncing opens a session of a router that sends no Keepalives, and has no RFC 8232.
func (c *cluster) syncing(id string, tlvs ...pcep.TLV) *conn {
	c.t.Helper()
	if tlvs == nil {
		tlvs = pcep.TLVs{srCapability(4, pcep.SetupRSVP, pcep.SetupSR)}
	}
	theirs := open(id, "UI", 0, tlvs...)
	pcep.First[*pcep.Open](theirs.Objects).Keepalive = 0
	p := c.dial().send(theirs, keepalive)
	p.take()
	return p
}

func (c *cluster) synced(id string, tlvs ...pcep.TLV) *conn {
	c.t.Helper()
	return c.syncing(id, tlvs...).report(marker(0))
}

func bandwidth(bits float32) *pcep.Bandwidth { return &pcep.Bandwidth{BytesPerSecond: bits / 8} }

func pcreq(id uint32, setup pcep.SetupType, to byte, mandatory ...pcep.Body) pcep.Message {
	m := pcep.NewMessage(pcep.MsgPCReq, append([]pcep.Body{
		&pcep.RP{RequestID: id, TLVs: pcep.TLVs{setup.TLV()}}, &pcep.EndPoints{Source: node(1), Destination: node(to)},
	}, mandatory...)...)
	for i := range m.Objects {
		m.Objects[i].Mandatory = true
	}
	return m
}

// path is a report of an LSP from pe1 to pe4. Hops below 256 are nodes, and others labels.
func path(plspID uint32, name string, flags pcep.LSPFlags, hops []uint32, attributes ...pcep.Body) pcep.Message {
	ids, _ := pcep.LSPIdentifiers{Sender: node(1), LSPID: 1, ExtendedTunnelID: node(1), Endpoint: node(4)}.TLV()
	ero, setup := &pcep.ERO{}, pcep.SetupSR
	for _, hop := range hops {
		if hop < 256 {
			ero.Hops, setup = append(ero.Hops, pcep.Hop{Subobject: pcep.PrefixHop{Prefix: netip.PrefixFrom(node(byte(hop)), 32)}}), pcep.SetupRSVP
		} else {
			ero.Hops = append(ero.Hops, pcep.Hop{Subobject: pcep.SRLabel(hop)})
		}
	}
	return pcep.NewMessage(pcep.MsgPCRpt, append([]pcep.Body{
		&pcep.SRP{TLVs: pcep.TLVs{setup.TLV()}},
		&pcep.LSP{PLSPID: plspID, Flags: flags.WithOperational(pcep.OperUp), TLVs: pcep.TLVs{ids, {Type: pcep.TLVSymbolicPathName, Value: []byte(name)}}}, ero,
	}, attributes...)...)
}

func (p *conn) reports(messages ...pcep.Message) *conn {
	return p.send(messages...).wait(commitInterval)
}

func TestRequests(t *testing.T) {
	notP2 := pcep.Hop{Subobject: pcep.PrefixHop{Prefix: netip.PrefixFrom(node(2), 32), Flags: 1}}
	desired := func(n byte) pcep.Hop {
		return pcep.Hop{Loose: true, Subobject: pcep.PrefixHop{Prefix: netip.PrefixFrom(node(n), 32), Flags: 1}}
	}
	sr := func(bodies ...pcep.Body) pcep.Message { return pcreq(7, pcep.SetupSR, 4, bodies...) }
	optional := sr(&pcep.IRO{Hops: []pcep.Hop{{Subobject: pcep.ASHop(64500)}}})
	optional.Objects[2].Mandatory = false
	var wire []byte
	for _, c := range []struct {
		name    string
		request pcep.Message
		want    string
	}{
		{"SR", sr(), "PCRep RP=7 " + srViaP2},
		{"RSVP", pcreq(7, pcep.SetupRSVP, 4), "PCRep RP=7 " + rsvpViaP2},
		{"with an LSP object", sr(&pcep.LSP{PLSPID: 9}), "PCRep RP=7 PLSP=9 " + srViaP2},
		{"TE, with its cost", sr(&pcep.Metric{Type: pcep.MetricTE, Computed: true}), "PCRep RP=7 " + srViaP3 + " METRIC2=50"},
		{"bound on another metric", sr(&pcep.Metric{Type: pcep.MetricTE, Bound: true, Value: 55}), "PCRep RP=7 " + srViaP3},
		{"bound too tight", sr(&pcep.Metric{Type: pcep.MetricIGP, Bound: true, Value: 19}), "PCRep RP=7 NO-PATH METRIC1=19"},
		{"bound of 0", sr(&pcep.Metric{Type: pcep.MetricHops, Bound: true}), "PCRep RP=7 NO-PATH METRIC3=0"},
		{"SID depth", sr(&pcep.Metric{Type: pcep.MetricTE}, &pcep.Metric{Type: pcep.MetricSIDDepth, Bound: true, Value: 1}), "PCRep RP=7 " + srViaP2},
		{"SID depth above the MSD", sr(&pcep.Metric{Type: pcep.MetricSIDDepth, Bound: true, Value: 5}), "PCErr RP=7 10/9"},
		{"bandwidth", sr(bandwidth(100)), "PCRep RP=7 " + srViaP2 + " BW=100"},
		{"too much bandwidth", sr(bandwidth(101)), "PCRep RP=7 NO-PATH BW=101"},
		{"affinity", sr(&pcep.LSPA{ExcludeAny: 1}), "PCRep RP=7 " + srViaP3},
		{"excluded node", sr(&pcep.XRO{Hops: []pcep.Hop{notP2}}), "PCRep RP=7 " + srViaP3},
		{"excluded SRLG", sr(&pcep.XRO{Hops: []pcep.Hop{{Subobject: pcep.SRLGHop(1)}}}), "PCRep RP=7 " + srViaP3},
		{"desired exclusion", sr(&pcep.XRO{Hops: []pcep.Hop{desired(2)}}), "PCRep RP=7 " + srViaP3},
		{"desired in vain", sr(&pcep.XRO{Hops: []pcep.Hop{desired(2), desired(3)}}), "PCRep RP=7 " + srViaP2},
		{"unknown destination", pcreq(7, pcep.SetupSR, 99), "PCRep RP=7 NO-PATH vector=02"},
		{"optional IRO", optional, "PCRep RP=7 " + srViaP2},
		{"mandatory IRO of an AS", sr(&pcep.IRO{Hops: []pcep.Hop{{Subobject: pcep.ASHop(64500)}}}), "PCErr RP=7 4/4"},
		{"IRO", sr(&pcep.IRO{Hops: []pcep.Hop{desired(3)}}), "PCRep RP=7 " + srViaP3},
		{"excluded AS", sr(&pcep.XRO{Hops: []pcep.Hop{{Subobject: pcep.ASHop(64500)}}}), "PCErr RP=7 4/4"},
		{"unknown metric", sr(&pcep.Metric{Type: 14, Bound: true, Value: 1}), "PCErr RP=7 4/4"},
		{"objective function", sr(&pcep.ObjectiveFunction{Code: 2}), "PCErr RP=7 4/4"},
		{"enforced protection", sr(&pcep.LSPA{Flags: 3}), "PCRep RP=7 " + srViaP2},
		{"enforced protection of RSVP", pcreq(7, pcep.SetupRSVP, 4, &pcep.LSPA{Flags: 3}), "PCErr RP=7 4/4"},
	} {
		t.Run(c.name, func(t *testing.T) {
			p := networked(t).synced("pe1").send(c.request)
			wire = append(wire, p.received...)
			p.expect(c.want).holds("")
		})
	}
	networked(t).synced("pe1").send(pcreq(7, pcep.SetupSRv6, 4)).expect("PCErr RP=7 21/1", "Close 1", "EOF")
	t.Run("tshark", func(t *testing.T) { pceptest.Tshark(t, wire) })
}

func TestNothingIsSentBeforeTheSyncEnds(t *testing.T) {
	// Nokia delegates a down LSP with an empty ERO during its sync.
	networked(t).syncing("pe1").reports(pcreq(7, pcep.SetupSR, 4), path(1, "a", sync|pcep.LSPDelegate, nil)).wait(time.Minute).expect().
		report(marker(0)).expect("PCRep RP=7 "+srViaP2, "PCUpd SRP=1 PLSP=1 D "+srViaP2)
}

func TestRequestWaitsForATopology(t *testing.T) {
	c := newCluster(t)
	p := c.synced("pe1").send(pcreq(7, pcep.SetupSR, 4), pcreq(8, pcep.SetupSR, 4)).
		send(pcep.NewMessage(pcep.MsgPCNtf, &pcep.RP{RequestID: 8}, &pcep.Notification{Type: 1, Value: 1})).wait(4 * time.Second).expect()
	c.cfg.Topology = square()
	p.reconfigure().expect("PCRep RP=7 " + srViaP2)
}

func TestRouterThatGotNoPathWithoutATopologyIsMadeToAskAgain(t *testing.T) {
	c := newCluster(t)
	p := c.synced("pe1").send(pcreq(7, pcep.SetupSR, 4)).wait(5 * time.Second).expect("PCRep RP=7 NO-PATH vector=01")
	c.cfg.Topology = square()
	p.reconfigure().expect("Close 1", "EOF")
}

func TestFreeBandwidthCountsAllPCCs(t *testing.T) {
	c := networked(t)
	other := c.synced("other").reports(path(1, "a", 0, []uint32{2, 4}, bandwidth(60)))
	p := c.synced("pe1").send(pcreq(1, pcep.SetupRSVP, 4, bandwidth(50))).expect("PCRep RP=1 " + rsvpViaP3 + " BW=50")
	// The answer's bandwidth passes to its LSP, and is not counted twice.
	p.reports(path(1, "b", 0, []uint32{3, 4}, bandwidth(50))).send(pcreq(2, pcep.SetupRSVP, 4, bandwidth(50))).expect("PCRep RP=2 " + rsvpViaP3 + " BW=50").
		send(pcreq(3, pcep.SetupRSVP, 4, bandwidth(50))).expect("PCRep RP=3 NO-PATH BW=50").
		wait(30 * time.Second).send(pcreq(4, pcep.SetupRSVP, 4, bandwidth(50))).expect("PCRep RP=4 " + rsvpViaP3 + " BW=50")
	other.reports(path(1, "a", remove, nil))
	p.send(pcreq(5, pcep.SetupRSVP, 4, bandwidth(100))).expect("PCRep RP=5 " + rsvpViaP2 + " BW=100")
}

func TestLSPsAreCommittedAndCountedWhileSearchesWait(t *testing.T) {
	c := networked(t)
	syncs := func(lsps uint32) *conn {
		c.noJobs = true
		p := c.syncing("pe1").send(path(1, "moves", sync|pcep.LSPDelegate, []uint32{3, 4}))
		for plspID := uint32(2); plspID <= lsps; plspID++ {
			p.send(path(plspID, fmt.Sprint("lsp", plspID), sync, []uint32{2, 4}, bandwidth(2)))
		}
		return p.report(marker(0)).wait(time.Minute).expect()
	}
	has := func(lsps int, booked uint64) {
		t.Helper()
		if got := c.draft().Booked(0); c.head().LSPs != lsps || got != booked {
			t.Fatalf("%d LSPs and %d bit/s, want %d and %d", c.head().LSPs, got, lsps, booked)
		}
	}
	p := syncs(41)
	has(41, 80)
	c.noJobs = false
	p.wait(0).expect("PCUpd SRP=1 PLSP=1 D " + rsvpViaP2).drop()
	has(41, 80)
	syncs(46).drop()
	has(46, 90)
}

func TestLastCapacityIsGivenOnceEvenOnAStaleView(t *testing.T) {
	c := networked(t)
	a, b, last := c.synced("a"), c.synced("b"), c.synced("c")
	c.lagging = true
	a.send(pcreq(1, pcep.SetupSR, 4, bandwidth(80))).expect("PCRep RP=1 " + srViaP2 + " BW=80")
	b.send(pcreq(1, pcep.SetupSR, 4, bandwidth(80))).expect("PCRep RP=1 " + srViaP3 + " BW=80")
	last.send(pcreq(1, pcep.SetupSR, 4, bandwidth(80))).expect("PCRep RP=1 NO-PATH BW=80")
}

func TestBandwidthIsNotGivenWithoutEtcd(t *testing.T) {
	p := networked(t).synced("pe1")
	p.etcdAway = true
	p.send(pcreq(1, pcep.SetupSR, 4, bandwidth(80)), pcreq(2, pcep.SetupSR, 4)).expect("PCRep RP=2 " + srViaP2).
		wait(5 * time.Second).expect("PCRep RP=1 NO-PATH vector=01").send(pcreq(3, pcep.SetupSR, 4, bandwidth(80))).wait(time.Second).expect()
	p.etcdAway = false
	p.wait(time.Second).expect("PCRep RP=3 " + srViaP2 + " BW=80")
}

func TestDelegatedLSPMovesOnlyForAReason(t *testing.T) {
	c, delegated := networked(t), pcep.LSPDelegate
	p := c.synced("pe1").reports(
		path(1, "best", delegated, []uint32{16004}, bandwidth(8)),
		path(2, "as good", delegated, []uint32{16002, 16004}),
		path(3, "not ours to move", 0, []uint32{3, 4}),
		path(5, "no better way", delegated, []uint32{3, 4}, &pcep.LSPA{IncludeAll: 4}),
	).expect()

	c.cfg.Topology.Links[1].IGPMetric = 20 // equal cost
	p.reconfigure().wait(time.Minute).expect()
	c.cfg.Topology.Links[1].IGPMetric = 21
	p.reconfigure().wait(time.Second).expect("PCUpd SRP=1 PLSP=2 D [16004]").reports(path(2, "as good", delegated, []uint32{16004})).
		wait(time.Hour).expect()
}

func TestIgnoredUpdateIsRepeatedWithBackOff(t *testing.T) {
	worse := path(1, "a", pcep.LSPDelegate, []uint32{3, 4}, bandwidth(8))
	update := func(srpID int) string { return fmt.Sprintf("PCUpd SRP=%d PLSP=1 D %s BW=8", srpID, rsvpViaP2) }
	networked(t).synced("pe1").reports(worse).expect(update(1)).
		reports(worse).wait(9 * time.Second).expect().wait(time.Second).expect(update(2)).
		send(pceptest.PCErr(24<<8|1, 2)).wait(19 * time.Second).expect().wait(time.Second).expect(update(3)).
		reports(path(1, "a", remove, nil)).wait(time.Hour).expect()
}

func TestStarvedLSPMovesOnceBandwidthIsFree(t *testing.T) {
	c := networked(t)
	other := c.synced("other").reports(path(1, "a", 0, []uint32{16004}, bandwidth(96)))
	p := c.synced("pe1").reports(path(1, "b", pcep.LSPDelegate, []uint32{3, 4}, bandwidth(8))).wait(time.Minute).expect()
	other.reports(path(1, "a", remove, nil))
	p.wait(2 * time.Second).expect("PCUpd SRP=1 PLSP=1 D " + rsvpViaP2 + " BW=8")
}

func TestNoUpdateForAnLSPThatWentDuringTheCommit(t *testing.T) {
	p := networked(t).synced("pe1")
	p.etcdAway = true
	p.reports(path(1, "a", pcep.LSPDelegate, nil, bandwidth(8)), path(2, "b", pcep.LSPDelegate, nil, bandwidth(8))).reports(path(1, "a", remove, nil))
	p.etcdAway = false
	if sent := pceptest.Summaries(p.wait(time.Second).received); len(sent) != 1 || slices.ContainsFunc(sent, func(s string) bool { return strings.Contains(s, "PLSP=1") }) {
		t.Errorf("sent %q", sent)
	}
}
