package merge

import (
	"github.com/pce-operator/pce-operator/internal/ted"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// overlay is the declared links, beside learned ones.
//
// Between two routers of one IGP instance the IGP alone says which links exist,
// or a declaration would hide a failure. There a declared link only adds values.
// Any other declared link is added whole.
type overlay struct {
	annotations map[[2]ted.NodeID][]ted.Link
	added       []ted.Link
}

func newOverlay(declared *topology.Topology, nodes nodeSet) overlay {
	o := overlay{annotations: map[[2]ted.NodeID][]ted.Link{}}
	if declared == nil {
		return o
	}
	parallel := map[pair]int{}
	for i := range declared.Links {
		spec := &declared.Links[i]
		a, b := nodes.declaredAs[spec.A], nodes.declaredAs[spec.B]
		forward, reverse := ted.DeclaredLink(spec, parallel[pairOf(a, b)])
		parallel[pairOf(a, b)]++
		forward.From, forward.To, reverse.From, reverse.To = a, b, b, a
		if !overlap(nodes.igps[spec.A], nodes.igps[spec.B]) {
			o.added = append(o.added, forward, reverse)
			continue
		}
		for _, link := range []ted.Link{forward, reverse} {
			if link.TEMetric == link.IGPMetric { // the default, which must follow the learned IGP metric
				link.TEMetric = 0
			}
			ends := [2]ted.NodeID{link.From, link.To}
			o.annotations[ends] = append(o.annotations[ends], link)
		}
	}
	return o
}

// annotate gives a learned link the SRLGs and missing values of each declared link
// that it may be. Addresses and SIDs belong to one link, so they need a sure match.
func (o *overlay) annotate(h *half, onlyLink bool) {
	declared := o.annotations[[2]ted.NodeID{h.From, h.To}]
	for i := range declared {
		d := &declared[i]
		match := compareAddresses(h.Local, d.Local)
		if match == different {
			continue
		}
		h.fill(d, &d.Affinities)
		if match == same || onlyLink && len(declared) == 1 {
			h.Local, h.Remote = union(h.Local, d.Local), union(h.Remote, d.Remote)
			h.AdjacencySIDs, h.EndXSIDs = orElse(h.AdjacencySIDs, d.AdjacencySIDs), orElse(h.EndXSIDs, d.EndXSIDs)
		}
	}
}
