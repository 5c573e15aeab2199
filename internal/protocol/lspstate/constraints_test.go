package lspstate

import (
	"math"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

type (
	bodies = []pcep.Body
	goals  = topology.Constraints
)

var (
	rro     = &pcep.RRO{Hops: labels(16003, 16004)}
	byValue = cmpopts.EquateComparable(netip.Addr{}, netip.Prefix{})
)

func bound(t pcep.MetricType, v float32) *pcep.Metric {
	return &pcep.Metric{Type: t, Bound: true, Value: v}
}

func algorithm(flags, number byte) *pcep.LSPA {
	return &pcep.LSPA{TLVs: pcep.TLVs{{Type: 66, Value: []byte{0, 0, flags, number}}}}
}

// RFC 8231 section 6.1.
func TestOnlyIntendedAttributesConstrain(t *testing.T) {
	measured, te := &pcep.Metric{Type: pcep.MetricIGP, Value: 30}, &pcep.Metric{Type: pcep.MetricTE}
	for name, c := range map[string]struct {
		objects bodies
		want    goals
	}{
		"measured metric, then the objective":   {bodies{measured, rro, te}, goals{Metric: topology.TE}},
		"the same without an RRO":               {bodies{measured, te}, goals{Metric: topology.TE}},
		"a measured metric is no objective":     {bodies{&pcep.Metric{Type: pcep.MetricTE, Value: 20}, rro, &pcep.LSPA{}}, goals{Metric: topology.IGP}},
		"a measured metric is no bound":         {bodies{&pcep.Metric{Type: pcep.MetricHops, Bound: true, Computed: true, Value: 2}, rro, te}, goals{Metric: topology.TE}},
		"a measurement that we do not know":     {bodies{&pcep.Metric{Type: 14, Value: 1}, rro, te}, goals{Metric: topology.TE}},
		"operational LSPA, then the intended":   {bodies{&pcep.LSPA{IncludeAll: 2}, rro, &pcep.LSPA{ExcludeAny: 1}}, goals{Metric: topology.IGP, ExcludeAny: 1}},
		"two LSPAs without an RRO":              {bodies{&pcep.LSPA{IncludeAll: 2}, &pcep.LSPA{ExcludeAny: 1}}, goals{Metric: topology.IGP, ExcludeAny: 1}},
		"signalled, then intended bandwidth":    {bodies{bandwidth(800), rro, bandwidth(0)}, goals{Metric: topology.IGP}},
		"BANDWIDTH type 2 after the intended":   {bodies{bandwidth(80), &pcep.Bandwidth{Existing: true, BytesPerSecond: 1}}, goals{Metric: topology.IGP, Bandwidth: 80}},
		"the intended bound, not the signalled": {bodies{bound(pcep.MetricTE, 5), rro, bound(pcep.MetricTE, 9)}, goals{Metric: topology.IGP, Max: topology.Costs{TE: 9}}},
		"the only list is before the RRO": {
			bodies{&pcep.LSPA{ExcludeAny: 1}, bandwidth(80), &pcep.Metric{Type: pcep.MetricTE, Value: 20}, bound(pcep.MetricDelay, 500), rro},
			goals{Metric: topology.TE, ExcludeAny: 1, Bandwidth: 80, Max: topology.Costs{Delay: 500 * time.Microsecond}},
		},
		"absurd bandwidth":  {bodies{bandwidth(1e30)}, goals{Metric: topology.IGP, Bandwidth: MaxBandwidth}},
		"an infinite bound": {bodies{bound(14, float32(math.Inf(1)))}, goals{Metric: topology.IGP}},
	} {
		t.Run(name, func(t *testing.T) {
			l := read(t, report(1, c.objects...))
			if diff := cmp.Diff(Constraints{Constraints: c.want, MSD: 4}, l.Constraints(4)); diff != "" {
				t.Error(diff)
			}
			// A router that echoes our update must arrive at the same constraints.
			echo := report(1)
			echo.Objects = append(echo.Objects, l.Update(1, nil).Objects[3:]...)
			if diff := cmp.Diff(c.want, read(t, echo).Constraints(4).Constraints); diff != "" {
				t.Error("after an update:", diff)
			}
		})
	}
}

func TestSIDDepthIsTheTighterOfTwo(t *testing.T) {
	for _, c := range []struct {
		metric        *pcep.Metric
		session, want int
	}{{bound(4, 16), 0, 16}, {bound(4, 16), 10, 10}, {bound(4, 3), 10, 3}, {bound(pcep.MetricSIDDepth, 16), 10, 10}, {bound(pcep.MetricSIDDepth, 2), 10, 2}} {
		if got := read(t, report(1, c.metric)).Constraints(c.session); got.MSD != c.want || got.Unsupported != nil {
			t.Errorf("%+v on a session with MSD %d: %+v", c.metric, c.session, got)
		}
	}
}

func TestConstraintsThatCannotBeHonoured(t *testing.T) {
	for want, body := range map[string]pcep.Body{
		"SR algorithm 128":      algorithm(1, 128),
		"SR algorithm 129":      algorithm(0, 129),
		"metric type 14":        bound(14, 1),
		"metric type 13":        &pcep.Metric{Type: 13},
		"objective function 3":  &pcep.ObjectiveFunction{Code: 3},
		"class 35":              &pcep.Unknown{Class: 35, Type: 1, Data: make([]byte, 8)},
		"class 9 and type 2":    &pcep.Unknown{Class: pcep.ClassLSPA, Type: 2},
		"association of type 4": &pcep.Association{Type: 4, Source: head},
		"an exclusion":          &pcep.XRO{Hops: []pcep.Hop{{Subobject: pcep.ASHop(64500)}}},
		"several segment lists": &pcep.ERO{Hops: labels(16004)},
		"has no room to repeat": &pcep.Vendor{Data: make([]byte, 60<<10)},
	} {
		if got := read(t, report(1, body)).Constraints(4).Unsupported; got == nil || !strings.Contains(got.Cause, want) {
			t.Errorf("%s: %v", want, got)
		}
	}
	unknown := report(1, &pcep.Unknown{Class: 200, Type: 1})
	if got := read(t, unknown).Constraints(4).Unsupported; got != nil {
		t.Errorf("an unknown object without P: %v", got)
	}
	if unknown.Objects[3].Mandatory = true; read(t, unknown).Constraints(4).Unsupported == nil {
		t.Error("an unknown object with P is ignored")
	}
}

func TestRoutersOwnObjectsConstrainNothing(t *testing.T) {
	m := report(1, algorithm(1, 0), &pcep.Vendor{Enterprise: 9}, &pcep.Unknown{Class: pcep.ClassBandwidth, Type: 5, Data: make([]byte, 8)},
		&pcep.Association{Type: AssociationCiscoPolicy, Source: head}, &pcep.Metric{Type: 14, Computed: true, Value: 3},
		&pcep.Association{Flags: associationRemoval, Type: 4, Source: head})
	for i := range m.Objects {
		m.Objects[i].Mandatory = true
	}
	if got := read(t, m).Constraints(4).Unsupported; got != nil {
		t.Error(got)
	}
}

// RFC 5440 section 7.2, and RFC 8664 section 4.5.
func TestRequestsAreRefusedOnlyForWhatIsMandatory(t *testing.T) {
	for name, c := range map[string]struct {
		object pcep.Object
		want   pcep.ErrorCode
	}{
		"optional unknown metric":  {pcep.Object{Body: bound(14, 1)}, 0},
		"mandatory unknown metric": {pcep.Object{Mandatory: true, Body: bound(14, 1)}, pcep.ErrUnsupportedParameter},
		"preferred algorithm":      {pcep.Object{Mandatory: true, Body: algorithm(0, 128)}, 0},
		"strict algorithm":         {pcep.Object{Body: algorithm(1, 128)}, pcep.ErrUnsupportedParameter},
		"SID depth above the MSD":  {pcep.Object{Body: bound(pcep.MetricSIDDepth, 5)}, pcep.ErrMSDExceeded},
		"Cisco's SID depth":        {pcep.Object{Mandatory: true, Body: bound(4, 16)}, 0},
		"SID depth asked for":      {pcep.Object{Mandatory: true, Body: &pcep.Metric{Type: pcep.MetricSIDDepth, Computed: true}}, 0},
	} {
		var got pcep.ErrorCode
		if fault := ReadRequest(pcep.Request{RP: &pcep.RP{TLVs: pcep.TLVs{pcep.SetupSR.TLV()}}, Objects: []pcep.Object{c.object}}, 4).Unsupported; fault != nil {
			got = fault.Code
		}
		if got != c.want {
			t.Errorf("%s: PCErr %v, want %v", name, got, c.want)
		}
	}
}

func TestGroupsAreRead(t *testing.T) {
	l := read(t, report(1,
		&pcep.Association{Type: 1, ID: 5, Source: head, TLVs: pcep.TLVs{pcep.Uint32TLV(38, 1)}},
		&pcep.Association{Type: 2, ID: 6, Source: tail, TLVs: pcep.TLVs{pcep.Uint32TLV(46, 0x12), pcep.Uint32TLV(30, 64500), {Type: 31, Value: []byte("west")}}}))
	want := []Group{{Type: 1, ID: 5, Source: head, Protecting: true}, {Type: 2, ID: 6, Source: tail, GlobalSource: 64500, Extended: "west", Flags: 0x12}}
	if diff := cmp.Diff(want, l.Constraints(0).Groups, byValue); diff != "" {
		t.Error(diff)
	}
}
