package peer

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/settings"
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

const (
	// The networks of RFC 8800 section 5.5.
	figure4 = "pe1-r1-r3-r4-r2-pe2 r1-r2:10 pe3-r3 r4-pe4 pe3-r5 r5-r6:10 r6-pe4"
	figure5 = "pe1-r1-r3-r4-r2-pe2 r1-r2:10 pe3-r3 r4-pe4 r1-r4:2"
	// threeWays leads from a to z over x, y and w, in order of cost.
	threeWays = "a-x-z a-y-z:2 a-w-z:3"

	rsvp = pcep.SetupRSVP
)

// dag is a disjoint association group, with flags such as "LT".
func dag(letters string, tlvs ...pcep.TLV) *pcep.Association {
	var flags uint32
	for _, letter := range letters {
		flags |= 1 << strings.IndexRune("LNSPT", letter)
	}
	return &pcep.Association{Type: lspstate.AssociationDisjoint, ID: 1, Source: node(1), TLVs: append(tlvs, pcep.Uint32TLV(pcep.TLVDisjointnessConfiguration, flags))}
}

func protection(protecting uint32) *pcep.Association {
	return &pcep.Association{Type: lspstate.AssociationProtection, ID: 1, Source: node(1), TLVs: pcep.TLVs{pcep.Uint32TLV(38, protecting)}}
}

func (b *backbone) maintain(m settings.Maintenance) {
	b.cfg.Maintenances = []settings.Maintenance{m}
	b.note("maintenance of %v", m.Outage).apply()
}

