package lspstate

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// RFC 8231 sections 5.7.3 and 6.2.
func TestUpdateRepeatsAllThatIsIntended(t *testing.T) {
	policy := &pcep.Association{Type: pcep.AssociationSRPolicy, ID: 1, Source: head}
	xro := &pcep.XRO{Hops: []pcep.Hop{{Subobject: pcep.SRLGHop(9)}}}
	lspa, te, of := &pcep.LSPA{ExcludeAny: 1, SetupPriority: 3}, &pcep.Metric{Type: pcep.MetricTE}, &pcep.ObjectiveFunction{Code: 1}
	vendor := &pcep.Vendor{Enterprise: 9, Data: []byte{0, 1, 0, 4, 0, 0, 0, 100}}
	l := read(t, report(1, policy), report(1, &pcep.LSPA{}, bandwidth(8), &pcep.Metric{Type: pcep.MetricIGP, Value: 30}, xro, rro, vendor, te, bandwidth(80), lspa, of))
	srp := &pcep.SRP{ID: 5, TLVs: pcep.TLVs{pcep.SetupSR.TLV()}}
	want := pcep.NewMessage(pcep.MsgPCUpd, srp, &pcep.LSP{PLSPID: 7, Flags: pcep.LSPDelegate | pcep.LSPAdministrative},
		policy, &pcep.ERO{Hops: labels(16004)}, of, lspa, bandwidth(80), te, xro, vendor)
	if diff := cmp.Diff(want, l.Update(5, labels(16004)), byValue); diff != "" {
		t.Error(diff)
	}
	want = pcep.NewMessage(pcep.MsgPCUpd, srp, &pcep.LSP{PLSPID: 7, Flags: pcep.LSPAdministrative}, &pcep.ERO{})
	if diff := cmp.Diff(want, l.Return(5)); diff != "" {
		t.Error(diff)
	}
}

// RFC 8697 sections 6.1 and 6.3.1.
func TestAssociationsStayUntilWithdrawn(t *testing.T) {
	group := func(flags, kind, id uint16) *pcep.Association {
		return &pcep.Association{Flags: flags, Type: kind, ID: id, Source: head}
	}
	first := report(1, group(0, 6, 1), group(0, 2, 1), group(0, 2, 2))
	renamed := report(1)
	pcep.First[*pcep.LSP](renamed.Objects).TLVs[1].Value = []byte("other")
	for name, c := range map[string]struct {
		later []pcep.Message
		want  []string
	}{
		"left out":                 {[]pcep.Message{report(1), report(1)}, []string{"2/1", "2/2", "6/1"}},
		"repeated, and one more":   {[]pcep.Message{report(1, group(0, 2, 2), group(0, 1, 9))}, []string{"1/9", "2/1", "2/2", "6/1"}},
		"one withdrawn":            {[]pcep.Message{report(1, group(1, 2, 1)), report(1)}, []string{"2/2", "6/1"}},
		"all of a type withdrawn":  {[]pcep.Message{report(1, group(1, 2, 0xffff)), report(1)}, []string{"6/1"}},
		"down, and signalled anew": {[]pcep.Message{report(0), report(2)}, []string{"2/1", "2/2", "6/1"}},
		"make-before-break":        {[]pcep.Message{report(2, group(0, 2, 3))}, []string{"2/3", "6/1"}},
		"PLSP-ID reused":           {[]pcep.Message{renamed}, nil},
	} {
		var got []string
		for _, a := range read(t, append([]pcep.Message{first}, c.later...)...).Associations {
			got = append(got, fmt.Sprintf("%d/%d", a.Type, a.ID))
		}
		if slices.Sort(got); !slices.Equal(got, c.want) {
			t.Errorf("%s: %v, want %v", name, got, c.want)
		}
	}
	if !stored(t, first).Same(stored(t, first, report(1, group(0, 2, 2), group(1, 1, 9)))) {
		t.Error("a resync would count an inherited association as a change")
	}
}

func TestNewestPathSurvivesAWrappedLSPID(t *testing.T) {
	revoked := report(1)
	pcep.First[*pcep.LSP](revoked.Objects).Flags = pcep.LSPCreate
	tunnel := stored(t, report(0xffff), revoked)
	if l := Read(7, tunnel); l.Newest().LSPID != 1 || l.Delegation != Orphan || Delegated(tunnel) || !Initiated(tunnel) {
		t.Errorf("%+v", l)
	}
	if l := Read(7, nil); l.Newest() != nil {
		t.Errorf("%+v", l)
	}
}

