package pcep_test

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"net/netip"
	"os"
	"reflect"
	"testing"

	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

var (
	v4a, v4b = netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("192.0.2.2")
	v6a, v6b = netip.MustParseAddr("2001:db8::1"), netip.MustParseAddr("2001:db8::2")
)

func hops(subobjects ...pcep.Subobject) []pcep.Hop {
	var list []pcep.Hop
	for _, s := range subobjects {
		list = append(list, pcep.Hop{Subobject: s})
	}
	return list
}

func identifiers(from, to netip.Addr) pcep.TLV {
	tlv, _ := pcep.LSPIdentifiers{Sender: from, LSPID: 2, TunnelID: 3, ExtendedTunnelID: from, Endpoint: to}.TLV()
	return tlv
}

func segment(nai pcep.NAI) pcep.SRHop { return pcep.SRHop{MPLS: true, SID: 16001 << 12, NAI: nai} }

// samples has every object and subobject that the package encodes.
var samples = []pcep.Message{
	pceptest.Open("pe1", "USITDF", 42, pcep.SetupCapability{
		Types: []pcep.SetupType{pcep.SetupRSVP, pcep.SetupSR}, SubTLVs: pcep.TLVs{pcep.SRCapability{MSD: 10}.TLV()},
	}.TLV()),
	pceptest.Keepalive,
	{Type: pcep.MsgPCReq, Objects: []pcep.Object{
		{Body: &pcep.SVEC{Flags: 1, RequestIDs: []uint32{7}}},
		{Mandatory: true, Body: &pcep.RP{Flags: 3, RequestID: 7, TLVs: pcep.TLVs{pcep.SetupSR.TLV()}}},
		{Mandatory: true, Body: &pcep.EndPoints{Source: v6a, Destination: v6b}},
		{Body: &pcep.LSPA{ExcludeAny: 1, IncludeAny: 2, IncludeAll: 4, SetupPriority: 7, HoldingPriority: 6, Flags: 1}},
		{Body: &pcep.Bandwidth{BytesPerSecond: 125000}},
		{Ignored: true, Body: &pcep.Metric{Type: pcep.MetricTE, Bound: true, Value: 50}},
		{Body: &pcep.IRO{Hops: []pcep.Hop{{Subobject: pcep.ASHop(64500)}}}},
		{Body: &pcep.ObjectiveFunction{Code: pcep.MinimumCostPath}},
		{Body: &pcep.XRO{Hops: hops(pcep.SRLGHop(7), pcep.PrefixHop{Prefix: netip.PrefixFrom(v4b, 32), Flags: 1})}},
		{Body: &pcep.LoadBalancing{MaxLSPs: 4, MinBandwidth: 1000}},
	}},
	pcep.NewMessage(pcep.MsgPCRep, &pcep.RP{RequestID: 7}, &pcep.NoPath{Unsatisfied: true, TLVs: pcep.TLVs{pcep.Uint32TLV(pcep.TLVNoPathVector, 2)}}),
	pcep.NewMessage(pcep.MsgPCNtf, &pcep.Notification{Type: 4, Value: 1}),
	pceptest.PCErr(pcep.ErrCannotSync, 9),
	pcep.NewMessage(pcep.MsgClose, &pcep.Close{Reason: pcep.CloseDeadTimer}),
	pcep.NewMessage(pcep.MsgPCRpt,
		&pcep.LSP{PLSPID: 600_000, Flags: pcep.LSPSync.WithOperational(pcep.OperActive), TLVs: pcep.TLVs{
			identifiers(v4a, v4b), {Type: pcep.TLVSymbolicPathName, Value: []byte("odd")}, pcep.DBVersion(43).TLV(),
		}},
		&pcep.ERO{Hops: append(hops(pcep.PrefixHop{Prefix: netip.PrefixFrom(v4b, 32)}, pcep.UnnumberedHop{RouterID: v4b, InterfaceID: 5}),
			pcep.Hop{Loose: true, Subobject: pcep.PrefixHop{Prefix: netip.PrefixFrom(v6b, 128)}})},
		&pcep.Bandwidth{Existing: true, BytesPerSecond: 1},
		&pcep.RRO{Hops: hops(pcep.PrefixHop{Prefix: netip.PrefixFrom(v4b, 32), Flags: 1}, pcep.LabelHop{Flags: 1, CType: 1, Label: 299})}),
	pcep.NewMessage(pcep.MsgPCUpd, &pcep.SRP{ID: 1, TLVs: pcep.TLVs{pcep.SetupSR.TLV()}}, &pcep.LSP{PLSPID: 1, Flags: pcep.LSPDelegate},
		&pcep.ERO{Hops: hops(pcep.SRLabel(16001), segment(pcep.NAI{Type: pcep.NAIIPv4Node, Local: v4a}),
			segment(pcep.NAI{Type: pcep.NAIIPv6Node, Local: v6a}), segment(pcep.NAI{Type: pcep.NAIIPv4Adjacency, Local: v4a, Remote: v4b}),
			segment(pcep.NAI{Type: pcep.NAIIPv6Adjacency, Local: v6a, Remote: v6b}),
			segment(pcep.NAI{Type: pcep.NAIUnnumbered, Local: v4a, Remote: v4b, LocalInterface: 1, RemoteInterface: 2}))}),
	pcep.NewMessage(pcep.MsgPCInitiate, &pcep.SRP{ID: 2}, &pcep.LSP{TLVs: pcep.TLVs{{Type: pcep.TLVSymbolicPathName, Value: []byte("new")}}},
		&pcep.EndPoints{Source: v4a, Destination: v4b}, &pcep.ERO{},
		&pcep.Association{Type: 1, ID: 1, Source: v4a}, &pcep.Association{Type: 1, ID: 1, Source: v6a},
		&pcep.Vendor{Enterprise: 9, Data: pceptest.Hex("00010004 00000064")}),
}

