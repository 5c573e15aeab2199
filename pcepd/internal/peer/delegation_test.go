package peer

import (
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/storage/store"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// Delegation (RFC 8231 sections 5.4, 5.7 and 5.8), on the square of control_test.go.

const returned = "PCUpd SRP=1 PLSP=1"

// answering sets the SRP-ID of a report.
func answering(srpID uint32, report pcep.Message) pcep.Message {
	pcep.First[*pcep.SRP](report.Objects).ID = srpID
	return report
}

// inState sets the operational state of a report.
func inState(state pcep.Operational, report pcep.Message) pcep.Message {
	lsp := pcep.First[*pcep.LSP](report.Objects)
	lsp.Flags = lsp.Flags.WithOperational(state)
	return report
}

// explains checks how the stored reason for one of pe1's LSPs begins.
func (p *conn) explains(plspID uint32, want string) *conn {
	p.t.Helper()
	plan, _ := store.Decode[store.Plan](p.etcd[keys.Plan("pe1")])
	r := store.DecodeReasons(plan.Reasons)[plspID]
	if got := r.State + ", " + r.Now.Reason + ": " + r.Now.Message; !strings.HasPrefix(got, want) {
		p.t.Fatalf("PLSP-ID %d is %q, want %q", plspID, got, want)
	}
	return p
}

func TestDelegationThatCannotBeServedIsReturned(t *testing.T) {
	for name, constraint := range map[string]pcep.Body{
		"strict SR algorithm":  &pcep.LSPA{TLVs: pcep.TLVs{{Type: 66, Value: []byte{0, 0, 1, 128}}}},
		"bound on packet loss": &pcep.Metric{Type: 14, Bound: true, Value: 1},
		"objective function":   &pcep.ObjectiveFunction{Code: 3},
		"bidirectional":        &pcep.Association{Type: 4, ID: 1, Source: node(1)},
	} {
		t.Run(name, func(t *testing.T) {
			worse := path(1, "a", delegatedUp, []uint32{16003, 16004}, constraint)
			p := networked(t).synced("pe1").reports(worse)
			sent := pceptest.Messages(p.received)
			want := []string{returned}
			if _, ok := constraint.(*pcep.Association); ok { // RFC 8697 section 6.4
				want = []string{"PCErr 26/1 PLSP=1", returned}
			}
			// The second report was on its way already.
			p.expect(want...).reports(worse).expect().reports(answering(1, path(1, "a", pcep.LSPAdministrative, []uint32{16003, 16004}, constraint))).
				wait(time.Hour).expect().explains(1, "Returned, Unsupported: this PCE cannot honour")
			if flags := pcep.First[*pcep.LSP](sent[len(sent)-1].Objects).Flags; flags != pcep.LSPAdministrative {
				t.Errorf("the flags are %#x: without A the router shuts the LSP down", flags)
			}
		})
	}
}

func TestRouterThatDelegatesAgainAtOnceIsNotAnsweredInALoop(t *testing.T) {
	constraint := &pcep.ObjectiveFunction{Code: 3}
	p := networked(t).synced("pe1").reports(path(1, "a", delegatedUp, nil, constraint))
	returns := 0
	for range 300 {
		for _, m := range p.take() {
			returns++
			p.send(answering(pcep.First[*pcep.SRP](m.Objects).ID, path(1, "a", 0, nil, constraint)), path(1, "a", delegatedUp, nil, constraint))
		}
		p.wait(200 * time.Millisecond)
	}
	if returns == 0 || returns > 6 {
		t.Errorf("%d returns in a minute", returns)
	}
}

func TestDelegationThatLacksOnlyATopologyOrAPathIsKept(t *testing.T) {
	c := newCluster(t)
	c.cfg.Keepalive = 0
	p := c.synced("pe1").reports(path(1, "a", delegatedUp, nil), path(2, "b", delegatedUp, nil, bandwidth(800))).wait(time.Minute).expect().
		explains(1, "NoPath, NoTopology")
	c.cfg.Topology = square()
	p.reconfigure().wait(time.Second).expect("PCUpd SRP=1 PLSP=1 D "+srViaP2).explains(2, "NoPath, NoBandwidth")
}

func TestDelegationWithoutUIsError19_1(t *testing.T) {
	theirs := open("pe1", "", 0, srCapability(4, pcep.SetupSR))
	pcep.First[*pcep.Open](theirs.Objects).Keepalive = 0
	p := networked(t).dial().send(theirs, keepalive)
	p.take()
	p.report(marker(0)).reports(path(1, "a", delegatedUp, nil)).wait(time.Hour).expect("PCErr 19/1 PLSP=1")
	if len(p.lsps("pe1")) != 1 {
		t.Error("the report is lost")
	}
}

func TestUpdatesStopOnceTheRouterDeniesTheDelegation(t *testing.T) {
	withLSP := func(srp pcep.Body) pcep.Message {
		return (&pcep.Error{Code: pcep.ErrNotDelegated, Request: srp, LSP: &pcep.LSP{PLSPID: 1}}).Answer()
	}
	for name, denial := range map[string]pcep.Message{
		"19/1":                  withLSP(&pcep.SRP{ID: 1}),
		"19/1 without an SRP":   withLSP(nil),
		"19/1 for two requests": pcep.NewMessage(pcep.MsgPCErr, &pcep.SRP{ID: 77}, &pcep.SRP{ID: 1}, &pcep.ErrorObject{Code: pcep.ErrNotDelegated}),
		"19/3":                  pceptest.PCErr(pcep.ErrUnknownPLSPID, 1),
		"a report without D":    path(1, "a", 0, []uint32{3, 4}, bandwidth(96)),
	} {
		t.Run(name, func(t *testing.T) {
			worse := path(1, "a", delegatedUp, []uint32{3, 4}, bandwidth(96))
			networked(t).synced("pe1").reports(worse).expect("PCUpd SRP=1 PLSP=1 D " + rsvpViaP2 + " BW=96").reports(denial).wait(time.Hour).expect().
				// Nothing stays reserved for the update.
				reports(pcreq(1, pcep.SetupRSVP, 4, bandwidth(96))).expect("PCRep RP=1 " + rsvpViaP2 + " BW=96").
				wait(time.Minute).reports(worse).wait(time.Second).expect("PCUpd SRP=2 PLSP=1 D " + rsvpViaP2 + " BW=96")
		})
	}
}

// RFC 8231 section 5.8.3.
func TestErrorCodeInTheAnswerIsARefusal(t *testing.T) {
	refusal := answering(1, path(1, "a", delegatedUp, []uint32{3, 4}, bandwidth(96)))
	lsp := pcep.First[*pcep.LSP](refusal.Objects)
	lsp.TLVs = append(lsp.TLVs, pcep.Uint32TLV(pcep.TLVLSPErrorCode, 4))
	networked(t).synced("pe1").reports(path(1, "a", delegatedUp, []uint32{3, 4}, bandwidth(96))).expect("PCUpd SRP=1 PLSP=1 D " + rsvpViaP2 + " BW=96").
		reports(refusal).reports(pcreq(1, pcep.SetupRSVP, 4, bandwidth(96))).expect("PCRep RP=1 " + rsvpViaP2 + " BW=96")
}

// RFC 8231 section 6.2: the router does not signal it again by itself.
func TestLSPThatFailedToSignalIsUpdatedAgainWithBackOff(t *testing.T) {
	down := inState(pcep.OperDown, path(1, "a", delegatedUp, []uint32{2, 4}))
	p := networked(t).synced("pe1").reports(path(1, "a", delegatedUp, []uint32{3, 4})).expect("PCUpd SRP=1 PLSP=1 D " + rsvpViaP2).
		reports(answering(1, down)).expect()
	if n := len(p.wait(5 * time.Minute).take()); n == 0 || n > 6 {
		t.Errorf("%d updates in five minutes", n)
	}
	p.reports(path(1, "a", delegatedUp, []uint32{2, 4})).wait(time.Hour).expect()
}

func TestResizedLSPIsUpdatedOnItsPath(t *testing.T) {
	rro := &pcep.RRO{Hops: []pcep.Hop{
		{Subobject: pcep.PrefixHop{Prefix: netip.PrefixFrom(node(2), 32)}}, {Subobject: pcep.PrefixHop{Prefix: netip.PrefixFrom(node(4), 32)}},
	}}
	signalled := func(bits float32) pcep.Body { return &pcep.Bandwidth{Existing: true, BytesPerSecond: bits / 8} }
	networked(t).synced("pe1").reports(path(1, "a", delegatedUp, []uint32{2, 4}, signalled(8), rro, bandwidth(80))).
		expect("PCUpd SRP=1 PLSP=1 D " + rsvpViaP2 + " BW=80").
		reports(answering(1, path(1, "a", delegatedUp, []uint32{2, 4}, signalled(80), rro, bandwidth(80)))).wait(time.Hour).expect()
}

func TestSRPathThatSignalsNoBandwidthIsLeftAlone(t *testing.T) {
	networked(t).synced("pe1").reports(path(1, "a", delegatedUp, viaP2, bandwidth(0), &pcep.RRO{}, bandwidth(80))).wait(time.Hour).expect()
}

// Older IOS XR bounds the SID depth with METRIC type 4, and sets no P flag.
func TestCiscosDelegatedPolicyGetsAPath(t *testing.T) {
	report := inState(pcep.OperDown, path(1, "cfg_gold\x00", delegatedUp, nil, &pcep.Bandwidth{}, &pcep.Metric{Type: pcep.MetricTE},
		&pcep.Metric{Type: 4, Bound: true, Value: 16}, &pcep.Vendor{Enterprise: 9, Data: pceptest.Hex("00010004 00000064")}))
	sent := networked(t).synced("pe1").reports(report).take()
	if len(sent) != 1 || !slices.Equal(pcep.First[*pcep.ERO](sent[0].Objects).Hops, []pcep.Hop{{Subobject: pcep.SRLabel(16003)}, {Subobject: pcep.SRLabel(16004)}}) {
		t.Errorf("sent %v", summaries(sent))
	}
}

func summaries(messages []pcep.Message) (lines []string) {
	for _, m := range messages {
		lines = append(lines, pceptest.Summary(m))
	}
	return lines
}