var pathTranscripts = map[string]func(*testing.T) *backbone{
	"rfc8800-figure4": func(t *testing.T) *backbone {
		b := newBackbone(t, figure4, "pe1", "pe3").delegate("pe1", "pe2", 1, rsvp, dag("LT"))
		b.deaf["pe1"] = true
		b.note("pe1 is slow, and pe3 gets nothing until it has moved").delegate("pe3", "pe4", 1, rsvp, dag("LT")).settle(3 * time.Second)
		b.deaf["pe1"] = false
		return b.settle(0).failOver("pe1").failOver("pe3").fail("r1", "r2").settle(time.Minute)
	},
	"rfc8800-figure4-shortest-first": func(t *testing.T) *backbone {
		b := newBackbone(t, figure4, "pe1", "pe3").delegate("pe1", "pe2", 1, rsvp, dag("LPT")).delegate("pe3", "pe4", 1, rsvp, dag("LT"))
		b.fail("r5").settle(time.Minute).note("without P there is room for both")
		return b.delegate("pe1", "pe2", 1, rsvp, dag("LT"), &pcep.ERO{Hops: b.strictHops("r1", "r3", "r4", "r2", "pe2")})
	},
	"rfc8800-figure4-best-effort": func(t *testing.T) *backbone {
		return newBackbone(t, figure4, "pe1", "pe3").delegate("pe1", "pe2", 1, rsvp, dag("LP")).delegate("pe3", "pe4", 1, rsvp, dag("L")).fail("r5")
	},
	"rfc8800-figure5": func(t *testing.T) *backbone {
		return newBackbone(t, figure5, "pe1", "pe3").delegate("pe1", "pe2", 1, pcep.SetupSR, dag("LPT")).delegate("pe3", "pe4", 1, pcep.SetupSR, dag("LT"))
	},
	"rfc8800-errors": func(t *testing.T) *backbone {
		b := newBackbone(t, "a-x-z", "a").delegate("a", "z", 1, rsvp, dag("LT"))
		b.note("no disjoint path").delegate("a", "z", 2, rsvp, dag("LT")).settle(time.Minute)
		b.note("other flags").delegate("a", "z", 3, rsvp, dag("NT"))
		b.note("no flags").delegate("a", "z", 4, rsvp, &pcep.Association{Type: lspstate.AssociationDisjoint, ID: 1, Source: node(1)})
		b.note("an objective that is not one of disjointness").delegate("a", "z", 5, rsvp, dag("LT", pcep.TLV{Type: 4, Value: []byte{0, 1}}))
		second := dag("LT")
		second.ID++
		return b.note("two groups").delegate("a", "z", 6, rsvp, dag("LT"), second).settle(time.Minute)
	},
	"rfc8800-requests": func(t *testing.T) *backbone {
		b := newBackbone(t, threeWays, "a")
		svec := func(ids ...uint32) []pcep.Body { return []pcep.Body{&pcep.SVEC{Flags: 2, RequestIDs: ids}} }
		to := func(id uint32, more ...pcep.Body) []pcep.Body { return b.request(id, "z", more...) }
		b.note("an SVEC").ask(svec(1, 2), to(1), to(2))
		b.note("more than there are ways").ask(svec(1, 2, 3, 4), to(1), to(2), to(3), to(4))
		b.note("a request is missing").ask(svec(1, 2), to(1))
		b.note("an LSP that is not delegated").make("a", "z", 1, rsvp, 0, dag("LT"), &pcep.ERO{Hops: b.strictHops("x", "z")})
		b.note("replies go round it, and each other").ask(to(1, dag("LT"), bandwidth(10)), to(2, dag("LT")), to(3, dag("LT")))
		b.note("a new path for that LSP itself").ask(to(4, &pcep.LSP{PLSPID: 1}, dag("LT")))
		return b.note("other flags").ask(to(5, dag("N")))
	},
	"protection-group": func(t *testing.T) *backbone {
		b := newBackbone(t, "a-x-y-z a-y:3 x-z:3", "a").delegate("a", "z", 1, rsvp, protection(0))
		return b.note("the shortest path leaves no room for protection").delegate("a", "z", 2, rsvp, protection(1)).settle(time.Minute)
	},
	"disjoint-intents": func(t *testing.T) *backbone {
		b := newBackbone(t, figure4, "pe1", "pe3")
		group := &settings.Disjoint{Group: "bank", Diversity: ted.NodeDiverse}
		b.cfg.Intents = []settings.Intent{{Name: "gold", From: "pe1", To: "pe2", Disjoint: group}, {Name: "silver", From: "pe3", To: "pe4", Disjoint: group}}
		b.note("two intents").apply().failOver("pe3").maintain(settings.Maintenance{Name: "m", Outage: topology.Outage{Links: [][2]string{{"r1", "r2"}}}})
		b.cfg.Maintenances = nil
		return b.note("it ends").apply().settle(time.Minute)
	},
	"maintenance-window": func(t *testing.T) *backbone {
		b := newBackbone(t, threeWays, "a")
		for plspID := range uint32(3) {
			b.delegate("a", "z", 1+plspID, pcep.SetupSR)
		}
		b.cfg.WithdrawOnNoPath = true
		b.delegate("a", "x", 4, pcep.SetupSR).maintain(settings.Maintenance{
			Name: "m", Outage: topology.Outage{Nodes: []string{"x"}}, Start: b.now.Add(10 * time.Second), End: b.now.Add(time.Minute), MovesPerSecond: 1,
		})
		b.settle(b.cfg.Maintenances[0].Start.Sub(b.now) - 500*time.Millisecond)
		for second := range 4 {
			b.note("second %d of the window", second).settle(time.Second)
		}
		return b.note("it ends").settle(time.Minute)
	},
	"withdraw": func(t *testing.T) *backbone {
		b := newBackbone(t, "a-x-z", "a")
		for plspID := range uint32(3) {
			b.delegate("a", "z", 1+plspID, rsvp, bandwidth(32))
		}
		b.cfg.Intents = []settings.Intent{{Name: "gold", From: "a", To: "z"}}
		b.cfg.Topology.Links[0].Bandwidth = new(uint64(64))
		b.note("a link shrinks, and LSPs are kept").apply().settle(time.Minute)
		b.cfg.WithdrawOnNoPath = true
		b.note("with Withdraw, one is enough").apply().settle(time.Minute)
		whole := slices.Clone(b.cfg.Topology.Links)
		b.cfg.Topology.Nodes[1].Stale = true
		b.note("the topology is stale").fail("x", "z").settle(time.Minute)
		b.cfg.Topology.Nodes[1].Stale = false
		b.note("it is fresh again").apply().settle(time.Minute)
		b.cfg.Topology.Links = whole
		return b.note("the link is back").apply().settle(time.Minute)
	},
	"waypoints-protection-srv6": func(t *testing.T) *backbone {
		b := newBackbone(t, threeWays, "a")
		via := func(names ...string) *pcep.IRO {
			hops := b.strictHops(names...)
			for i := range hops {
				hops[i].Loose = true
			}
			return &pcep.IRO{Hops: hops}
		}
		b.note("a waypoint").ask(b.request(1, "z", via("w"))).delegate("a", "z", 1, pcep.SetupSR, via("y"))
		b.note("unprotected SIDs only").delegate("a", "z", 2, pcep.SetupSR, &pcep.LSPA{Flags: 2})
		b.note("enforced protection of RSVP is handed back").delegate("a", "z", 3, rsvp, &pcep.LSPA{Flags: 3})
		b.note("fewest labels").delegate("a", "z", 4, pcep.SetupSR, &pcep.Metric{Type: pcep.MetricSIDDepth}, via("x"))
		b.note("SRv6").delegate("a", "z", 5, pcep.SetupSRv6, via("y"))
		b.note("beyond the SRv6 MSD of 2").delegate("a", "z", 6, pcep.SetupSRv6, via("y", "w"))
		b.cfg.Intents = []settings.Intent{{Name: "six", From: "a", To: "z", SetupType: pcep.SetupSRv6}}
		return b.note("an SRv6 intent").apply()
	},
}