// beyondTshark is what tshark 4.0 does not know, or in IPv6 LSP-IDENTIFIERS misreads.
var beyondTshark = []pcep.Message{
	pcep.NewMessage(pcep.MsgPCRpt, &pcep.LSP{PLSPID: 1, TLVs: pcep.TLVs{identifiers(v6a, v6b), {Type: 64000, Value: []byte{1}}}},
		&pcep.ERO{Hops: hops(
			pcep.SRv6Hop{Behavior: 1, SID: v6a}, pcep.SRv6Hop{NAI: pcep.NAI{Type: pcep.NAIIPv6Node, Local: v6b}},
			pcep.SRv6Hop{Verify: true, SID: v6a, Structure: []byte{32, 16, 16, 0, 0, 0, 0, 0}},
			pcep.SRHop{NoSID: true, NAI: pcep.NAI{Type: pcep.NAILinkLocal, Local: v6a, Remote: v6b, LocalInterface: 1, RemoteInterface: 2}},
			pcep.UnknownHop{Type: 99, Data: []byte{1, 2}})},
		&pcep.Unknown{Class: 200, Type: 3, Data: []byte{1, 2, 3, 4}}, &pcep.Unknown{Class: pcep.ClassBandwidth, Type: 5, Data: make([]byte, 8)}),
}

func TestEveryObjectSurvivesARoundTrip(t *testing.T) {
	for _, want := range append(samples, beyondTshark...) {
		got, err := pcep.Decode(pceptest.Bytes(want))
		if open := pcep.First[*pcep.Open](got.Objects); open != nil {
			open.Version = 0
		}
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%v: got %+v, %v", want.Type, got, err)
		}
	}
}

// The corpus is of other implementations, and not ours to publish.
func TestMessagesOfOtherImplementations(t *testing.T) {
	corpus, err := os.Open("../../../shared/wire/messages.jsonl")
	if errors.Is(err, os.ErrNotExist) {
		t.Skip("no corpus beside the checkout")
	} else if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = corpus.Close() })
	checked := 0
	for lines := bufio.NewScanner(corpus); lines.Scan(); {
		var sample struct {
			Name, Hex  string
			WellFormed bool
		}
		if err := json.Unmarshal(lines.Bytes(), &sample); err != nil {
			t.Fatal(err)
		}
		wire := pceptest.Hex(sample.Hex)
		m, err := pcep.Decode(wire)
		if !sample.WellFormed {
			continue
		}
		if checked++; err != nil || !bytes.Equal(pceptest.Bytes(m), wire) {
			t.Errorf("%s: %v\n got %x\nwant %x", sample.Name, err, pceptest.Bytes(m), wire)
		}
	}
	if checked == 0 {
		t.Error("the corpus has no well-formed message")
	}
}

