package peer

import (
	"bytes"
	"strings"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspstate"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// sent checks all that the PCE has sent since the last check.
func (b *backbone) sent(want ...string) {
	b.t.Helper()
	var got []string
	for line := range strings.Lines(b.text.String()) {
		if _, message, ok := strings.Cut(line, "<- PCE  "); ok {
			got = append(got, strings.TrimSpace(message))
		}
	}
	if b.text.Reset(); strings.Join(got, "; ") != strings.Join(want, "; ") {
		b.t.Fatalf("the PCE sent %q, want %q", got, want)
	}
}

func TestANinthMemberIsRefused(t *testing.T) {
	b := newBackbone(t, "a-z", "a")
	for plspID := range uint32(8) {
		b.delegate("a", "z", 2+plspID, rsvp, dag("L"))
	}
	b.text.Reset()
	b.delegate("a", "z", 1, rsvp, dag("L")).sent("PCErr 26/2 PLSP=1", "PCUpd SRP=9 PLSP=1")
	b.ask(b.request(1, "z", dag("L"))).sent("PCErr RP=1 26/2")
	b.ask(b.request(2, "z", &pcep.Association{Type: 4, Source: node(1)})).sent("PCErr RP=2 26/1")
}

func TestAGroupGoesRoundAMemberThatDoesNotObey(t *testing.T) {
	b := newBackbone(t, figure4, "pe1", "pe3").delegate("pe1", "pe2", 1, rsvp, dag("LT"))
	b.text.Reset()
	b.deaf["pe1"] = true
	b.delegate("pe3", "pe4", 1, rsvp, dag("LT")).settle(5 * time.Second).sent()
	b.settle(10 * time.Second).sent("PCUpd SRP=1 PLSP=1 D [r5 r6 pe4] status=L")
}

func TestFlexAlgoIsHandedBackEvenInAGroup(t *testing.T) {
	algorithm := &pcep.LSPA{TLVs: pcep.TLVs{{Type: 66, Value: []byte{0, 0, 1, 128}}}}
	newBackbone(t, threeWays, "a").delegate("a", "z", 1, pcep.SetupSR, dag("LT"), algorithm).sent("PCUpd SRP=1 PLSP=1")
}

// RFC 9488 section 5.
func TestProtectionChoosesTheSID(t *testing.T) {
	b := newBackbone(t, "a-x a-y:5 y-x:5", "a")
	b.cfg.Topology.Nodes[1].NodeSID = 0
	b.cfg.Topology.Links[0].ADetails = &topology.InterfaceDetails{ProtectedSID: 25000}
	b.apply()
	ask := func(flags uint8) *backbone {
		request := b.request(1, "x", &pcep.LSPA{Flags: flags})
		request[0].(*pcep.RP).TLVs = pcep.TLVs{pcep.SetupSR.TLV()}
		return b.ask(request)
	}
	ask(0).sent("PCRep RP=1 [24000]")
	ask(1).sent("PCRep RP=1 [25000]")
	ask(2).sent("PCRep RP=1 [24000]")
	ask(3).sent("PCRep RP=1 [25000]")
	b.cfg.Topology.Links[0].ADetails = nil
	b.apply()
	ask(1).sent("PCRep RP=1 [24000]")
	ask(3).sent("PCRep RP=1 NO-PATH")
}

// RFC 9603 sections 4.3.1 and 5.1.
func TestSRv6MSD(t *testing.T) {
	b := newBackbone(t, threeWays, "a")
	b.cfg.Topology.Nodes[0].Details.SRv6MSD = 1
	b.apply().delegate("a", "z", 1, pcep.SetupSRv6, &pcep.IRO{Hops: b.strictHops("y")}).sent()
	b.cfg.Topology.Nodes[0].Details.SRv6MSD = 0
	b.apply().sent("PCUpd SRP=1 PLSP=1 D [2001:db8:104:: 2001:db8:103::]")
	first := lspstate.AppendRoute(nil, pcep.First[*pcep.ERO](b.routers["a"].Sync.Paths(1)[0].Objects).Hops)[:24]
	if want := pceptest.Hex("2818 0002 0000 0001 20010db8 01040000 00000000 00000000"); !bytes.Equal(first, want) {
		t.Errorf("the first subobject is %x", first)
	}
}
