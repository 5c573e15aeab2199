package lspstate

import (
	"math"
	"slices"
	"strconv"

	"github.com/pce-operator/pce-operator/pcepd/pcep"
)

// MaxBandwidth caps a router's figure, in bit/s, so that no sum overflows.
const MaxBandwidth = 1e14

// Attributes is an attribute list, in the router's order. It has at most one
// LSPA and one BANDWIDTH.
type Attributes []pcep.Object

// LSPA returns the LSPA object, or nil.
func (a Attributes) LSPA() *pcep.LSPA { return pcep.First[*pcep.LSPA](a) }

// Bandwidth returns the BANDWIDTH object's value in bit/s, if there is one.
func (a Attributes) Bandwidth() (float64, bool) {
	if b := pcep.First[*pcep.Bandwidth](a); b != nil {
		return 8 * Decimal(b.BytesPerSecond), true
	}
	return 0, false
}

// Metrics returns the METRIC objects.
func (a Attributes) Metrics() (metrics []*pcep.Metric) {
	for _, o := range a {
		if m, ok := o.Body.(*pcep.Metric); ok {
			metrics = append(metrics, m)
		}
	}
	return metrics
}

// Decimal returns the shortest decimal that rounds to f, which is the number that
// the operator configured. NaN and the infinities give 0.
func Decimal(f float32) float64 {
	if v := float64(f); math.IsNaN(v) || math.IsInf(v, 0) || v == 0 {
		return 0
	}
	var buf [24]byte
	v, _ := strconv.ParseFloat(string(strconv.AppendFloat(buf[:0], float64(f), 'g', -1, 32)), 64)
	return v
}

func wholeBits(bits float64) uint64 { return uint64(math.Round(max(0, min(bits, MaxBandwidth)))) }

// addAttribute files an object as intended or actual. Only what follows the RRO is
// intended (RFC 8231 section 6.1), but an object that cannot be a measurement,
// such as an XRO, is intended wherever it stands.
func (p *Path) addAttribute(o pcep.Object, beforeRRO bool) {
	actual := false
	switch body := o.Body.(type) {
	case *pcep.Bandwidth:
		actual = beforeRRO || body.Existing
	case *pcep.LSPA, *pcep.Metric:
		actual = beforeRRO
	case *pcep.Unknown:
		actual = body.Kind() == ciscoMeasuredBandwidth
	}
	if actual {
		p.Actual = p.Actual.with(o)
	} else {
		p.Intended = p.Intended.with(o)
	}
}

// ciscoMeasuredBandwidth is the traffic that IOS XR measures on an LSP.
var ciscoMeasuredBandwidth = pcep.Kind{Class: pcep.ClassBandwidth, Type: 5}

// with appends o. Of two LSPAs or BANDWIDTHs the later counts: a router that
// leaves out the RRO still sends the actual one first.
func (a Attributes) with(o pcep.Object) Attributes {
	switch o.Body.(type) {
	case *pcep.LSPA:
		a = slices.DeleteFunc(a, is[*pcep.LSPA])
	case *pcep.Bandwidth:
		a = slices.DeleteFunc(a, is[*pcep.Bandwidth])
	}
	return append(a, o)
}

func is[T pcep.Body](o pcep.Object) bool {
	_, ok := o.Body.(T)
	return ok
}

// requested returns the intended attributes, completed from the actual ones as
// RFC 8231 section 6.1 allows. Routers that follow its drafts put their only
// attribute list before the RRO, and their constraints must hold too.
func (p *Path) requested() Attributes {
	list := slices.Clone(p.Intended)
	omitted := p.Intended.LSPA() == nil && !slices.ContainsFunc(list, is[*pcep.Metric]) && !slices.ContainsFunc(list, is[*pcep.Bandwidth])
	if p.Intended.LSPA() == nil && p.Actual.LSPA() != nil {
		list = append(list, pcep.Object{Body: p.Actual.LSPA()})
	}
	if b := pcep.First[*pcep.Bandwidth](p.Actual); b != nil && !slices.ContainsFunc(list, is[*pcep.Bandwidth]) {
		list = append(list, pcep.Object{Body: &pcep.Bandwidth{BytesPerSecond: b.BytesPerSecond}})
	}
	var bounded [256]bool
	for _, m := range p.Intended.Metrics() {
		bounded[m.Type] = bounded[m.Type] || m.Bound
	}
	for _, m := range p.Actual.Metrics() {
		if m.Bound && !m.Computed && !bounded[m.Type] {
			list = append(list, pcep.Object{Body: m})
		}
	}
	if m := objective(p.Actual); omitted && m != nil {
		list = append(list, pcep.Object{Body: &pcep.Metric{Type: m.Type}})
	}
	return list
}
