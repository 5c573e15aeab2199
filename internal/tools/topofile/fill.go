package topofile

import (
	"cmp"
	"fmt"
	"math"
	"net/netip"
	"slices"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
)

const (
	srgbBase          = 16000
	firstAdjacencySID = 24001
	defaultMetric     = 10
	// delayPerKm is that of light in fibre.
	delayPerKm = 5 * time.Microsecond
)

// tally counts how often each rule was applied, in the order of first use.
type tally struct {
	rules  []string
	counts map[string]int
}

func (t *tally) add(rule string) {
	if t.counts[rule]++; t.counts[rule] == 1 {
		t.rules = append(t.rules, rule)
	}
}

// fillIn makes up the values that the files lack, in the files' order, and returns a count of each kind.
func (b *builder) fillIn() (defaults []string) {
	t := &tally{counts: map[string]int{}}
	b.fillIdentifiers(t)
	b.fillValues(t)
	if b.renamed > 0 {
		defaults = append(defaults, fmt.Sprintf("Names rewritten, such as %s: %d", b.example, b.renamed))
	}
	for _, rule := range t.rules {
		defaults = append(defaults, fmt.Sprintf("%s: %d", rule, t.counts[rule]))
	}
	return defaults
}

// fillIdentifiers makes up router IDs and SIDs, and avoids those that the files use.
func (b *builder) fillIdentifiers(t *tally) {
	addresses, labels := map[string]bool{}, map[v1alpha1.Label]bool{}
	for _, n := range b.spec.Nodes {
		addresses[n.RouterID], labels[n.NodeSID] = true, true
	}
	for _, l := range b.spec.Links {
		addresses[l.AAddress], addresses[l.BAddress], labels[l.ASID], labels[l.BSID] = true, true, true, true
	}
	after := func(label v1alpha1.Label) v1alpha1.Label {
		for label++; labels[label]; {
			label++
		}
		return label
	}

	address, sid := netip.MustParseAddr("198.18.0.0"), v1alpha1.Label(srgbBase)
	for i := range b.spec.Nodes {
		node := &b.spec.Nodes[i]
		for node.RouterID == "" {
			if address = address.Next(); !addresses[address.String()] {
				node.RouterID = address.String()
				t.add("Router IDs made up")
			}
		}
		if node.NodeSID == 0 {
			sid = after(sid)
			node.NodeSID = sid
			t.add("Node SIDs made up")
		}
	}

	last := map[v1alpha1.NodeName]v1alpha1.Label{}
	adjacency := func(node v1alpha1.NodeName, given v1alpha1.Label) v1alpha1.Label {
		if given == 0 {
			last[node] = after(max(last[node], sid, firstAdjacencySID-1))
			t.add("Adjacency SIDs made up")
		}
		return cmp.Or(given, last[node])
	}
	for i := range b.spec.Links {
		link := &b.spec.Links[i]
		link.ASID, link.BSID = adjacency(link.A, link.ASID), adjacency(link.B, link.BSID)
	}
}

func (b *builder) fillValues(t *tally) {
	typical := b.medianLength()
	for i := range b.spec.Links {
		link, km, source := &b.spec.Links[i], b.lengths[i], "the link's length"
		if math.IsNaN(km) {
			km, source = typical, "the median length of the other links"
		}
		link.Bandwidth = cmp.Or(link.Bandwidth, b.Bandwidth)
		switch {
		case link.IGPMetric != 0:
		case math.IsNaN(km):
			link.IGPMetric = defaultMetric
			t.add(fmt.Sprint("IGP metrics set to ", defaultMetric))
		default:
			link.IGPMetric = max(1, int32(math.Round(km)))
			t.add("IGP metrics taken from " + source)
		}
		if link.Delay == nil && !math.IsNaN(km) {
			link.Delay = &metav1.Duration{Duration: max(time.Microsecond, time.Duration(km*float64(delayPerKm)).Round(time.Microsecond))}
			t.add("Delays taken from " + source)
		}
	}
}

func (b *builder) medianLength() float64 {
	known := slices.DeleteFunc(slices.Clone(b.lengths), math.IsNaN)
	if len(known) == 0 {
		return math.NaN()
	}
	slices.Sort(known)
	return known[len(known)/2]
}
