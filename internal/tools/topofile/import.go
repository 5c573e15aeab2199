// Package topofile reads networks from NetworkX node-link JSON, GML and CSV,
// and draws them as SVG.
package topofile

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"k8s.io/apimachinery/pkg/api/resource"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
)

// record is a node or a link, whatever the format, by field.
type record struct {
	// line is where it begins.
	line   int
	fields map[field]string
}

// network is a file's contents before any rule is applied.
type network struct {
	nodes, links []record
	directed     bool
}

type field uint8

const (
	unknown field = iota
	id
	name
	routerID
	nodeSID
	longitude
	latitude
	endA
	endB
	igpMetric
	teMetric
	delay
	delayMillis
	distance
	bandwidth
	aAddress
	bAddress
	aSID
	bSID
	affinities
	srlgs
)

// aliases are compared without letter case, spaces and punctuation.
var aliases = map[string]field{
	"id": id, "name": name, "label": name, "routerid": routerID, "nodesid": nodeSID,
	"longitude": longitude, "lon": longitude, "latitude": latitude, "lat": latitude,
	"a": endA, "source": endA, "src": endA, "from": endA, "b": endB, "target": endB, "dst": endB, "destination": endB, "to": endB,
	"igpmetric": igpMetric, "igp": igpMetric, "metric": igpMetric, "cost": igpMetric, "weight": igpMetric,
	"temetric": teMetric, "te": teMetric, "delay": delay, "latency": delay, "delayms": delayMillis, "latencyms": delayMillis,
	"dist": distance, "distance": distance, "km": distance, "distancekm": distance,
	"bandwidth": bandwidth, "capacity": bandwidth, "linkspeedraw": bandwidth,
	"aaddress": aAddress, "baddress": bAddress, "asid": aSID, "bsid": bSID,
	"affinities": affinities, "srlgs": srlgs, "srlg": srlgs,
}

var notAlphanumeric = regexp.MustCompile(`[^a-z0-9]+`)

func fieldOf(heading string) field {
	return aliases[notAlphanumeric.ReplaceAllString(strings.ToLower(heading), "")]
}

func (r record) errorf(format string, args ...any) error {
	return fmt.Errorf("line %d: %s", r.line, fmt.Sprintf(format, args...))
}

// Options is what the file cannot say.
type Options struct {
	// Bandwidth is for links that have none. Nil leaves them unlimited.
	Bandwidth *resource.Quantity
}

var gmlGraph = regexp.MustCompile(`(?im)^\s*graph\s*\[`)

// Import reads a network in any of the formats, which it tells by the text, and
// fills in what is missing by the rules in docs/paths.md. It also returns what it left out.
func Import(text string, o Options) (spec v1alpha1.TopologySpec, warnings []string, err error) {
	var n *network
	switch {
	case strings.HasPrefix(strings.TrimSpace(text), "{"):
		n, err = readJSON(text)
	case gmlGraph.MatchString(text):
		n, err = readGML(text)
	default:
		n, warnings, err = readCSV(text)
	}
	if err != nil {
		return spec, nil, err
	}
	if len(n.nodes) == 0 {
		return spec, nil, errors.New("there are no nodes")
	}
	b := builder{Options: o, warnings: warnings, byID: map[string]int{}}
	if err := cmp.Or(b.addNodes(n.nodes), b.addLinks(n)); err != nil {
		return spec, nil, err
	}
	b.fillIn()
	return b.spec, b.warnings, nil
}