func TestMalformedMessagesCarryAClose(t *testing.T) {
	for name, wire := range map[string][]byte{
		"version 2":              pceptest.Hex("40020004"),
		"length below header":    pceptest.Hex("20020003"),
		"cut short":              pceptest.Hex("20020008"),
		"object of length 0":     pceptest.Raw(pcep.MsgPCRpt, "20100000"),
		"object not aligned":     pceptest.Raw(pcep.MsgPCRpt, "c8100006 0000"),
		"object overruns":        pceptest.Raw(pcep.MsgPCRpt, "2010000c 00001000"),
		"object too short":       pceptest.Raw(pcep.MsgPCRpt, "21100008 00000000"),
		"fixed object too long":  pceptest.Raw(pcep.MsgPCReq, "0510000c 00000000 00000000"),
		"TLV overruns":           pceptest.Raw(pcep.MsgPCRpt, "2010000c 00001000 00110001"),
		"version of four bytes":  pceptest.Raw(pcep.MsgPCRpt, "20100010 00001000 00170004 00000001"),
		"subobject of length 0":  pceptest.Raw(pcep.MsgPCRpt, "07100008 01000000"),
		"subobject overruns ERO": pceptest.Raw(pcep.MsgPCRpt, "07100008 01080000"),
	} {
		_, err := pcep.Decode(wire)
		if fault, ok := errors.AsType[*pcep.Error](err); !ok || pceptest.Summary(fault.Answer()) != "Close 3" {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestValuesThatDoNotFitAreNotEncoded(t *testing.T) {
	for name, body := range map[string]pcep.Body{
		"PLSP-ID":        &pcep.LSP{PLSPID: 1 << 20},
		"mixed families": &pcep.EndPoints{Source: v4a, Destination: v6a},
		"no address":     &pcep.ERO{Hops: hops(pcep.PrefixHop{})},
		"unaligned":      &pcep.Unknown{Class: 200, Type: 1, Data: []byte{1}},
		"too long":       &pcep.LSP{TLVs: pcep.TLVs{{Type: 1, Value: make([]byte, 70_000)}}},
	} {
		if b, err := pcep.NewMessage(pcep.MsgPCRpt, body).AppendBinary([]byte{1}); err == nil || len(b) != 1 {
			t.Errorf("%s: %d bytes, %v", name, len(b), err)
		}
	}
}

func TestVersionsWrapPastTheReservedValues(t *testing.T) {
	last := pcep.DBVersion(1<<64 - 2)
	if next := last.Next(); next != 1 || !next.After(last) || last.After(next) || last.After(last) {
		t.Errorf("after %d comes %d", last, next)
	}
}

func TestRequestGrammar(t *testing.T) {
	const rp, ends = "0212000c 00000000 00000007", "0412000c c0000201 c0000202"
	for body, want := range map[string]string{
		rp + ends:                           "",
		rp + ends + "c8100004":              "",
		ends:                                "PCErr 6/1",
		rp:                                  "PCErr RP=7 6/3",
		rp + "0410000c c0000201 c0000202":   "PCErr RP=7 10/1",
		rp + ends + "c8120004":              "PCErr RP=7 3/1",
		rp + ends + "05520008 00000000":     "PCErr RP=7 3/2",
		"0210000c 00000000 00000007" + ends: "PCErr RP=7 10/1",
	} {
		requests, err := pceptest.Messages(pceptest.Raw(pcep.MsgPCReq, body))[0].Requests()
		fault, _ := errors.AsType[*pcep.Error](err)
		if err == nil {
			fault = requests[0].Err
		}
		var got string
		if fault != nil {
			got = pceptest.Summary(fault.Answer())
		}
		if got != want {
			t.Errorf("%s: %q, want %q", body, got, want)
		}
	}
}

func TestReportsAllocateNothing(t *testing.T) {
	frame := pcep.Frame(pceptest.Bytes(pceptest.PCRpt(pceptest.Report{PLSPID: 1, LSPID: 1, Version: 7, Via: 1}, pceptest.Report{Version: 7})))
	reports := make([]pcep.Report, 0, 2)
	allocations := testing.AllocsPerRun(10, func() { reports, _ = pcep.Reports(reports[:0], frame) })
	if allocations != 0 || len(reports) != 2 || !reports[1].EndOfSync() {
		t.Errorf("%v allocations for %+v", allocations, reports)
	}
}

func FuzzDecode(f *testing.F) {
	for _, m := range append(samples, beyondTshark...) {
		f.Add(pceptest.Bytes(m))
	}
	f.Fuzz(func(t *testing.T, wire []byte) {
		frame, _, _ := pcep.Cut(wire)
		if frame == nil {
			return
		}
		m, err := pcep.Decode(frame)
		reports, errReports := pcep.Reports(nil, frame)
		if err != nil {
			if _, ok := errors.AsType[*pcep.Error](err); !ok || errReports == nil {
				t.Fatalf("Decode: %v, but Reports: %v", err, errReports)
			}
			return
		}
		once := pceptest.Bytes(m)
		again, err := pcep.Decode(once)
		if err != nil || len(once) != len(frame) || !bytes.Equal(pceptest.Bytes(again), once) {
			t.Fatalf("encoded again as %x: %v", once, err)
		}
		_, _ = m.Requests()
		_, _ = m.Updates()
		if open := pcep.First[*pcep.Open](m.Objects); open != nil {
			open.SRCapability()
			open.AssociationTypes()
		}
		for _, r := range reports {
			objects, err := pcep.DecodeObjects(r.Bytes)
			lsp := pcep.First[*pcep.LSP](objects)
			ids, _ := lsp.Identifiers()
			version, _ := lsp.DBVersion()
			lsp.Binding()
			if err != nil || lsp.PLSPID != r.PLSPID || ids.LSPID != r.LSPID || version != r.DBVersion || lsp.Name() != string(r.Name) {
				t.Fatalf("Reports has %+v, and Decode %+v (%v)", r, lsp, err)
			}
		}
	})
}

func TestTsharkReadsEveryObject(t *testing.T) {
	got := pceptest.Tshark(t, pceptest.Bytes(samples...),
		"pcep.tlv.lsp-state-db-version-number", "pcep.tlv.speaker-entity-id", "pcep.obj.lsp.plsp-id", "pcep.subobj.sr.sid.label")
	for i, want := range map[int]string{0: "42\tpe1\t\t", 7: "43\t\t600000\t", 8: "\t\t1\t16001,16001,16001,16001,16001,16001"} {
		if got[i] != want {
			t.Errorf("%v: tshark read %q, want %q", samples[i].Type, got[i], want)
		}
	}
}
