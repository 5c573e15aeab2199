package topofile

import (
	"cmp"
	"math"
	"net/netip"
	"slices"
	"time"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
)

const (
	firstNodeSID      = 16001
	firstAdjacencySID = 24001
	defaultMetric     = 10
	// delayPerKm is that of light in fibre.
	delayPerKm = 5 * time.Microsecond
)

// fillIn gives out, in the file's order, what the file left open. It passes over what the file uses.
func (b *builder) fillIn() {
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

	address, sid := netip.MustParseAddr("198.18.0.0"), v1alpha1.Label(firstNodeSID-1)
	for i := range b.spec.Nodes {
		node := &b.spec.Nodes[i]
		for node.RouterID == "" {
			if address = address.Next(); !addresses[address.String()] {
				node.RouterID = address.String()
			}
		}
		if node.NodeSID == 0 {
			sid = after(sid)
			node.NodeSID = sid
		}
	}

	last := map[v1alpha1.NodeName]v1alpha1.Label{}
	adjacency := func(node v1alpha1.NodeName, given v1alpha1.Label) v1alpha1.Label {
		if given == 0 {
			last[node] = after(max(last[node], sid, firstAdjacencySID-1))
		}
		return cmp.Or(given, last[node])
	}
	typical := b.medianLength()
	for i := range b.spec.Links {
		link, km := &b.spec.Links[i], b.lengths[i]
		link.ASID, link.BSID = adjacency(link.A, link.ASID), adjacency(link.B, link.BSID)
		if math.IsNaN(km) {
			km = typical
		}
		if math.IsNaN(km) {
			link.IGPMetric = cmp.Or(link.IGPMetric, defaultMetric)
			continue
		}
		link.IGPMetric = cmp.Or(link.IGPMetric, max(1, int32(math.Round(km))))
		link.Delay = cmp.Or(link.Delay, &metav1.Duration{Duration: max(time.Microsecond, time.Duration(km*float64(delayPerKm)).Round(time.Microsecond))})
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
