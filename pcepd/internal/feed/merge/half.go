package merge

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/pce-operator/pce-operator/internal/protocol/bgpls"
	"github.com/pce-operator/pce-operator/internal/storage/tedstore"
	"github.com/pce-operator/pce-operator/internal/ted"
)

// unknownMetric makes a link without a metric the last resort. It is IS-IS's largest.
const unknownMetric = 1<<24 - 1

// half is a half link: one direction of a link (RFC 7752 section 3.2.2). A metric of 0 is unknown.
type half struct {
	ted.Link
	affinities *uint32
	source     tedstore.Source
	// topology is the Multi-Topology ID.
	topology uint16
	// lans has the pseudonodes that the link crosses: one for each level.
	lans []ted.NodeID
}

// newHalf returns the half link of a route towards a router, which on a LAN is not the route's own far end.
func newHalf(r *route, to bgpls.IGPID) half {
	a, app := &r.attribute, &r.attribute.Application
	h := half{source: r.source, topology: r.Topology, affinities: cmp.Or(a.AdminGroup, app.AdminGroup), Link: ted.Link{
		From: nodeID(r.Domain, r.Local), To: nodeID(r.Domain, to), Stale: r.state == tedstore.Stale, Areas: []uint32{r.Number()},
		Local: r.LocalAddresses, LocalID: cmp.Or(r.LocalID, a.LocalID),
		TEMetric: cmp.Or(a.TEMetric, app.TEMetric), Delay: cmp.Or(a.Delay, app.Delay, a.MinDelay, app.MinDelay),
		Bandwidth: bandwidth(a.Reservable, app.Reservable, a.MaxBandwidth, app.MaxBandwidth), SRLGs: union(nil, orElse(a.SRLGs, app.SRLGs)),
	}}
	if a.IGPMetric != nil {
		h.IGPMetric = max(*a.IGPMetric, 1)
	}
	if to == r.Remote {
		h.Remote, h.RemoteID = r.RemoteAddresses, cmp.Or(r.RemoteID, a.RemoteID)
	}
	h.addSIDs(r, to)
	return h
}

func (h *half) addSIDs(r *route, to bgpls.IGPID) {
	// On an OSPF LAN the SID without a neighbour is for the designated router (RFC 8665 section 7.4.2).
	plain := to == r.Remote || bgpls.IsOSPF(r.Protocol) && r.Remote[:4] == to
	sids := r.attribute.AdjacencySIDs
	if !bgpls.IsOSPF(r.Protocol) && len(sids) > 1 {
		sids = slices.Clone(sids)
		slices.SortStableFunc(sids, func(a, b bgpls.SID) int {
			return cmp.Compare(a.Flags&bgpls.ISISAdjacencyIPv6, b.Flags&bgpls.ISISAdjacencyIPv6)
		})
	}
	for _, s := range sids {
		if sid, ok := s.Adjacency(r.Protocol); ok && (s.Neighbor == to || s.Neighbor == "" && plain) {
			h.AdjacencySIDs = append(h.AdjacencySIDs, sid)
		}
	}
	for _, s := range r.attribute.EndXSIDs {
		if !s.Set && (s.Neighbor == to || s.Neighbor == "" && plain) {
			h.EndXSIDs = append(h.EndXSIDs, s.SRv6SID)
		}
	}
}

// bandwidth returns the first value above 0, in bit/s. A router without RSVP
// says that nothing is reservable, which does not bind segment routing.
func bandwidth(bytesPerSecond ...*float32) (bits *uint64) {
	for _, value := range bytesPerSecond {
		if value == nil {
			continue
		}
		// The shortest decimal is what was configured: 100 Gbit/s, and not 99,999,997,952 bit/s.
		exact, _ := strconv.ParseFloat(strconv.FormatFloat(float64(*value), 'e', -1, 32), 64)
		if bits = new(uint64(math.Round(min(8*exact, 1e18)))); *bits > 0 {
			break
		}
	}
	return bits
}

// absorb adds another announcement of the same half link. The earlier one's values win.
func (h *half) absorb(other *half) {
	h.fill(&other.Link, other.affinities)
	h.Local, h.Remote = union(h.Local, other.Local), union(h.Remote, other.Remote)
	h.LocalID, h.RemoteID = cmp.Or(h.LocalID, other.LocalID), cmp.Or(h.RemoteID, other.RemoteID)
	h.Areas, h.lans, h.Stale = union(h.Areas, other.Areas), union(h.lans, other.lans), h.Stale && other.Stale
	if h.source == other.source { // each level and topology has SIDs of its own
		h.AdjacencySIDs, h.EndXSIDs = union(h.AdjacencySIDs, other.AdjacencySIDs), union(h.EndXSIDs, other.EndXSIDs)
	}
	h.AdjacencySIDs, h.EndXSIDs = orElse(h.AdjacencySIDs, other.AdjacencySIDs), orElse(h.EndXSIDs, other.EndXSIDs)
}

// fill takes another description's SRLGs, and the values that h lacks.
func (h *half) fill(other *ted.Link, affinities *uint32) {
	h.IGPMetric, h.TEMetric, h.Delay = cmp.Or(h.IGPMetric, other.IGPMetric), cmp.Or(h.TEMetric, other.TEMetric), cmp.Or(h.Delay, other.Delay)
	h.Bandwidth, h.affinities, h.SRLGs = cmp.Or(h.Bandwidth, other.Bandwidth), cmp.Or(h.affinities, affinities), union(h.SRLGs, other.SRLGs)
}

// link fills in the defaults.
func (h *half) link() ted.Link {
	l := h.Link
	l.IGPMetric = cmp.Or(l.IGPMetric, unknownMetric)
	l.TEMetric = cmp.Or(l.TEMetric, l.IGPMetric)
	if h.affinities != nil {
		l.Affinities = *h.affinities
	}
	return l
}

// crossLAN returns a half link from each router of a LAN to each other, so that a
// LAN is one hop. A router is on the LAN while it and the pseudonode list each other.
func crossLAN(lan ted.NodeID, routes []route) (halves []half) {
	routes = slices.DeleteFunc(routes, func(r route) bool { return !r.state.InUse() })
	listed := map[bgpls.IGPID]bool{}
	for i := range routes {
		if r := &routes[i]; !r.Remote.Pseudonode() {
			listed[r.Remote] = true
		}
	}
	routes = slices.DeleteFunc(routes, func(r route) bool { return !listed[r.Local] })
	var members []bgpls.IGPID
	for i := range routes {
		members = append(members, routes[i].Local)
	}
	members = union(nil, members)
	for i := range routes {
		for _, to := range members {
			if to != routes[i].Local {
				h := newHalf(&routes[i], to)
				h.lans = []ted.NodeID{lan}
				halves = append(halves, h)
			}
		}
	}
	return halves
}
