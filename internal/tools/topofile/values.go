package topofile

import (
	"math"
	"net/netip"
	"regexp"
	"strconv"
	"strings"
	"time"

	"k8s.io/apimachinery/pkg/api/resource"
)

// values reads a record's fields, and keeps the first error. A missing field is zero.
type values struct {
	record
	err error
}

func (v *values) fail(what, text, expected string) {
	if v.err == nil {
		v.err = v.errorf("%s %q is not %s", what, text, expected)
	}
}

func (v *values) has(f field) bool { return v.fields[f] != "" }

func (v *values) number(f field, what string, lowest, highest float64) float64 {
	if !v.has(f) {
		return 0
	}
	return v.parse(v.fields[f], what, lowest, highest)
}

func (v *values) parse(text, what string, lowest, highest float64) float64 {
	n, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(n) || n < lowest || n > highest {
		v.fail(what, text, "a number from "+decimal(lowest)+" to "+decimal(highest))
		return 0
	}
	return n
}

func decimal(n float64) string { return strconv.FormatFloat(n, 'f', -1, 64) }

// metric rounds, and makes 0 into 1.
func (v *values) metric(f field, what string) int32 {
	if !v.has(f) {
		return 0
	}
	return max(1, int32(math.Round(v.number(f, what, 0, maxMetric))))
}

func list[T ~int32 | ~int64](v *values, f field, what string, highest float64) (items []T) {
	for _, text := range strings.FieldsFunc(v.fields[f], func(r rune) bool { return strings.ContainsRune(" ,;|", r) }) {
		n := v.parse(text, what, 0, highest)
		if n != math.Trunc(n) {
			v.fail(what, text, "a whole number")
		}
		items = append(items, T(n))
	}
	return items
}

func (v *values) address(f field, what string) string {
	address, err := netip.ParseAddr(v.fields[f])
	if !v.has(f) {
		return ""
	} else if err != nil {
		v.fail(what, v.fields[f], "an IP address")
	}
	return address.String()
}

// delay needs a unit: a bare number is milliseconds in one file, and microseconds in the next.
func (v *values) delay() time.Duration {
	if !v.has(delay) {
		return time.Duration(v.number(delayMillis, "delay", 0, 3_600_000) * float64(time.Millisecond))
	}
	d, err := time.ParseDuration(strings.ToLower(strings.Join(strings.Fields(v.fields[delay]), "")))
	if err != nil || d < 0 {
		v.fail("delay", v.fields[delay], "a time with its unit, such as 1.5ms; or name the column delay_ms")
	}
	return d
}

var bandwidthText = regexp.MustCompile(`(?i)^([0-9.]+(?:e[+-]?[0-9]+)?)\s*([kmgt]?)(?:bps|b/s|bit/s|bit)?$`)

// ParseBandwidth reads bit/s, such as 100G or 2.5 Gbit/s. An m is mega, never milli.
func ParseBandwidth(text string) (*resource.Quantity, bool) {
	match := bandwidthText.FindStringSubmatch(text)
	if match == nil {
		return nil, false
	}
	n, err := strconv.ParseFloat(match[1], 64)
	n *= map[string]float64{"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12}[strings.ToLower(match[2])]
	return resource.NewQuantity(int64(math.Round(n)), resource.DecimalSI), err == nil && n <= 1e18
}

func (v *values) bandwidth() *resource.Quantity {
	q, ok := ParseBandwidth(v.fields[bandwidth])
	if !ok && v.has(bandwidth) {
		v.fail("bandwidth", v.fields[bandwidth], "bit/s, such as 100G")
	}
	return q
}
