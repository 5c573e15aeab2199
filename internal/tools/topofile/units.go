package topofile

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"k8s.io/apimachinery/pkg/api/resource"
)

// units are in seconds, kilometres and bit/s, by their spelling in lower case.
var units = map[field]map[string]float64{
	delay: {
		"s": 1, "sec": 1, "seconds": 1, "ms": 1e-3, "msec": 1e-3, "milliseconds": 1e-3,
		"us": 1e-6, "µs": 1e-6, "μs": 1e-6, "usec": 1e-6, "microseconds": 1e-6, "ns": 1e-9,
	},
	distance:  {"km": 1, "kilometres": 1, "kilometers": 1, "m": 1e-3, "metres": 1e-3, "meters": 1e-3, "mi": 1.609344, "miles": 1.609344},
	bandwidth: bitRates(),
}

// bitRates reads an m as mega, never milli.
func bitRates() map[string]float64 {
	rates := map[string]float64{"ge": 1e9, "gbe": 1e9, "gige": 1e9}
	for prefix, scale := range map[string]float64{"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12} {
		for _, unit := range []string{"", "bps", "b/s", "bit/s", "bits/s", "bit"} {
			rates[prefix+unit] = scale
		}
	}
	delete(rates, "")
	return rates
}

var numberAndUnit = regexp.MustCompile(`^([+-]?[0-9.]+(?:[eE][+-]?[0-9]+)?)[\s\p{Zs}]*(\S*)$`)

// measure splits text such as "3.1 ms". The scale is 0 if there is no unit.
func measure(f field, text string) (number, scale float64, ok bool) {
	match := numberAndUnit.FindStringSubmatch(text)
	if match == nil {
		return 0, 0, false
	}
	number, err := strconv.ParseFloat(match[1], 64)
	scale = units[f][strings.ToLower(match[2])]
	if inBytes.MatchString(match[2]) {
		scale *= 8
	}
	return number, scale, err == nil && (scale != 0 || match[2] == "")
}

const maxBandwidth = 1e18

// ParseBandwidth reads bit/s, such as 100G or 2.5 Gbit/s.
func ParseBandwidth(text string) (*resource.Quantity, bool) {
	number, scale, ok := measure(bandwidth, text)
	if number *= max(scale, 1); !ok || number < 0 || number > maxBandwidth {
		return nil, false
	}
	return bitsPerSecond(number), true
}

func bitsPerSecond(n float64) *resource.Quantity {
	return resource.NewQuantity(int64(math.Round(n)), resource.DecimalSI)
}
