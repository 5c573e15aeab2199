package topofile

import (
	"cmp"
	"math"
	"math/bits"
	"net/netip"
	"slices"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
)

// maxCandidates bounds the parallel links that are searched for a link's other direction.
const maxCandidates = 64

// addLinks joins x to y and y to x into one link, unless the file says that its links are undirected.
func (b *builder) addLinks(records []record) error {
	oneWay := map[[2]int][]int{} // ends -> links that lack their other direction
	var joined []place
	for i := range records {
		v := &values{record: &records[i], warnings: b.warnings}
		from, errFrom := b.end(v, 0)
		to, errTo := b.end(v, 1)
		link, length := b.readLink(v, from, to), v.length()
		if err := cmp.Or(errFrom, errTo, v.err); err != nil {
			return err
		}
		if from == to {
			b.warn(v.place, "loop", "a link from %q to itself is left out", v.text(endA))
			continue
		}
		ends, back := [2]int{from, to}, [2]int{to, from}
		if k := b.otherDirection(oneWay[back], link); k >= 0 && !b.Parallel && !v.undirected {
			b.join(v, oneWay[back][k], link, length)
			oneWay[back][k] = oneWay[back][0]
			oneWay[back], joined = oneWay[back][1:], append(joined, v.place)
			continue
		} else if k >= 0 && !b.Parallel {
			b.warn(v.place, "undirected", "%s to %s is a second link beside %[2]s to %[1]s, since the file says that it is undirected", link.A, link.B)
		}
		if len(b.spec.Links) == maxLinks {
			return v.tooMany(maxLinks, "links")
		}
		if math.IsNaN(length) && (link.IGPMetric == 0 || link.Delay == nil) {
			length = b.greatCircle(ends)
		}
		oneWay[ends] = append(oneWay[ends], len(b.spec.Links))
		b.spec.Links, b.lengths = append(b.spec.Links, link), append(b.lengths, length)
	}
	if len(joined) > 0 && len(joined) < len(b.spec.Links) {
		b.warn(joined[0], "joined", "read as the other direction of an earlier link, though only %d of the %d links have both: if it is a parallel link, give --parallel",
			len(joined), len(b.spec.Links))
	}
	return nil
}

func (b *builder) readLink(v *values, from, to int) v1alpha1.Link {
	if v.err != nil || max(from, to) >= len(b.spec.Nodes) {
		return v1alpha1.Link{}
	}
	return v1alpha1.Link{
		A: b.spec.Nodes[from].Name, B: b.spec.Nodes[to].Name,
		IGPMetric: v.metric(igpMetric, "IGP metric"), TEMetric: v.metric(teMetric, "TE metric"), Bandwidth: v.bandwidth(), Delay: v.delay(),
		AAddress: v.address(aAddress, "address"), BAddress: v.address(bAddress, "address"), ASID: v.sid(aSID, "SID"), BSID: v.sid(bSID, "SID"),
		Affinities: list[v1alpha1.Affinity](v, affinities, "affinity", 31), SRLGs: list[v1alpha1.Uint32](v, srlgs, "SRLG", math.MaxUint32),
	}
}

// otherDirection returns the candidate that back belongs to, or -1. Addresses
// and SIDs must not contradict it, and of several the nearest address wins.
func (b *builder) otherDirection(candidates []int, back v1alpha1.Link) int {
	best, bestScore := -1, -1
	for k, i := range candidates[:min(len(candidates), maxCandidates)] {
		l := b.spec.Links[i]
		if differ(l.AAddress, back.BAddress) || differ(l.BAddress, back.AAddress) || differ(l.ASID, back.BSID) || differ(l.BSID, back.ASID) {
			continue
		}
		if score := commonBits(cmp.Or(l.AAddress, l.BAddress), cmp.Or(back.AAddress, back.BAddress)); score > bestScore {
			best, bestScore = k, score
		}
	}
	return best
}

// differ reports whether both are given, and unequal.
func differ[T comparable](a, b T) bool { return cmp.Or(a, b) != cmp.Or(b, a) }

func commonBits(a, b string) (n int) {
	x, _ := netip.ParseAddr(a)
	y, _ := netip.ParseAddr(b)
	for i, octet := range x.As16() {
		same := bits.LeadingZeros8(octet ^ y.As16()[i])
		if n += same; same < 8 {
			break
		}
	}
	return n
}

// join adds the direction from B to A. A value that only one direction has counts for both.
func (b *builder) join(v *values, i int, back v1alpha1.Link, length float64) {
	l := &b.spec.Links[i]
	l.AAddress, l.BAddress = cmp.Or(l.AAddress, back.BAddress), cmp.Or(l.BAddress, back.AAddress)
	l.ASID, l.BSID = cmp.Or(l.ASID, back.BSID), cmp.Or(l.BSID, back.ASID)
	l.IGPMetric, l.TEMetric = cmp.Or(l.IGPMetric, back.IGPMetric), cmp.Or(l.TEMetric, back.TEMetric)
	l.Bandwidth, l.Delay = cmp.Or(l.Bandwidth, back.Bandwidth), cmp.Or(l.Delay, back.Delay)
	l.SRLGs = slices.Compact(slices.Sorted(slices.Values(slices.Concat(l.SRLGs, back.SRLGs))))
	if l.Affinities == nil {
		l.Affinities = back.Affinities
	}
	if math.IsNaN(b.lengths[i]) {
		b.lengths[i] = length
	} else if !math.IsNaN(length) && length != b.lengths[i] {
		b.warn(v.place, "two lengths", "the length %v km is not used, since the other direction has %v km", length, b.lengths[i])
	}
	l.Reverse = reverseOf(l, back)
}

// reverseOf returns the values in which back differs from l, or nil.
func reverseOf(l *v1alpha1.Link, back v1alpha1.Link) *v1alpha1.LinkDirection {
	var r v1alpha1.LinkDirection
	if differ(l.IGPMetric, back.IGPMetric) {
		r.IGPMetric = back.IGPMetric
	}
	if differ(l.TEMetric, back.TEMetric) {
		r.TEMetric = back.TEMetric
	}
	if back.Bandwidth != nil && !back.Bandwidth.Equal(*l.Bandwidth) {
		r.Bandwidth = back.Bandwidth
	}
	if back.Delay != nil && *back.Delay != *l.Delay {
		r.Delay = &metav1.Duration{Duration: back.Delay.Duration}
	}
	if back.Affinities != nil && !slices.Equal(back.Affinities, l.Affinities) {
		r.Affinities = back.Affinities
	}
	if r.IGPMetric == 0 && r.TEMetric == 0 && r.Bandwidth == nil && r.Delay == nil && r.Affinities == nil {
		return nil
	}
	return &r
}
