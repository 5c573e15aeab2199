package resolve

import (
	"cmp"
	"fmt"
	"net/netip"
	"reflect"
	"strconv"
	"strings"

	"github.com/pce-operator/pce-operator/api/v1alpha1"
	"github.com/pce-operator/pce-operator/pcepd/topology"
)

// The SRv6 behaviours of declared SIDs (RFC 8986 section 10.2).
const (
	behaviorEnd  = 1
	behaviorEndX = 5
)

// fields parses the fields of one node or link, and keeps the first error.
type fields struct{ err error }

func (f *fields) address(field, text string) netip.Addr {
	address, err := parseAddress(field, text)
	f.err = cmp.Or(f.err, err)
	return address
}

func (f *fields) addresses(field string, texts []string) (addresses []netip.Addr) {
	for _, text := range texts {
		if address := f.address(field, text); address.IsValid() {
			addresses = append(addresses, address)
		}
	}
	return addresses
}

func (f *fields) srv6SID(field, text string, behavior uint16, protected bool) []topology.SRv6SID {
	if text == "" {
		return nil
	}
	return []topology.SRv6SID{{SID: f.address(field, text), Behavior: behavior, Protected: protected}}
}

func (f *fields) labelRange(field string, r *v1alpha1.LabelRange) topology.LabelRange {
	if r == nil {
		return topology.LabelRange{}
	}
	if r.First > r.Last {
		f.err = cmp.Or(f.err, fmt.Errorf("%s ends at %d, before it begins", field, r.Last))
	}
	return topology.LabelRange{First: uint32(r.First), Last: uint32(r.Last)}
}

func resolveNode(spec v1alpha1.Node) (topology.Node, error) {
	var f fields
	node := topology.Node{
		Name: string(spec.Name), NodeSID: uint32(spec.NodeSID), Peer: string(spec.Peer),
		LabelRange: f.labelRange("labelRange", spec.LabelRange), RouterID: f.address("routerID", spec.RouterID),
	}
	// The CRD's pattern lets only numbers through.
	if x, y, ok := strings.Cut(spec.Position, ","); ok {
		node.Position.X, _ = strconv.ParseFloat(x, 64)
		node.Position.Y, _ = strconv.ParseFloat(strings.TrimSpace(y), 64)
	}
	details := topology.NodeDetails{EndSIDs: f.srv6SID("endSID", spec.EndSID, behaviorEnd, false), SRv6MSD: uint8(spec.SRv6MSD)}
	if spec.Addresses != nil {
		details.Addresses = f.addresses("addresses", *spec.Addresses)
	}
	if spec.SRGB != nil {
		details.SRGB = []topology.LabelRange{f.labelRange("srgb", spec.SRGB)}
	}
	node.Details = unlessZero(details)
	return node, f.err
}

func resolveLink(spec v1alpha1.Link) (topology.Link, error) {
	var f fields
	values := v1alpha1.LinkDirection{
		IGPMetric: spec.IGPMetric, TEMetric: spec.TEMetric, Bandwidth: spec.Bandwidth, Delay: spec.Delay, Affinities: spec.Affinities, SRLGs: spec.SRLGs,
	}
	d := f.direction(values)
	link := topology.Link{
		A: string(spec.A), B: string(spec.B), ASID: uint32(spec.ASID), BSID: uint32(spec.BSID),
		IGPMetric: d.IGPMetric, TEMetric: d.TEMetric, Delay: d.Delay, Bandwidth: d.Bandwidth, Affinities: d.Affinities, SRLGs: d.SRLGs,
		AAddress: f.address("aAddress", spec.AAddress), BAddress: f.address("bAddress", spec.BAddress),
		ADetails: f.linkEnd("a", spec.AAddresses, spec.AProtectedSID, spec.AEndXSID, spec.AProtectedEndXSID),
		BDetails: f.linkEnd("b", spec.BAddresses, spec.BProtectedSID, spec.BEndXSID, spec.BProtectedEndXSID),
	}
	if r := spec.Reverse; r != nil {
		values.IGPMetric, values.TEMetric = cmp.Or(r.IGPMetric, values.IGPMetric), cmp.Or(r.TEMetric, values.TEMetric)
		values.Bandwidth, values.Delay = cmp.Or(r.Bandwidth, values.Bandwidth), cmp.Or(r.Delay, values.Delay)
		if r.Affinities != nil {
			values.Affinities = r.Affinities
		}
		if r.SRLGs != nil {
			values.SRLGs = r.SRLGs
		}
		link.Reverse = new(f.direction(values))
	}
	return link, f.err
}

func (f *fields) direction(spec v1alpha1.LinkDirection) topology.Direction {
	d := topology.Direction{
		IGPMetric: uint32(spec.IGPMetric), TEMetric: uint32(cmp.Or(spec.TEMetric, spec.IGPMetric)),
		Affinities: mask(spec.Affinities), SRLGs: numbers(spec.SRLGs),
	}
	if spec.Delay != nil {
		d.Delay = spec.Delay.Duration
	}
	if spec.Bandwidth != nil {
		if spec.Bandwidth.Sign() < 0 {
			f.err = cmp.Or(f.err, fmt.Errorf("bandwidth %v is negative", spec.Bandwidth))
		}
		d.Bandwidth = new(bitsPerSecond(spec.Bandwidth))
	}
	return d
}

func (f *fields) linkEnd(end string, addresses []string, protected v1alpha1.Label, endX, protectedEndX string) *topology.InterfaceDetails {
	return unlessZero(topology.InterfaceDetails{
		Addresses: f.addresses(end+"Addresses", addresses), ProtectedSID: uint32(protected),
		EndXSIDs: append(f.srv6SID(end+"EndXSID", endX, behaviorEndX, false), f.srv6SID(end+"ProtectedEndXSID", protectedEndX, behaviorEndX, true)...),
	})
}

func unlessZero[T any](value T) *T {
	if reflect.ValueOf(value).IsZero() {
		return nil
	}
	return &value
}
