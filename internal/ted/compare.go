package ted

import "slices"

// Change is what differs between two versions of the TED. A change of Stale or
// Position alone is no change.
type Change struct {
	// Worse has the links that are gone, that have a new value, or one of whose
	// ends has. A path over any of them must be checked again.
	Worse []LinkID
	// Better means that something is new, cheaper or otherwise more usable.
	Better bool
}

// Compare returns what changed. Either graph may be nil, which is empty.
func Compare(before, after *Graph) Change {
	if before == nil {
		before = &Graph{}
	}
	if after == nil {
		after = &Graph{}
	}
	var c Change
	changed, keptNodes, keptLinks := make([]bool, len(before.Nodes)), 0, 0
	for n := range before.Nodes {
		old := &before.Nodes[n]
		m, ok := after.NodeByID(old.ID)
		if !ok {
			continue
		}
		keptNodes++
		now := &after.Nodes[m]
		// A node loses its SID when another announces the same one.
		oldSID, _ := before.NodeSID(NodeIndex(n))
		sid, _ := after.NodeSID(m)
		same := sameNode(old, now) && oldSID == sid
		changed[n] = !same || old.Overload != now.Overload
		c.Better = c.Better || !same || old.Overload && !now.Overload
	}
	for l := range before.Links {
		old := &before.Links[l]
		m, ok := after.LinkByID(old.ID)
		if !ok {
			c.Worse = append(c.Worse, old.ID)
			continue
		}
		keptLinks++
		now := &after.Links[m]
		from, to := before.Ends(LinkIndex(l))
		same := sameInterfaces(old, now)
		if !same || !sameValues(old, now) || changed[from] || changed[to] {
			c.Worse = append(c.Worse, old.ID)
			c.Better = c.Better || !same || improved(old, now)
		}
	}
	c.Better = c.Better || keptNodes < len(after.Nodes) || keptLinks < len(after.Links)
	return c
}

// sameNode compares all but Overload, Stale and Position.
func sameNode(a, b *Node) bool {
	return a.Name == b.Name && a.Alias == b.Alias && a.RouterID == b.RouterID && a.Peer == b.Peer && a.LabelRange == b.LabelRange &&
		a.MSD == b.MSD && a.SRv6MSD == b.SRv6MSD && slices.Equal(a.Addresses, b.Addresses) && slices.Equal(a.SRGB, b.SRGB) &&
		slices.Equal(a.PrefixSIDs, b.PrefixSIDs) && slices.Equal(a.EndSIDs, b.EndSIDs) && slices.Equal(a.Locators, b.Locators)
}

func sameInterfaces(a, b *Link) bool {
	return a.From == b.From && a.To == b.To && a.Interface == b.Interface && a.LocalID == b.LocalID && a.RemoteID == b.RemoteID &&
		slices.Equal(a.Local, b.Local) && slices.Equal(a.Remote, b.Remote) && slices.Equal(a.Areas, b.Areas) &&
		slices.Equal(a.AdjacencySIDs, b.AdjacencySIDs) && slices.Equal(a.EndXSIDs, b.EndXSIDs)
}

func sameValues(a, b *Link) bool {
	return a.IGPMetric == b.IGPMetric && a.TEMetric == b.TEMetric && a.Delay == b.Delay && capacity(a) == capacity(b) &&
		a.Affinities == b.Affinities && slices.Equal(a.SRLGs, b.SRLGs)
}

func improved(old, now *Link) bool {
	return now.IGPMetric < old.IGPMetric || now.TEMetric < old.TEMetric || capacity(now) > capacity(old) ||
		now.Delay < old.Delay || old.Delay == 0 && now.Delay != 0 ||
		now.Affinities != old.Affinities || !slices.Equal(now.SRLGs, old.SRLGs)
}

func capacity(l *Link) uint64 {
	if l.Bandwidth == nil {
		return ^uint64(0)
	}
	return *l.Bandwidth
}
