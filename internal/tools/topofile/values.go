package topofile

import (
	"math"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/width"
	"k8s.io/apimachinery/pkg/api/resource"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
)

const (
	maxMetric = 1<<24 - 1
	maxLabel  = 1<<20 - 1
	// maxDelay is the most that a Topology can spell.
	maxDelay = time.Minute - time.Millisecond
)

// values reads a record's fields, and keeps the first error. A missing field is zero.
type values struct {
	*record
	*warnings
	err error
}

func (v *values) fail(what, text, expected string) {
	if v.err == nil {
		v.err = v.errorf("%s %q is not %s", what, text, expected)
	}
}

func (v *values) has(f field) bool { return v.text(f) != "" }

var (
	// grouped matches a number such as 1,234: a decimal fraction in one country, and thousands in another.
	grouped      = regexp.MustCompile(`^[1-9]\d{0,2}[.,]\d{3}([^\d.,]|$)`)
	thousands    = regexp.MustCompile(`^[1-9]\d{0,2}((,\d{3}){2,}|(,\d{3})+\.\d+|(['’\s\p{Zs}]\d{3})+)(\D|$)`)
	separators   = regexp.MustCompile(`(\d)[,'’\s\p{Zs}](\d{3})`)
	decimalComma = regexp.MustCompile(`^([+-]?\d+),(\d+(?:[eE][+-]?\d+)?\D*)$`)
)

// numeric returns a field's text with a decimal point, and without grouping.
func (v *values) numeric(f field) string {
	text := strings.Replace(width.Fold.String(v.text(f)), "−", "-", 1)
	switch {
	case !strings.ContainsAny(text, ",.'’ \u00a0\u202f"):
		return text
	case thousands.MatchString(text):
		text = separators.ReplaceAllString(text, "$1$2")
		text = separators.ReplaceAllString(text, "$1$2")
	case !f.ofNode() || f == nodeSID:
		if grouped.MatchString(text) && (v.decimalComma || strings.Contains(text, ",")) && v.err == nil {
			v.err = v.errorf("%q may be a fraction or thousands: write it without grouping, or with another number of decimals", text)
		}
	}
	return decimalComma.ReplaceAllString(text, "$1.$2")
}

func (v *values) parse(text, what string, lowest, highest float64) float64 {
	n, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(n) || n < lowest || n > highest {
		v.fail(what, text, "a number from "+decimal(lowest)+" to "+decimal(highest))
		return 0
	}
	return n
}

func (v *values) whole(text, what string, lowest, highest float64) float64 {
	n := v.parse(text, what, lowest, highest)
	if n != math.Trunc(n) {
		v.fail(what, text, "a whole number")
	}
	return n
}

func decimal(n float64) string { return strconv.FormatFloat(n, 'f', -1, 64) }

func (v *values) sid(f field, what string) v1alpha1.Label {
	if !v.has(f) {
		return 0
	}
	return v1alpha1.Label(v.whole(v.numeric(f), what, 16, maxLabel))
}

func (v *values) metric(f field, what string) int32 {
	if !v.has(f) {
		return 0
	}
	given := v.parse(v.numeric(f), what, 0, maxMetric)
	metric := max(1, math.Round(given))
	if metric != given {
		v.warn(v.place, "rounded "+what, "%s %s is read as %v, since a metric is a whole number from 1", what, v.text(f), metric)
	}
	return int32(metric)
}

func list[T ~int32 | ~int64](v *values, f field, what string, highest float64) (items []T) {
	for _, text := range strings.FieldsFunc(v.text(f), func(r rune) bool { return strings.ContainsRune(" \n,;|[]", r) }) {
		items = append(items, T(v.whole(text, what, 0, highest)))
	}
	slices.Sort(items)
	return slices.Compact(items)
}

// parseAddress also takes an address with its prefix length.
func parseAddress(text string) (netip.Addr, bool) {
	if prefix, err := netip.ParsePrefix(text); err == nil {
		return prefix.Addr(), true
	}
	address, err := netip.ParseAddr(text)
	return address, err == nil
}

func (v *values) address(f field, what string) string {
	if !v.has(f) {
		return ""
	}
	address, ok := parseAddress(v.text(f))
	if !ok {
		v.fail(what, v.text(f), "an IP address")
	}
	return address.String()
}

// measured returns a number and its scale: the cell's unit, or else the heading's, or else 0.
func (v *values) measured(f field, what, expected string) (number, scale float64) {
	number, scale, ok := measure(f, v.numeric(f))
	if !ok || number < 0 {
		v.fail(what, v.text(f), expected)
	}
	if scale == 0 {
		scale = v.get(f).heading.scale
	}
	return number, scale
}

// delay needs a unit: a bare number is milliseconds in one file, and microseconds in the next.
func (v *values) delay() *metav1.Duration {
	const expected = "a time with its unit, such as 1.5ms, below a minute; the unit may also be in the heading, as in delay_ms"
	if !v.has(delay) {
		return nil
	}
	number, scale := v.measured(delay, "delay", expected)
	if scale == 0 || number*scale > maxDelay.Seconds() {
		v.fail("delay", v.text(delay), expected)
	}
	d := time.Duration(math.Round(number * scale * float64(time.Second)))
	if d == 0 {
		d = time.Microsecond
		v.warn(v.place, "no delay", "a delay of 0 is read as %v, since 0 means unknown", d)
	}
	return &metav1.Duration{Duration: d}
}

// plausibleBits is the least bandwidth without a unit that is surely not in kbit/s, Mbit/s or Gbit/s.
const plausibleBits = 1e9

func (v *values) bandwidth() *resource.Quantity {
	const expected = "bit/s, such as 100G"
	if !v.has(bandwidth) {
		return nil
	}
	number, scale := v.measured(bandwidth, "bandwidth", expected)
	if scale == 0 && number > 0 && number < plausibleBits {
		v.warn(v.place, "bare bandwidth", "bandwidth %s has no unit, and is read as bit/s: if that is wrong, write it as 100G, or name the field %q",
			v.text(bandwidth), v.get(bandwidth).heading.text+" (Gbps)")
	}
	if number *= max(scale, 1); number > maxBandwidth {
		v.fail("bandwidth", v.text(bandwidth), expected)
	}
	return bitsPerSecond(number)
}

// length returns kilometres, or NaN.
func (v *values) length() float64 {
	const expected = "a length, such as 120 km"
	if !v.has(distance) {
		return math.NaN()
	}
	number, scale := v.measured(distance, "distance", expected)
	if scale == 0 {
		scale = 1
		v.warn(v.place, "bare distance", "%s %s has no unit, and is read as kilometres", v.get(distance).heading.text, v.text(distance))
	}
	if number*scale > float64(maxDelay/delayPerKm) {
		v.fail("distance", v.text(distance), expected)
	}
	return number * scale
}