func TestPathTranscripts(t *testing.T) {
	var wire []byte
	for _, name := range slices.Sorted(maps.Keys(pathTranscripts)) {
		t.Run(name, func(t *testing.T) {
			b := pathTranscripts[name](t)
			pceptest.Transcript(t, "testdata/"+name+".txt", b.text.String())
			wire = append(wire, b.wire...)
		})
	}
	t.Run("tshark", func(t *testing.T) {
		read := strings.Join(pceptest.Tshark(t, wire, "pcep.tlv.type"), ",") + ","
		if !strings.Contains(read, "46,47,") {
			t.Errorf("tshark found no DISJOINTNESS-STATUS after a configuration: %s", read)
		}
	})
}

// RFC 8697 section 4.1, RFC 8800 section 5.1 and RFC 9603 section 5.1.
func TestOpenWithAssociationsAndSRv6(t *testing.T) {
	listed := pcep.TLV{Type: pcep.TLVAssociationTypeList, Value: []byte{0, 2, 0, 4, 0, 1}}
	p := newCluster(t).dial().send(open("pe1", "U", 0, listed))
	wire := slices.Clone(p.received)
	ours := pcep.First[*pcep.Open](p.take()[0].Objects)
	if !slices.Equal(ours.AssociationTypes(), []uint16{1, 2}) {
		t.Errorf("our Open has %v", ours.TLVs)
	}
	srv6 := func(subTLVs ...pcep.TLV) pcep.Message {
		return open("pe1", "U", 0, pcep.SetupCapability{Types: []pcep.SetupType{pcep.SetupSRv6}, SubTLVs: subTLVs}.TLV())
	}
	newCluster(t).dial().send(srv6()).expect("PCErr 10/34", "EOF")
	newCluster(t).dial().send(srv6(pcep.TLV{Type: pcep.TLVSRv6Capability, Value: []byte{0, 0, 0, 0, 1, 4}})).expect("PCErr 1/1", "EOF")
	pceptest.Tshark(t, wire)
}
