package topofile

import (
	"regexp"
	"strings"
	"unicode"
)

// field is what a column, key or attribute means.
type field uint8

const (
	unknown field = iota

	// A node's fields.
	id
	name
	label
	routerID
	nodeSID
	sidIndex
	peer
	longitude
	latitude
	position // two numbers, which may or may not be degrees
	drawingX
	drawingY

	// A link's fields. Each of A's is followed by B's.
	endA
	endB
	aAddress
	bAddress
	aSID
	bSID
	aRouterID
	bRouterID
	aNodeSID
	bNodeSID
	igpMetric
	teMetric
	delay
	distance
	bandwidth
	affinities
	srlgs
)

func (f field) ofNode() bool { return f != unknown && f < endA }

// heading is a field's name as the file spells it, and its meaning.
type heading struct {
	text  string
	field field
	// scale turns a number without a unit into seconds, kilometres or bit/s. It is 0 if the heading has no unit.
	scale float64
}

// Headings are compared without letter case, spaces and punctuation.
var (
	nodeHeadings = spellings(map[field]string{
		id: "id nodeid", name: "name node nodename hostname host router routername device devicename", label: "label", peer: "peer pccpeer",
		routerID: "routerid rid terouterid loopback loopback0 loopbackip loopbackaddress lo0 systemip",
		nodeSID:  "nodesid sid prefixsid", sidIndex: "sidindex nodesidindex prefixsidindex",
		longitude: "longitude lon long lng", latitude: "latitude lat", position: "pos position",
		drawingX: "x graphicsx", drawingY: "y graphicsy",
	})
	linkHeadings = spellings(map[field]string{
		igpMetric: "igpmetric igp metric cost weight igpcost isismetric isiscost ospfcost ospfmetric", teMetric: "temetric te tecost",
		delay: "delay latency onewaydelay", distance: "distance dist length",
		bandwidth:  "bandwidth bw capacity speed linkspeed maxbandwidth",
		affinities: "affinities affinity admingroup admingroups", srlgs: "srlgs srlg",
	})
	// endHeadings follow or precede one of endWords, as in "A End IP" and "Router Z".
	endHeadings = spellings(map[field]string{
		endA:     "node nodename router site device host hostname name id pop",
		aAddress: "address ip ipaddress addr interfaceip", aSID: "sid adjsid adjacencysid",
		aRouterID: "routerid rid loopback loopbackip", aNodeSID: "nodesid prefixsid",
	})
	endWords = [2][]string{
		{"a", "aend", "enda", "aside", "sidea", "source", "src", "from", "local", "1"},
		{"b", "bend", "endb", "bside", "sideb", "z", "zend", "endz", "zside", "sidez", "target", "dst", "dest", "destination", "to", "remote", "neighbor", "neighbour", "2"},
	}
)

func spellings(words map[field]string) map[string]heading {
	headings := map[string]heading{}
	for f, list := range words {
		for word := range strings.FieldsSeq(list) {
			headings[word] = heading{field: f}
		}
	}
	return headings
}

// allLinkHeadings adds the units and the ends to linkHeadings.
var allLinkHeadings = func() map[string]heading {
	all := map[string]heading{"linkspeedraw": {field: bandwidth, scale: 1}}
	for word, h := range linkHeadings {
		all[word] = h
		for unit, scale := range units[h.field] {
			all[word+plain(unit)], all[word+"in"+plain(unit)] = heading{field: h.field, scale: scale}, heading{field: h.field, scale: scale}
		}
	}
	for f, words := range map[field][]string{distance: {"km", "miles"}, bandwidth: {"mbps", "gbps"}} {
		for _, unit := range words {
			all[unit] = heading{field: f, scale: units[f][unit]}
		}
	}
	for side, words := range endWords {
		for _, end := range words {
			if !unicode.IsDigit(rune(end[0])) {
				all[end] = heading{field: endA + field(side)}
			}
			for word, h := range endHeadings {
				h.field += field(side)
				all[end+word], all[word+end] = h, h
			}
		}
	}
	return all
}()

// plain keeps the letters and digits, in lower case.
func plain(text string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r == 'µ' || r == 'μ':
			return 'u'
		case unicode.IsLetter(r) || unicode.IsDigit(r):
			return unicode.ToLower(r)
		}
		return -1
	}, text)
}

// inBytes matches units such as GB/s and MBps, which in lower case would pass for bits.
var inBytes = regexp.MustCompile(`B(/s|ps)`)

func nodeHeading(text string) heading {
	h := nodeHeadings[plain(text)]
	h.text = strings.TrimSpace(text)
	return h
}

func linkHeading(text string) heading {
	h := allLinkHeadings[plain(text)]
	if h.field == bandwidth && inBytes.MatchString(text) {
		h.scale *= 8
	}
	h.text = strings.TrimSpace(text)
	return h
}
