package peer

import (
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/describe"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// Invariants 9 and 10 on the square of control_test.go: an LSP moves only for a
// reason, never against a constraint, and its bandwidth is counted once.

const (
	delegatedUp = pcep.LSPDelegate | pcep.LSPAdministrative
	giga        = 1e9
)

func tenGigabit(t *testing.T) *cluster {
	c := networked(t)
	for i := range c.cfg.Topology.Links {
		c.cfg.Topology.Links[i].Bandwidth = new(uint64(10 * giga))
	}
	return c
}

// obeys plays a router for ten minutes. It answers each PCUpd at once,
// with a report of exactly what the PCUpd had. It returns the updates.
func (p *conn) obeys() (updates []pcep.Update) {
	p.t.Helper()
	for end := p.now.Add(10 * time.Minute); p.now.Before(end); p.wait(time.Second) {
		var answers []pcep.Message
		for _, m := range p.take() {
			list, err := m.Updates()
			if err != nil || m.Type != pcep.MsgPCUpd {
				p.t.Fatalf("the PCE sent %v: %v", m.Type, err)
			}
			u := list[0]
			report := path(u.LSP.PLSPID, fmt.Sprint("lsp", u.LSP.PLSPID), u.LSP.Flags, nil)
			report.Objects = slices.Concat(u.Objects[:1], report.Objects[1:2], u.Objects[2:])
			updates, answers = append(updates, u), append(answers, report)
		}
		p.send(answers...)
	}
	return updates
}

func gigabitLSPs(n uint32, hops []uint32) (reports []pcep.Message) {
	for plspID := uint32(1); plspID <= n; plspID++ {
		reports = append(reports, path(plspID, fmt.Sprint("lsp", plspID), delegatedUp, hops, bandwidth(giga)))
	}
	return reports
}

func routesOf(updates []pcep.Update) map[string]int {
	routes := map[string]int{}
	for _, u := range updates {
		routes[fmt.Sprint(describe.Hops(u.ERO.Hops))]++
	}
	return routes
}

func TestLSPsThatFitTakeOneUpdateEach(t *testing.T) {
	updates := tenGigabit(t).synced("pe1").reports(gigabitLSPs(8, nil)...).obeys()
	if routes := routesOf(updates); len(updates) != 8 || routes[srViaP2] != 8 {
		t.Errorf("updates by route: %v", routes)
	}
}

func TestShrinkingLinkMovesOnlyWhatNoLongerFits(t *testing.T) {
	for _, hops := range [][]uint32{{16004}, {2, 4}} {
		p := tenGigabit(t).synced("pe1").reports(gigabitLSPs(10, hops)...).wait(time.Minute).expect()
		p.cfg.Topology.Links[0].Bandwidth = new(uint64(9 * giga))
		if routes := routesOf(p.reconfigure().obeys()); len(routes) != 1 || routes[srViaP3]+routes[rsvpViaP3] != 1 {
			t.Errorf("updates by route: %v", routes)
		}
	}
}

func TestFailureElsewhereThatOverbooksALinkIsNoticed(t *testing.T) {
	c := networked(t)
	c.cfg.Topology.Links = append(c.cfg.Topology.Links, topology.Link{A: "pe1", B: "pe4", IGPMetric: 99, TEMetric: 99})
	c.cfg.Topology.Links[0].Affinities = 4
	c.synced("other").reports(path(1, "by the IGP", 0, viaP2, bandwidth(80)))
	p := c.synced("pe1").reports(path(1, "a", delegatedUp, []uint32{3, 4}, &pcep.LSPA{ExcludeAny: 4}, bandwidth(80))).wait(time.Minute).expect()
	// The other LSP's node SID now leads through p3, and its router reports nothing.
	c.cfg.Topology.Links = c.cfg.Topology.Links[1:]
	p.reconfigure().wait(5 * time.Second).expect("PCUpd SRP=1 PLSP=1 D [192.0.2.4] BW=80")
}

// RFC 3209 section 4.3.3.
func TestStrictHopThatIsNoNeighbourIsBroken(t *testing.T) {
	c := networked(t)
	c.cfg.Topology.Links = append(c.cfg.Topology.Links, topology.Link{A: "p3", B: "p2", IGPMetric: 1, TEMetric: 1})
	p := c.synced("pe1").reports(path(1, "a", delegatedUp, []uint32{2, 4})).expect()
	c.cfg.Topology.Links = c.cfg.Topology.Links[1:]
	p.reconfigure().wait(time.Second).expect("PCUpd SRP=1 PLSP=1 D [192.0.2.3 192.0.2.2 192.0.2.4]")
}

// RFC 8231 section 6.1, in the order that Nokia sends.
func TestMeasuredMetricIsNoObjective(t *testing.T) {
	c := networked(t)
	onP3 := path(1, "a", delegatedUp, []uint32{3, 4})
	rro := &pcep.RRO{Hops: pcep.First[*pcep.ERO](onP3.Objects).Hops}
	c.synced("pe1").reports(path(1, "a", delegatedUp, []uint32{3, 4}, &pcep.Metric{Type: pcep.MetricIGP, Value: 30}, rro, &pcep.Metric{Type: pcep.MetricTE})).
		wait(time.Hour).expect()
}

// RFC 8231 section 6.2.
func TestConstraintOutlivesAnUpdate(t *testing.T) {
	notP2 := &pcep.XRO{Hops: []pcep.Hop{{Subobject: pcep.PrefixHop{Prefix: netip.PrefixFrom(node(2), 32), Flags: 1}}}}
	policy := &pcep.Association{Type: pcep.AssociationSRPolicy, ID: 1, Source: node(1)}
	for name, attributes := range map[string][]pcep.Body{
		"LSPA":                {policy, &pcep.LSPA{}, &pcep.RRO{}, &pcep.LSPA{ExcludeAny: 1}},
		"LSPA without an RRO": {policy, &pcep.LSPA{}, &pcep.LSPA{ExcludeAny: 1}},
		"XRO":                 {policy, notP2},
	} {
		updates := networked(t).synced("pe1").reports(path(1, "lsp1", delegatedUp, nil, attributes...)).obeys()
		if routes := routesOf(updates); len(updates) != 1 || routes[srViaP3] != 1 || pcep.First[*pcep.Association](updates[0].Objects) == nil {
			t.Errorf("%s: updates by route: %v", name, routes)
		}
	}
}

// RFC 8745. Both an LSP that is left alone and one that is handed back are safe.
func TestProtectingLSPIsNotMovedOntoTheWorkingPath(t *testing.T) {
	member := func(protecting uint32) pcep.Body {
		return &pcep.Association{Type: 1, ID: 1, Source: node(1), TLVs: pcep.TLVs{pcep.Uint32TLV(38, protecting)}}
	}
	p := networked(t).synced("pe1").reports(path(1, "working", delegatedUp, []uint32{2, 4}, member(0)), path(2, "protecting", delegatedUp, []uint32{3, 4}, member(1)))
	// The association holds although this report leaves it out.
	for _, m := range p.reports(path(2, "protecting", delegatedUp, []uint32{3, 4})).wait(time.Minute).take() {
		if len(pcep.First[*pcep.ERO](m.Objects).Hops) > 0 {
			t.Errorf("sent %v", summaries([]pcep.Message{m}))
		}
	}
}

// RFC 8664 section 4.3.1: without M, the SID is an index into the SRGB.
func TestSIDIndexIsNotChargedToAnUnrelatedLink(t *testing.T) {
	// Read as a label stack entry, this index would be the label of p2.
	report := path(1, "a", 0, nil, bandwidth(96))
	pcep.First[*pcep.ERO](report.Objects).Hops = []pcep.Hop{{Subobject: pcep.SRHop{SID: 16002 << 12}}, {Subobject: pcep.SRHop{SID: 999}}}
	networked(t).synced("pe1").reports(report).
		reports(pcreq(1, pcep.SetupRSVP, 4, bandwidth(96))).expect("PCRep RP=1 " + rsvpViaP2 + " BW=96").
		reports(pcreq(2, pcep.SetupRSVP, 4, bandwidth(96))).expect("PCRep RP=2 " + rsvpViaP3 + " BW=96")
}

func TestAnswersBandwidthIsFreeAfter30SecondsWhoeverIsAlive(t *testing.T) {
	for name, end := range map[string]func(*conn){"the session ends": func(p *conn) { p.drop() }, "its instance dies": func(*conn) {}} {
		t.Run(name, func(t *testing.T) {
			c := tenGigabit(t)
			request := func(id uint32) pcep.Message {
				return pcreq(id, pcep.SetupRSVP, 4, bandwidth(9*giga), &pcep.LSPA{IncludeAll: 1})
			}
			end(c.synced("gone").reports(request(1)).expect("PCRep RP=1 " + rsvpViaP2 + " BW=9e+09"))
			c.synced("pe1").wait(25 * time.Second).reports(request(2)).expect("PCRep RP=2 NO-PATH BW=9e+09").
				wait(6 * time.Second).reports(request(3)).expect("PCRep RP=3 " + rsvpViaP2 + " BW=9e+09")
		})
	}
}

// RFC 5440 section 7.7, and RFC 8231 section 6.4.
func TestReoptimizationDoesNotCompeteWithItsOwnLSP(t *testing.T) {
	request := pcreq(1, pcep.SetupRSVP, 4, &pcep.LSP{PLSPID: 1}, bandwidth(96))
	pcep.First[*pcep.RP](request.Objects).Flags = pcep.RPReoptimization
	networked(t).synced("pe1").reports(path(1, "a", 0, []uint32{2, 4}, bandwidth(80))).reports(request).expect("PCRep RP=1 PLSP=1 " + rsvpViaP2 + " BW=96")
}

// RFC 5440 section 7.8.
func TestEveryComputedMetricComesBack(t *testing.T) {
	c := networked(t)
	for i := range c.cfg.Topology.Links {
		c.cfg.Topology.Links[i].Delay = time.Millisecond
	}
	var asked []pcep.Body
	for _, kind := range []pcep.MetricType{pcep.MetricIGP, pcep.MetricTE, pcep.MetricHops, pcep.MetricDelay} {
		asked = append(asked, &pcep.Metric{Type: kind, Computed: true})
	}
	c.synced("pe1").reports(pcreq(1, pcep.SetupSR, 4, append(asked, &pcep.Metric{Type: pcep.MetricSIDDepth, Bound: true, Computed: true, Value: 4})...)).
		expect("PCRep RP=1 " + srViaP2 + " METRIC1=20 METRIC2=60 METRIC3=2 METRIC12=2000 METRIC11=1")
}

func TestEqualCostNetworkNeedsOneLabel(t *testing.T) {
	c := networked(t)
	t0 := &topology.Topology{Nodes: []topology.Node{{Name: "n1", RouterID: node(1), NodeSID: 16001}}}
	for n := byte(1); n < 16; n += 3 { // five diamonds
		for i := n + 1; i <= n+3; i++ {
			t0.Nodes = append(t0.Nodes, topology.Node{Name: fmt.Sprint("n", i), RouterID: node(i), NodeSID: 16000 + uint32(i)})
		}
		for _, ends := range [][2]byte{{n, n + 1}, {n, n + 2}, {n + 1, n + 3}, {n + 2, n + 3}} {
			t0.Links = append(t0.Links, topology.Link{A: fmt.Sprint("n", ends[0]), B: fmt.Sprint("n", ends[1]), IGPMetric: 10, TEMetric: 10})
		}
	}
	c.cfg.Topology = t0
	c.synced("pe1").reports(pcreq(1, pcep.SetupSR, 16)).expect("PCRep RP=1 [16016]")
}