func TestSameRouteIgnoresWhatRoutersAdd(t *testing.T) {
	echoed := pcep.SRHop{MPLS: true, WholeEntry: true, SID: 16004<<12 | 0x1ff, NAI: pcep.NAI{Type: pcep.NAIIPv4Node, Local: tail}}
	address := func(loose bool, flags uint8) []pcep.Hop {
		return []pcep.Hop{{Loose: loose, Subobject: pcep.PrefixHop{Prefix: netip.PrefixFrom(tail, 32), Flags: flags}}}
	}
	if !SameRoute(labels(16004), []pcep.Hop{{Subobject: echoed}}) || !SameRoute(address(false, 0), address(false, 1)) {
		t.Error("an echo differs")
	}
	if SameRoute(labels(4), []pcep.Hop{{Subobject: pcep.SRHop{SID: 4 << 12}}}) || SameRoute(address(false, 0), address(true, 0)) || SameRoute(labels(1), labels(1, 2)) {
		t.Error("different routes are the same")
	}
	if got := ParseRoute(AppendRoute([]byte{9}, labels(1, 2))[1:]); !SameRoute(got, labels(1, 2)) || ParseRoute([]byte{1, 9, 0, 0}) != nil {
		t.Errorf("parsed %v", got)
	}
}

func TestScansAgreeWithRead(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	parts := bodies{
		bandwidth(0), bandwidth(1e9), bandwidth(3e8), bandwidth(-8), &pcep.Bandwidth{Existing: true, BytesPerSecond: 7e7}, &pcep.RRO{}, &pcep.RRO{Hops: labels(5)},
		&pcep.EndPoints{Source: tail, Destination: head}, &pcep.Association{Type: 2, Source: head}, &pcep.Association{Flags: 1, Type: 1, Source: head},
		&pcep.Association{Type: 6, Source: tail.Next(), TLVs: pcep.TLVs{{Type: 31, Value: []byte{0, 0, 0, 1, 10, 0, 0, 1}}}}, &pcep.ERO{Hops: labels(6)},
	}
	for range 3000 {
		var reports []pcep.Message
		for range 1 + r.IntN(2) {
			m := report(uint16(r.IntN(3)))
			lsp, ero := pcep.First[*pcep.LSP](m.Objects), pcep.First[*pcep.ERO](m.Objects)
			lsp.Flags, lsp.TLVs = pcep.LSPFlags(r.IntN(2)), lsp.TLVs[r.IntN(2):]
			ero.Hops[1].Loose = r.IntN(2) == 0
			ero.Hops = ero.Hops[:r.IntN(3)]
			for range r.IntN(6) {
				m.Objects = append(m.Objects, pcep.Object{Body: parts[r.IntN(len(parts))]})
			}
			reports = append(reports, m)
		}
		tunnel := stored(t, reports...)
		l, i, associated := Read(7, tunnel), 0, false
		source := Source(tunnel)
		for bits, route := range Reservations(tunnel) {
			p := &l.Paths[i]
			if i++; bits != p.Bandwidth() || !SameRoute(ParseRoute(route), p.Route()) || bits > 0 && !Reserves(tunnel) {
				t.Fatalf("%d bit/s on %x for %x", bits, route, tunnel)
			}
			associated = associated || slices.ContainsFunc(p.Associations, func(a *pcep.Association) bool { return a.Type <= 2 })
		}
		if i != len(l.Paths) || source != l.Source || Delegated(tunnel) != (l.Delegation == IsDelegated) || Associated(tunnel) != associated {
			t.Fatalf("source %v for %x", source, tunnel)
		}
	}
}

func TestScansDoNotAllocate(t *testing.T) {
	tunnel := stored(t, report(1, bandwidth(1e9), rro))
	var sum uint64
	allocations := testing.AllocsPerRun(10, func() {
		if Delegated(tunnel) && Reserves(tunnel) && !Associated(tunnel) && !Initiated(tunnel) && len(Name(tunnel)) > 0 && Source(tunnel) == head {
			for bits := range Reservations(tunnel) {
				sum += bits
			}
		}
	})
	if allocations > 0 || sum != 11e9 {
		t.Errorf("%v allocations, and %d bit/s", allocations, sum)
	}
}

func BenchmarkRead(b *testing.B) {
	tunnel := stored(b, report(1, rro, &pcep.LSPA{}, bandwidth(1e9), &pcep.Metric{Type: pcep.MetricTE}))
	b.Run("Read", func(b *testing.B) {
		for b.ReportAllocs(); b.Loop(); {
			Read(7, tunnel)
		}
	})
	b.Run("Reservations", func(b *testing.B) {
		for b.ReportAllocs(); b.Loop(); {
			reservationOf(tunnel.Newest())
		}
	})
}
