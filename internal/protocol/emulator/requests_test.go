package emulator

import (
	"net/netip"
	"testing"
	"time"

	"github.com/pce-operator/pce-operator/internal/protocol/lspsync"
	"github.com/pce-operator/pce-operator/internal/testing/pceptest"
	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

var address = netip.MustParseAddr("192.0.2.1")

func serving(t *testing.T) bench {
	return known(t, "USI").dial("Open USI DBv=1").answer("USI", 1)
}

func create(name string, hops ...pcep.Subobject) pcep.Message {
	ero := &pcep.ERO{}
	for _, hop := range hops {
		ero.Hops = append(ero.Hops, pcep.Hop{Subobject: hop})
	}
	return pcep.NewMessage(pcep.MsgPCInitiate, &pcep.SRP{ID: 5, TLVs: pcep.TLVs{pcep.SetupSR.TLV()}},
		&pcep.LSP{TLVs: pcep.TLVs{{Type: pcep.TLVSymbolicPathName, Value: []byte(name)}}}, &pcep.EndPoints{Source: address, Destination: address}, ero)
}

// RFC 8664 section 5.2.1.
func TestInvalidSegmentsAreRefused(t *testing.T) {
	label, node := pcep.SRLabel(16), pcep.NAI{Type: pcep.NAIIPv4Node, Local: address}
	for _, c := range []struct {
		want string
		hops []pcep.Subobject
	}{
		{"10/2", []pcep.Subobject{pcep.SRLabel(3)}},
		{"10/3", []pcep.Subobject{label, label, label}},
		{"10/5", []pcep.Subobject{label, pcep.PrefixHop{Prefix: netip.PrefixFrom(address, 32)}}},
		{"10/6", []pcep.Subobject{pcep.UnknownHop{Type: 36, Data: []byte{0, 0xc}}}},
		{"10/11", []pcep.Subobject{pcep.SRHop{WholeEntry: true, SID: 7}}},
		{"10/11", []pcep.Subobject{pcep.SRHop{NoSID: true, MPLS: true, NAI: node}}},
		{"10/11", []pcep.Subobject{pcep.UnknownHop{Type: 36, Data: pceptest.Hex("1001 00010000")}}},
		{"10/20", []pcep.Subobject{label, pcep.SRHop{SID: 7}}},
		{"4/4", []pcep.Subobject{pcep.SRHop{NoSID: true, NAI: node}}},
	} {
		serving(t).send(create("a", c.hops...)).expect("PCErr SRP=5 " + c.want)
	}
}

// RFC 8281 sections 5.3 and 5.4.
func TestInitiateWithAWrongOrNoPLSPID(t *testing.T) {
	b := serving(t).send(create("")).expect("PCErr SRP=5 10/8").
		send(pcep.NewMessage(pcep.MsgPCInitiate, &pcep.SRP{ID: 6}, &pcep.LSP{})).expect("PCErr SRP=6 6/9").
		send(pcep.NewMessage(pcep.MsgPCInitiate, &pcep.SRP{ID: 6}, &pcep.LSP{PLSPID: 1})).expect("PCErr SRP=6 19/8").
		send(create("a"), create("b"))
	b.Session.TakeOutput()
	b.send(pcep.NewMessage(pcep.MsgPCInitiate, &pcep.SRP{ID: 7, Flags: pcep.SRPRemove}, &pcep.LSP{})).
		expect("PCRpt SRP=7 SRP-R PLSP=1048573 R D DBv=4", "PCRpt SRP=7 SRP-R PLSP=1048574 R D DBv=5")
	if ids := b.Sync.PLSPIDs(); len(ids) != 1 {
		t.Errorf("the router has the PLSP-IDs %v, and one was its own", ids)
	}
}

// RFC 8281 section 6.
func TestOrphanGoesAtTheStateTimeout(t *testing.T) {
	b := serving(t).send(create("a")).drop()
	lost := b.now
	for _, step := range []struct {
		after time.Duration
		lsps  int
	}{{30 * time.Second, 2}, {59 * time.Second, 2}, {time.Minute, 1}} {
		if b.Tick(lost.Add(step.after)); len(b.Sync.PLSPIDs()) != step.lsps {
			t.Errorf("after %v the router has %v", step.after, b.Sync.PLSPIDs())
		}
	}
}

// RFC 8231 sections 5.7.3, 6.1 and 6.2.
func TestUpdateAndReturnOfADelegatedLSP(t *testing.T) {
	b, te := serving(t), &pcep.Metric{Type: pcep.MetricTE}
	b.Sync.Set(lspsync.Path{
		LSP: pcep.LSP{PLSPID: 2, Flags: pcep.LSPDelegate}, SetupType: pcep.SetupSR,
		Objects: pcep.NewMessage(0, &pcep.ERO{}, &pcep.Metric{Type: pcep.MetricIGP, Value: 30}, &pcep.RRO{}, te).Objects,
	}, 0)
	b.Session.TakeOutput()
	update := func(flags pcep.LSPFlags, hops ...pcep.Hop) pcep.Message {
		return pcep.NewMessage(pcep.MsgPCUpd, &pcep.SRP{ID: 5}, &pcep.LSP{PLSPID: 2, Flags: flags}, &pcep.ERO{Hops: hops})
	}
	for i, code := range []string{"6/10", "SRP=5 6/8", "SRP=5 6/9"} {
		m := update(pcep.LSPDelegate)
		m.Objects = append(m.Objects[:i], m.Objects[i+1:]...)
		b.send(m).expect("PCErr " + code)
	}
	b.send(update(pcep.LSPDelegate, pcep.Hop{Subobject: pcep.SRLabel(16)})).expect("PCRpt SRP=5 PLSP=2 D DBv=3 [16] METRIC2=0").
		send(update(0)).expect("PCRpt SRP=5 PLSP=2 DBv=4 [16] METRIC2=0").
		send(update(pcep.LSPDelegate)).expect("PCErr SRP=5 19/1 PLSP=2")
}
